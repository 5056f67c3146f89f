"""One cluster on one page: its map, system, a week's dispatch, bill and cash flow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import numpy as np

from ...arrays import NONE, BoolArray, combine
from ...cashflow.appraisal import Appraisal, appraise
from ...cashflow.projects import plan_projects
from ...errors import InputError
from ...plan.accounts import Accounts, accounts
from ...plan.model import Plan
from ...plan.pricing.pooling import pool_loads
from ...plan.rollout.schedule import schedule
from ...supply.bill import investment_items
from ...supply.design.dispatch import Dispatch
from ...supply.design.pricing import renewable_share
from ...supply.loads import Loads
from ...supply.option import Mode
from ...text.language import number, percent, price, tr
from ...wording import some
from ..plots.cashflow import draw_cash_flow
from ..plots.figures import as_image, new_plot, shrink_text
from ..plots.maps import plan_map
from ..projects import cluster_area
from ..summary import Totals, headline_figures, option_title
from ..tables.bill import lv_bill
from ..vocabulary import item_words, option_words
from .system import typical_week, week_chart

_MOST_OPTIONS = 7
Rows = list[tuple[str, ...]]


@dataclass(frozen=True)
class ProjectSheet:
    """All texts are in the document's language."""

    cluster_id: int
    area: str
    totals: Totals
    figures: list[tuple[str, str]]
    system: Rows
    bill: Rows
    """Its last row is the sum."""
    returns: Rows
    notes: list[str]
    images: dict[str, str]


def project_sheet(plan: Plan, cluster: int) -> ProjectSheet:
    """Of a `cluster`, counted from 0, whose network is built."""
    _check_cluster(plan, cluster)
    books, currency = accounts(plan), plan.scenario.finance.currency
    rows, name = books.cluster == cluster, plan.options[plan.choice[cluster]].name
    totals = replace(Totals.of(option_title(name), books, rows), option=name)
    projects = plan_projects(plan)
    row = projects.row(int(plan.cluster_id[cluster]))
    appraisal = appraise(projects.where(np.arange(len(projects)) == row), plan.scenario)
    is_minigrid = plan.cluster_mode[cluster] == Mode.MINIGRID

    charts = {
        "map": plan_map(plan, plan.consumer_cluster == cluster, (), (3.7, 2.6)),
        "cash": _cash_chart(appraisal, currency),
    }
    if is_minigrid:
        hours = _dispatch(plan, cluster)
        charts["week"] = week_chart(hours, typical_week(hours), (7.5, 1.75))
    return ProjectSheet(
        int(plan.cluster_id[cluster]),
        cluster_area(plan, cluster),
        totals,
        headline_figures(totals, currency),
        (_plant_rows(plan, cluster) if is_minigrid else []) + _network_rows(plan, cluster, totals),
        _bill_rows(plan, books, cluster, rows),
        _return_rows(appraisal, currency),
        _notes(plan, cluster, appraisal),
        {title: as_image(shrink_text(axes)) for title, axes in charts.items()},
    )


def _check_cluster(plan: Plan, cluster: int) -> None:
    if not 0 <= cluster < len(plan.networks):
        raise InputError(
            f"There is no cluster {cluster + 1} to report on; the plan has {len(plan.networks):,}."
        )
    if not plan.is_built[cluster]:
        raise InputError(
            f"Cluster {plan.cluster_id[cluster]} gets stand-alone systems, so it has no network to "
            "report on; its options are in the LCOE table."
        )


def _cash_chart(appraisal: Appraisal, currency: str) -> Any:
    axes = new_plot("", "", (3.7, 2.25))
    draw_cash_flow(axes, appraisal.flows, 0, currency)
    place = {"loc": "lower center", "bbox_to_anchor": (0.42, 1), "columnspacing": 0.8}
    axes.legend(ncol=2, frameon=False, fontsize=6.5, labelspacing=0.2, handlelength=1.2, **place)
    return axes


def _dispatch(plan: Plan, cluster: int) -> Dispatch:
    """The hours of the site that feeds a mini-grid."""
    option, pools, networks = plan.options[plan.choice[cluster]], plan.pools, plan.networks
    if pools.label[cluster] != NONE:
        whole = combine(lambda values: values[[cluster]] / pools.share[cluster], option.systems)
        loads = pool_loads(pools.loads[[pools.label[cluster]]])
        return plan.offer.dispatch(replace(option, systems=whole), loads, 0)
    members = np.flatnonzero(networks.label == cluster)
    consumers = combine(itemgetter(members), plan.study.consumers)
    loads = Loads.of(consumers, networks.label[members], networks.site_xy)
    return plan.offer.dispatch(option, loads.with_losses(networks.losses_kwh_yr), cluster)


def _plant_rows(plan: Plan, cluster: int) -> Rows:
    """The whole plant, even where it feeds other networks too."""
    fed = plan.plant == plan.plant[cluster]
    plant = combine(lambda values: values[fed].sum(keepdims=True), plan.cluster_systems)
    books = accounts(plan)
    energy_kwh_yr = books.energy_kwh_yr[np.append(fed, False)[books.cluster]].sum(keepdims=True)
    sizes = {
        tr("PV (kWp)"): plant.pv_kw,
        tr("Wind (kW)"): plant.wind_kw,
        tr("Hydro (kW)"): plant.hydro_kw,
        tr("Battery (kWh)"): plant.battery_kwh,
        tr("Inverter (kW)"): plant.inverter_kw,
        tr("Genset (kW)"): plant.diesel_kw,
    }
    rows: Rows = [(title, number(size[0], 1)) for title, size in sizes.items() if size[0] > 0]
    if plant.fuel_l_yr[0] > 0:
        rows.append((tr("Fuel (l a year)"), number(plant.fuel_l_yr[0])))
    return [*rows, (tr("Renewable share"), percent(100 * renewable_share(plant, energy_kwh_yr)[0]))]


def _network_rows(plan: Plan, cluster: int, totals: Totals) -> Rows:
    networks, frame = plan.networks, plan.study.frame
    longitude, latitude = frame.from_metres(networks.site_xy[[cluster]], "EPSG:4326")[0]
    rows: Rows = [
        (tr("Energy (kWh a year)"), number(totals.energy_kwh_yr)),
        (tr("Demand served"), percent(totals.served_pct)),
        (tr("Joint peak (kW)"), number(networks.peak_kw[cluster], 1)),
        (tr("LV lines (km)"), number(totals.lv_km, 2)),
        (tr("Latitude; longitude"), f"{number(latitude, 5)}; {number(longitude, 5)}"),
    ]
    if plan.sources.is_transformer[cluster] and not plan.is_densified[cluster]:
        rows.insert(0, (tr("Transformer (kVA)"), number(networks.transformer_kva[cluster])))
    if (year := schedule(plan).cluster_year[cluster]) != NONE:
        rows.append((tr("Year of completion"), str(year)))
    return rows


def _bill_rows(plan: Plan, books: Accounts, cluster: int, row: BoolArray) -> Rows:
    """Each item's quantity and cost. They sum to the cluster's investment."""
    generation = combine(itemgetter(row), books.generation)
    items = [
        (tr(one.name), one.unit, one.quantity.sum(), one.investment.sum())
        for one in investment_items(generation, plan.scenario)
    ]
    network = plan.networks.where(np.arange(len(plan.networks)) == cluster)
    lines = lv_bill(network, np.array([cluster]), np.array([False]))
    for item, unit in {line.item: line.unit for line in lines}.items():
        same = [line for line in lines if line.item == item]
        quantity, cost = (
            sum(getattr(one, at).sum() for one in same) for at in ("quantity", "cost")
        )
        items.append((item_words(item), unit, quantity, cost))
    for title, cost in list(books.network.items())[1:]:
        count = books.consumers[row].sum() * (title == "Meters")
        items.append((tr(title), "each", count, cost.investment[row].sum()))

    def amount(quantity: float, unit: str) -> str:
        if unit in ("each", "site"):
            return number(quantity) * bool(quantity and unit == "each")
        return f"{number(quantity, int(unit != 'm'))} {unit}"

    rows: Rows = [
        (title, amount(quantity, unit), number(cost))
        for title, unit, quantity, cost in items
        if cost > 0
    ]
    return [*rows, (tr("Investment"), "", number(sum(cost for *_, cost in items)))]


def _return_rows(appraisal: Appraisal, currency: str) -> Rows:
    returns, money = appraisal.returns, {"currency": currency}
    rows: Rows = [
        (tr("Break-even tariff ({currency}/kWh)", **money), price(returns.break_even_kwh[0])),
        (tr("A household's month ({currency})", **money), price(appraisal.bill_month[0], 2)),
    ]
    if appraisal.grant[0] > 0:
        rows.append((tr("Grant ({currency})", **money), number(appraisal.grant[0])))
    payback = returns.payback_yr[0]
    rows.append((tr("Payback (years)"), number(payback, 1) if payback >= 0 else tr("never")))
    if appraisal.is_break_even[0]:
        return rows
    irr = percent(returns.irr_pct[0]) if returns.irr_count[0] else tr("none exists")
    return [
        (tr("Tariff ({currency}/kWh)", **money), price(appraisal.tariff_kwh[0])),
        *rows,
        (tr("NPV ({currency})", **money), number(returns.npv[0])),
        (tr("IRR") if returns.irr_count[0] < 2 else tr("IRR, one of several"), irr),
        (
            tr("Funding gap ({currency} a connection)", **money),
            number(max(returns.gap_conn[0], 0)),
        ),
    ]


def _notes(plan: Plan, cluster: int, appraisal: Appraisal) -> list[str]:
    finance, notes = plan.scenario.finance, []
    if appraisal.is_break_even[0]:
        notes.append(tr("No tariff is set, so the cash flow is at the one that breaks even."))
    notes.append(
        tr(
            "Money is real, over {years} years, discounted at {rate}.",
            years=finance.years,
            rate=percent(finance.discount_rate_pct),
        )
    )
    if plan.pools.label[cluster] != NONE:
        notes.append(
            tr(
                "Clusters {ids} share the plant at cluster {host}. The sizes and the week are the "
                "whole plant's; the bill and the cash flow hold this cluster's {share} of it.",
                ids=some(plan.cluster_id[plan.plant == plan.plant[cluster]].tolist(), 999),
                host=plan.cluster_id[plan.plant[cluster]],
                share=percent(100 * plan.pools.share[cluster], 0),
            )
        )
    costs = sorted(
        (one.cost.cost_yr[cluster], one.name)
        for one in plan.options
        if np.isfinite(one.cost.cost_yr[cluster])
    )
    notes.append(
        tr(
            "Its cheapest options, in {currency} a year with unserved energy: {options}.",
            currency=finance.currency,
            options="; ".join(
                f"{option_words(name)} {number(cost)}" for cost, name in costs[:_MOST_OPTIONS]
            ),
        )
    )
    return notes
