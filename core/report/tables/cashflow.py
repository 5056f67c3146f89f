"""An appraisal as tables: cash flows, viability, the shortlist, subsidy and bills."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ...arrays import NONE, FloatArray, IntArray, members_by_label, ratio, sum_by_label
from ...cashflow.appraisal import Appraisal, Returns
from ...cashflow.prices import MONTHS_A_YEAR
from ...cashflow.projects import Projects, distinct_rows
from ...geometry.frame import WGS84
from ...geometry.shapes import Shapes
from ...supply.option import Mode
from ..table import Column, Table
from .options import mode_column

IRR_NOTES = np.array(["none", "", "several"])
"""By how many rates of return there are."""


def cash_flow_table(found: Appraisal) -> Table:
    flows = found.flows
    project, year = np.divmod(np.arange(flows.opex.size), flows.opex.shape[1])
    return Table(
        [
            _cluster_ids(found.projects.supplies.cluster_id[project]),
            Column("year", "Year of the project, from 0", year),
            Column(
                "invest", "Investment and replacements, less salvage", flows.invest.ravel(), "¤"
            ),
            Column("opex", "Running costs", flows.opex.ravel(), "¤"),
            Column("revenue", "Revenue", flows.revenue.ravel(), "¤"),
            Column("grant", "Grant", flows.grant.ravel(), "¤"),
            Column("net", "Net cash flow", flows.net.ravel(), "¤"),
            mode_column(found.projects.supplies.mode[project]),
            Column("customers", "Customers", flows.customers.ravel()),
            Column("sold_kwh", "Energy sold (kWh)", flows.sold_kwh.ravel()),
            Column(
                "debt", "Loan, less debt service", (flows.loan - flows.debt_service).ravel(), "¤"
            ),
            Column("equity", "Owner's cash flow", flows.equity.ravel(), "¤"),
            Column("dscr", "Debt service cover ratio (DSCR)", flows.cover_ratio.ravel()),
        ]
    )


def viability_table(found: Appraisal) -> Table:
    projects, supplies = found.projects, found.projects.supplies
    return Table(
        [
            _cluster_ids(supplies.cluster_id),
            mode_column(supplies.mode),
            *_return_columns(found.returns, found.subsidy),
            Column("tariff", "Tariff charged", found.tariff_kwh, "¤/kWh"),
            *_bill_columns(found.bill_month, found.break_even_bill_month),
            Column.of_ids("rank", "Place in the shortlist", found.lot_rank[projects.lot]),
            Column("option", "Supply option", supplies.option),
            Column.of_ids("pool_id", "Interconnected mini-grids", supplies.pool),
            _area_column(projects, supplies.area),
            _build_year(supplies.build_year),
        ]
    )


def shortlist_table(found: Appraisal) -> Table:
    """The mini-grids in their rank. Those that share a plant are one row, at the largest."""
    projects, supplies, lots = found.projects, found.projects.supplies, found.lots
    lot, count, members = projects.lot, len(lots.npv), members_by_label(projects.lot)
    by_size = np.argsort(-projects.connections, kind="stable")
    main = by_size[np.unique(lot[by_size], return_index=True)[1]]
    ids = [", ".join(map(str, supplies.cluster_id[one].tolist())) for one in members]
    pv_kw, wind_kw, hydro_kw, battery_kwh, diesel_kw = (
        sum_by_label(lot, size, count) for size in supplies.sizes.T
    )
    subsidy, break_even_kwh = sum_by_label(lot, found.subsidy, count), lots.break_even_kwh
    columns = [
        Column.of_ids("rank", "Place in the shortlist", found.lot_rank),
        _cluster_ids(supplies.cluster_id[main]),
        Column("clusters", "Clusters on its plant", np.array(ids, dtype=str)),
        Column("option", "Supply option", supplies.option[main]),
        _area_column(projects, supplies.area[main]),
        _build_year(supplies.build_year[main]),
        *_return_columns(lots, subsidy),
        *_bill_columns(
            found.household_bill(found.tariff_kwh, lot),
            found.household_bill(np.fmax(break_even_kwh, 0)[lot], lot),
        ),
        Column("pv_kw", "PV (kWp)", pv_kw),
        Column("wind_kw", "Wind (kW)", wind_kw),
        Column("hydro_kw", "Hydro (kW)", hydro_kw),
        Column("batt_kwh", "Battery (kWh)", battery_kwh),
        Column("diesel_kw", "Genset (kW)", diesel_kw),
    ]
    order = np.argsort(found.lot_rank)[(found.lot_rank == NONE).sum() :]
    xy = supplies.xy[main[order]]
    degrees = projects.frame.from_metres(xy, WGS84) if len(xy) else xy
    columns = [
        *(replace(one, values=one.values[order]) for one in columns),
        Column("cum_conn", "Connections so far", np.cumsum(lots.connections[order]).astype(int)),
        Column("cum_subs", "Subsidy so far", np.cumsum(subsidy[order]), "¤"),
        Column("longitude", "Longitude", degrees[:, 0]),
        Column("latitude", "Latitude", degrees[:, 1]),
    ]
    return Table(columns, Shapes.points(xy))


def subsidy_table(found: Appraisal, by: tuple[str, ...] = ("area", "year", "mode")) -> Table:
    """Each customer's part counts where it lives, in the year in which it is connected.

    A grant on the investment is shared as the investment is, and the others by connections.
    """
    projects, groups, funding = found.projects, found.projects.customers, found.scenario.funding
    keys = {
        "area": groups.area,
        "year": groups.year,
        "mode": projects.supplies.mode[groups.project],
    }
    first, total = _grouped([keys[name] for name in by])
    titles = {
        "area": _area_column(projects, groups.area[first]),
        "year": Column("year", "Year", groups.year[first]).only(groups.year[first] != NONE),
        "mode": mode_column(keys["mode"][first]),
    }
    count, investment = total(groups.count), total(groups.investment)
    grant = investment * (funding.grant_pct / 100) + count * funding.grant_connection
    gap = total((found.gap / projects.connections)[groups.project] * groups.count)
    return Table(
        [
            *(titles[name] for name in by),
            Column("consumers", "Connections", count.astype(np.int64)),
            Column("invest", "Investment", investment, "¤"),
            Column("grant", "Grant", grant, "¤"),
            Column("gap", "Further grant needed", gap, "¤"),
            Column("subsidy", "Subsidy in all", grant + gap, "¤"),
            Column("subs_conn", "Subsidy a connection", ratio(grant + gap, count), "¤"),
        ]
    )


def bills_table(found: Appraisal) -> Table:
    """The mean customer of each mode and class, in its first year."""
    projects, groups, billing = found.projects, found.projects.customers, found.billing
    mode, names = projects.supplies.mode[groups.project], projects.scenario.demand.class_names
    first, total = _grouped([mode, groups.class_index])
    count = total(groups.count)
    bills = (
        total(billing.bills_month(price_kwh[groups.project])) / count
        for price_kwh in (found.tariff_kwh, np.fmax(found.returns.break_even_kwh, 0))
    )
    return Table(
        [
            mode_column(mode[first]),
            Column("class", "Class", np.array(names)[groups.class_index[first]]),
            Column("consumers", "Connections", count.astype(np.int64)),
            Column(
                "kwh_month", "Energy (kWh a month)", total(billing.sold_kwh) / count / MONTHS_A_YEAR
            ),
            Column("bill_month", "Monthly bill", next(bills), "¤"),
            Column("be_bill", "Monthly bill at the break-even tariff", next(bills), "¤"),
        ]
    )


def mode_table(found: Appraisal) -> Table:
    """Each mode's projects as one business, and then all of them, whose `mode` is NULL."""
    mode, count = found.projects.supplies.mode, len(Mode)
    modes, subsidy = found.together(mode, count), sum_by_label(mode, found.subsidy, count)
    bill = np.full(count + 1, np.nan)
    bill[: mode.max() + 1] = found.household_bill(found.tariff_kwh, mode)
    bill[-1] = found.household_bill(found.tariff_kwh, mode * 0)[0]
    parts = (
        _return_columns(modes, subsidy),
        _return_columns(found.whole, subsidy.sum(keepdims=True)),
    )
    columns = [
        mode_column(np.arange(count + 1) % count).only(np.arange(count + 1) < count),
        *(replace(a, values=np.ma.concatenate([a.values, b.values])) for a, b in zip(*parts)),
        Column("bill_month", "A household's monthly bill", bill, "¤"),
    ]
    return Table(columns).where(np.append(modes.connections > 0, True))


CASH_FLOW_LAYERS: dict[str, Callable[[Appraisal], Table]] = {
    "CASH_FLOW": cash_flow_table,
    "VIABILITY": viability_table,
    "SHORTLIST": shortlist_table,
    "SUBSIDY_TABLE": subsidy_table,
}


def _return_columns(returns: Returns, subsidy: FloatArray) -> list[Column]:
    flows, note = returns.flows, IRR_NOTES[np.minimum(returns.irr_count, 2)]
    return [
        Column("npv", "Net present value (NPV)", returns.npv, "¤"),
        Column("irr_pct", "Internal rate of return (%)", returns.irr_pct),
        Column("payback_yr", "Payback (years)", returns.payback_yr),
        Column("be_tariff", "Break-even tariff", returns.break_even_kwh, "¤/kWh"),
        Column("gap_conn", "Further grant a connection to break even", returns.gap_conn, "¤"),
        Column("irr_note", "Rates of return, if not one", note).only(note != ""),
        Column("consumers", "Connections", returns.connections.astype(np.int64)),
        Column("invest", "Investment", flows.purchases[:, 0], "¤"),
        Column("grant", "Grant", flows.grant[:, 0], "¤"),
        Column("subsidy", "Subsidy in all", subsidy, "¤"),
        Column(
            "need_conn",
            "Whole grant a connection to break even",
            ratio(returns.need, returns.connections),
            "¤",
        ),
        Column("loan", "Loan", flows.loan[:, 0], "¤"),
        Column("dscr_min", "Lowest debt service cover ratio (DSCR)", returns.dscr_min),
        Column("llcr", "Loan life cover ratio (LLCR)", returns.llcr),
        Column("equity_irr", "Return on equity (%)", returns.equity_irr_pct),
    ]


def _bill_columns(charged: FloatArray, break_even: FloatArray) -> list[Column]:
    return [
        Column("bill_month", "A household's monthly bill", charged, "¤"),
        Column("be_bill", "Monthly bill at the break-even tariff", break_even, "¤"),
    ]


def _grouped(keys: list[IntArray]) -> tuple[IntArray, Callable[[FloatArray], FloatArray]]:
    """The first entry of each combination of the keys, ascending, and what sums over each."""
    first, group = distinct_rows(keys)
    return first, lambda values: sum_by_label(group, values, len(first))


def _cluster_ids(ids: IntArray) -> Column:
    return Column("cluster_id", "Cluster", ids).only(ids != NONE)


def _build_year(year: IntArray) -> Column:
    return Column("build_year", "Year of completion", year).only(year != NONE)


def _area_column(projects: Projects, area: IntArray) -> Column:
    is_named = (area != NONE) & bool(len(projects.area_names))
    return Column("area", "Area", np.append(projects.area_names, "")[area]).only(is_named)
