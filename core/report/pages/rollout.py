"""The rows of a report's tables of areas and of years."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...plan.model import Plan
from ...plan.rollout.areas import plan_areas
from ...plan.rollout.schedule import schedule
from ...text.language import number, tr
from ..projects import area_words
from ..table import Table
from ..tables.areas import area_totals
from ..tables.rollout import year_table

_MOST_AREAS = 30


def area_rows(plan: Plan) -> list[dict[str, Any]]:
    """The areas that have consumers by investment, and then all. Of many, the last share a row."""
    if plan.study.areas is None:
        return []
    row, area = plan_areas(plan).consumer, np.arange(len(plan_areas(plan).names))
    totals = area_totals(plan, row, area)
    is_left = totals["consumers"] > 0
    listed = np.flatnonzero(is_left)[np.argsort(-totals["invest"][is_left], kind="stable")]
    is_left[listed[:_MOST_AREAS]] = False
    each = _rows(totals)
    rows = [{**each[at], "area": area_words(each[at]["area"])} for at in listed[:_MOST_AREAS]]
    sums = {
        tr("{count} other areas", count=number(is_left.sum())): is_left[row],
        tr("All"): row >= 0,
    }
    for title, among in sums.items():
        if among.any():
            rows.append({**_rows(area_totals(plan, among - 1, area[:1]))[0], "area": title})
    return rows


def year_rows(plan: Plan) -> list[dict[str, Any]]:
    """Each year with all its modes together; none where nothing sets years."""
    if schedule(plan).year_one is None:
        return []
    years: dict[int | None, dict[str, Any]] = {}
    for row in _rows(year_table(plan)):
        whole = years.setdefault(row["year"], {**row, "consumers": 0, "invest": 0.0})
        whole["consumers"] += row["consumers"]
        whole["invest"] += row["invest"]
    return list(years.values())


def _rows(table: Table) -> list[dict[str, Any]]:
    """NULL is NaN among floats, which a page shows as a dash, and otherwise None."""
    cells = (
        one.values.tolist() if one.values.dtype.kind == "f" else one.cells()
        for one in table.columns
    )
    return [dict(zip((one.name for one in table.columns), row)) for row in zip(*cells)]
