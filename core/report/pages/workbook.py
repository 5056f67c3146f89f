"""The sheets of a plan's workbook."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from ...plan.accounts import accounts
from ...plan.model import Plan
from ...plan.rollout.schedule import schedule
from ...plan.used_settings import UsedSettings
from ...progress import SILENT, Progress
from ...text.language import in_language, noted, tr
from ..field_check import plan_checks
from ..projects import area_words, investment_by_component, largest_projects
from ..summary import by_option, component_table, summary_table
from ..table import Column, Table
from ..tables import plan as tables
from ..tables.plan_layers import PLAN_LAYERS
from ..workbook import write_xlsx
from .rendering import describe_unit, describe_value

_FOR_PROGRAMS = (
    *("Summary", "Components", "Clusters", "Options", "Materials", "MV lines", "Assumptions"),
)
"""The sheets that programs have read since the first release."""
_TITLES = {
    "Clusters": noted("Supply by cluster"),
    "Options": noted("Options by cluster"),
    "Materials": noted("Bill of materials"),
    "MV lines": noted("New MV lines"),
    "Areas": noted("By area"),
    "Years": noted("By year"),
    "Changes": noted("Changes"),
}
_MOST_PROJECTS = 200


def workbook_tables(plan: Plan) -> dict[str, Table]:
    """By their English titles, with codes and English words for values."""
    areas = {} if plan.study.areas is None else {"Areas": PLAN_LAYERS["AREA_TABLE"](plan)}
    has_years = schedule(plan).year_one is not None
    with in_language("en"):
        return {
            "Summary": summary_table(plan),
            "Components": component_table(plan),
            "Clusters": PLAN_LAYERS["CLUSTERS"](plan),
            "Options": tables.lcoe_table(plan),
            "Materials": tables.material_table(plan),
            "MV lines": PLAN_LAYERS["MV_LINES"](plan),
            **areas,
            **({"Years": PLAN_LAYERS["YEAR_TABLE"](plan)} if has_years else {}),
            "Field check": _check_table(plan),
            "Assumptions": _assumption_table(plan, is_whole=True),
        }


def write_plan_workbook(
    file: Path | IO[bytes],
    plan: Plan,
    progress: Progress = SILENT,
    plain: Mapping[str, Table] | None = None,
) -> None:
    """In the document's language. `plain` stands for the `workbook_tables`, as with other ids."""
    plain = plain or workbook_tables(plan)
    options = np.array([one.option or tr("All") for one in by_option(accounts(plan))])
    components = [_in_words(plain["Components"].columns[0]), *plain["Components"].columns[1:]]
    shown = {
        noted("Totals"): _with_values(plain["Summary"], "option", options),
        noted("Investment by component"): _investment_table(plan),
        noted("Costs a year"): Table(components),
        noted("Largest projects"): _project_table(plan),
        **{_TITLES[one]: _with_area_words(plain[one]) for one in _TITLES if one in plain},
        noted("Beside the field"): _check_table(plan),
        noted("Assumptions used"): _assumption_table(plan, is_whole=False),
    }
    hidden = {title: plain[title] for title in _FOR_PROGRAMS}
    write_xlsx(file, shown, plan.scenario.finance.currency, progress, hidden)


def _in_words(column: Column) -> Column:
    return replace(column, values=np.array([tr(one) for one in column.cells()], dtype=str))


def _with_values(table: Table, name: str, values: np.typing.NDArray[np.str_]) -> Table:
    return Table(
        [replace(one, values=values) if one.name == name else one for one in table.columns]
    )


def _with_area_words(table: Table) -> Table:
    """Without the column `area` where it is empty."""
    areas = next((one.cells() for one in table.columns if one.name == "area"), [])
    if not any(areas):
        return Table([one for one in table.columns if one.name != "area"])
    return _with_values(table, "area", np.array([area_words(one or "") for one in areas]))


def _investment_table(plan: Plan) -> Table:
    found = investment_by_component(accounts(plan), plan.scenario)
    grid, minigrid, alone, whole = np.reshape(list(found.values()), (-1, 4)).T
    return Table(
        [
            _in_words(Column("component", "Component", np.array(list(found), dtype=str))),
            Column("grid", "Grid", grid, "¤"),
            Column("minigrid", "Mini-grid", minigrid, "¤"),
            Column("standalone", "Stand-alone", alone, "¤"),
            Column("all", "All", whole, "¤"),
        ]
    )


def _project_table(plan: Plan) -> Table:
    projects, _ = largest_projects(plan, _MOST_PROJECTS)

    def each(name: str) -> np.typing.NDArray[np.float64]:
        return np.array([getattr(one.totals, name) for one in projects], dtype=float)

    columns = [
        Column("project", "Project", np.array([one.name for one in projects], dtype=str)),
        Column("area", "Area", np.array([one.area for one in projects], dtype=str)),
        Column("clusters", "Networks", each("clusters")),
        Column("consumers", "Consumers", each("consumers")),
        Column("invest", "Investment", each("investment")),
        Column("invest_con", "Investment a connection", each("investment_each")),
        Column("cash_kwh", "Cash cost a kWh served", each("cash_kwh")),
        Column("build_year", "Year of completion", np.array([one.year for one in projects], float)),
    ]
    return _with_area_words(Table(columns))


def _check_table(plan: Plan) -> Table:
    def each(name: str) -> np.typing.NDArray[np.generic]:
        return np.array([getattr(one, name) for one in checks])

    checks = plan_checks(plan)
    return Table(
        [
            _in_words(Column("title", "Figure", each("title"))),
            Column("unit", "Unit", each("unit")),
            Column("value", "This plan", each("value")),
            Column("low", "The field, from", each("low")),
            Column("high", "The field, to", each("high")),
            _in_words(Column("verdict", "It lies", each("verdict"))),
            _in_words(Column("source", "Source of the range", each("source"))),
        ]
    )


def _assumption_table(plan: Plan, is_whole: bool) -> Table:
    """Every setting, or else those that were used, the changed ones first."""
    settings, currency = list(plan.scenario.settings()), plan.scenario.finance.currency
    if not is_whole:
        used = UsedSettings.of(plan)
        settings = used.changed + [one for _, section in used.defaults for one in section]
    rows = [
        (
            one.key,
            tr(one.declaration.description),
            describe_value(one.value),
            describe_unit(one.declaration.unit, currency),
            tr(one.declaration.source) if one.value == one.default else tr("Set for this plan"),
        )
        for one in settings
    ]
    keys, meanings, values, units, sources = np.array(rows).T
    return Table(
        [
            Column("setting", "Setting", keys),
            Column("meaning", "Meaning", meanings),
            Column("value", "Value", values),
            Column("unit", "Unit", units),
            Column("source", "Source", sources),
        ]
    )
