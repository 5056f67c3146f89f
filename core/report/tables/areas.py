"""A plan's totals by area, as a table and as polygons."""

from __future__ import annotations

import numpy as np

from ...arrays import BoolArray, IntArray, members_by_label, ratio, sum_by_label
from ...deferred import ALL_ROWS
from ...geometry.shapes import Kind, Shapes, hulls
from ...plan.model import Plan
from ...plan.rollout.areas import plan_areas
from ...supply.option import Mode
from ..table import Column, Table
from .options import mode_column

_REGION_MARGIN_M = 50.0


def area_table(plan: Plan) -> Table:
    """A row for each area and mode that has consumers. With no areas, `area` is NULL."""
    row = plan_areas(plan).consumer * len(Mode) + plan.consumer_mode
    is_used = np.bincount(row) > 0
    pairs, row = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[row]
    area, mode = np.divmod(pairs, len(Mode))
    return Table([area_column(plan, area), mode_column(mode), *_totals(plan, row, len(pairs))])


def area_totals(plan: Plan, row: IntArray, area: IntArray) -> Table:
    """A row for each entry of `area`, with the totals of the consumers of that `row`."""
    grid, minigrid, alone = (
        _count(row, (plan.consumer_mode == mode) & ~plan.has_power, len(area)) for mode in Mode
    )
    columns = [
        area_column(plan, area),
        *_totals(plan, row, len(area)),
        Column("grid", "New on the grid", grid),
        Column("minigrid", "New on mini-grids", minigrid),
        Column("standalone", "New with stand-alone systems", alone),
    ]
    return Table(columns)


def area_map(plan: Plan) -> Table:
    """Each polygon with the totals of what lies in it. A region is drawn round its consumers."""
    areas, found = plan.study.areas, plan_areas(plan)
    if areas is None:
        row, area, shapes = found.shape, found.shape[:0], Shapes.from_paths(Kind.POLYGON, [])
    elif areas.shapes.kind is Kind.POLYGON:
        row, area, shapes = found.shape, areas.area, areas.shapes
    else:
        area, row = np.unique(found.consumer, return_inverse=True)
        shapes = hulls(plan.study.consumers.xy, members_by_label(row), _REGION_MARGIN_M)
    return Table(area_totals(plan, row, area).columns, shapes)


def area_column(plan: Plan, area: IntArray) -> Column:
    column = Column("area", "Area", plan_areas(plan).names[area])
    return column.only(np.full(len(area), plan.study.areas is not None))


def _totals(plan: Plan, row: IntArray, rows: int) -> list[Column]:
    cost, is_new = plan.cost_by(row, rows), ~plan.has_power
    consumers, investment = _count(row, ALL_ROWS, rows), cost.investment
    return [
        Column("consumers", "Consumers", consumers),
        Column("had_power", "Consumers who had power", _count(row, ~is_new, rows)),
        Column("invest", "Investment", investment),
        Column(
            "invest_con",
            "Investment a connection",
            ratio(investment, _count(row, is_new, rows) * 1.0),
        ),
        Column("cost_yr", "Cost a year", cost.cost_yr),
        Column("cash_yr", "Cash cost a year", cost.cash_yr),
        Column(
            "kwh_yr",
            "Energy (kWh a year)",
            sum_by_label(row, plan.study.consumers.energy_kwh_yr, rows),
        ),
    ]


def _count(row: IntArray, among: BoolArray | slice, rows: int) -> IntArray:
    return np.bincount(row[among] + 1, minlength=rows + 1)[1:].astype(np.int64)
