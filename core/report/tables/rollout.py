"""A plan's years: their totals, and the year of each row of its layers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import NONE, FloatArray, IntArray, sum_by_label
from ...deferred import ALL_ROWS
from ...plan.model import Plan
from ...plan.rollout.schedule import schedule
from ...supply.option import Mode
from ..table import Column, Table
from .options import mode_column


def year_table(plan: Plan) -> Table:
    """A row for each year and each mode that the plan uses: the money spent, and who is connected.

    `year` is NULL where nothing sets years, and for what no year pays for.
    """
    found, is_new, modes = schedule(plan), ~plan.has_power, len(Mode)
    paid, terms, years = found.paid, found.terms, len(found.paid.spent)
    year = np.minimum(np.append(paid.year, years), 0 if found.year_one is None else years)
    row = (year * modes)[found.jobs.of_consumer] + plan.consumer_mode
    row[~is_new] = NONE
    at, mode = np.divmod(np.arange((years + 1) * modes), modes)

    def total(values: FloatArray) -> FloatArray:
        return sum_by_label(row, values, len(at))

    def yearly(values: np.typing.ArrayLike) -> FloatArray:
        return np.append(np.asarray(values, dtype=float)[:years], np.nan)[at]

    consumers = np.bincount(row + 1, minlength=len(at) + 1)[1:].astype(np.int64)
    target_pct = yearly([terms.target_pct.get(one, np.nan) for one in range(years)])
    is_met = ~np.isin(at, paid.missed(terms))
    is_dated = (at < years) & (found.year_one is not None)
    columns = [
        Column("year", "Year", at + (found.year_one or 0)).only(is_dated),
        mode_column(mode),
        Column("consumers", "Consumers connected", consumers),
        Column("invest", "Investment spent", np.append(paid.spent, paid.unfunded)),
        Column("cost_yr", "Cost a year", plan.cost_by(row, len(at)).cost_yr),
        Column("kwh_yr", "Energy (kWh a year)", total(plan.study.consumers.energy_kwh_yr)),
        Column("access_pct", "Access at the year's end (%)", yearly(found.access_pct)),
        Column("target_pct", "Target (%)", target_pct),
        Column("target_met", "Target is met", is_met).only(~np.isnan(target_pct)),
        Column("budget", "The year's budget, for all modes", yearly(terms.budget)),
    ]
    is_used = np.isin(mode, mode[consumers > 0])
    return Table(columns).where(np.where(at < years, is_used, consumers > 0))


def consumer_years(plan: Plan, rows: slice = ALL_ROWS) -> list[Column]:
    found = schedule(plan)
    columns = [_build_year(found.dated(found.paid.year, found.jobs.of_consumer[rows]))]
    if plan.study.arrival is not None:
        arrival = plan.study.arrival[rows]
        year = Column("new_year", "Year in which a new household forms", arrival)
        columns.append(replace(year, values=arrival + (found.year_one or 0)).only(arrival != NONE))
    return columns


def cluster_year_column(plan: Plan) -> Column:
    return _build_year(schedule(plan).cluster_year)


def start_year_column(plan: Plan) -> Column:
    found = schedule(plan)
    year = found.dated(found.paid.begun, found.jobs.of_cluster)
    return Column("start_year", "Year of the first payment", year).only(year != NONE)


def with_cluster_year(plan: Plan, table: Table) -> Table:
    """For a layer whose rows each belong to a cluster."""
    cluster = np.asarray(table["cluster_id"], dtype=np.int64) - 1
    return table.with_columns(_build_year(schedule(plan).cluster_year[cluster]))


def with_link_years(plan: Plan, mv_lines: Table) -> Table:
    """The links between mini-grids, which are the last rows, get the year of their plant."""
    links = plan.pools.works.extensions
    root, year = links.network.tree.root, np.full(len(links.network.tree), NONE)
    year[root[links.node[links.served]]] = schedule(plan).cluster_year[links.served]
    of_links = year[root][links.network.has_line]
    of_grid = np.ma.filled(mv_lines["build_year"], NONE)[: len(mv_lines) - len(of_links)]
    column = _build_year(np.append(of_grid, of_links))
    columns = [column if one.name == column.name else one for one in mv_lines.columns]
    return Table(columns, mv_lines.shapes)


def _build_year(year: IntArray) -> Column:
    return Column("build_year", "Year of completion", year).only(year != NONE)
