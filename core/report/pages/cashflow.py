"""An appraisal's report and workbook."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import FloatArray, ratio
from ...cashflow.appraisal import Appraisal
from ...cashflow.risks import stressed
from ...progress import SILENT, Progress
from ...supply.option import Mode
from ...text.language import noted, number, tr
from ..plots.cashflow import cash_flow_chart, subsidy_map, tariff_chart
from ..plots.figures import as_image
from ..table import Column, Table
from ..tables import cashflow as tables
from ..vocabulary import mode_words, option_words
from .cashflow_words import Money, finding_lines, irr_words, term_rows
from .rendering import render

_MOST_LISTED, _MOST_AREAS, _MOST_YEARS_ACROSS = 20, 15, 7
_CURVE_POINTS = 81
_LEAST_COVER = 1.2
_STRESSES: dict[str, dict[str, float]] = {
    noted("Customers buy a quarter less energy"): {"sales": 0.75},
    noted("All equipment costs a fifth more"): {"equipment": 1.2},
    noted("The discount rate is 5 points higher"): {"rate_points": 5},
}


def cash_flow_report(
    found: Appraisal, warnings: Sequence[str] = (), progress: Progress = SILENT
) -> str:
    """The page for a funding decision."""
    money, projects = Money.of(found), found.projects
    shortlist, modes = tables.shortlist_table(found), _rows(tables.mode_table(found))
    areas, years = (_rows(tables.subsidy_table(found, (key,))) for key in ("area", "year"))
    has_areas, has_years = any(row["area"] for row in areas), any(row["year"] for row in years)
    areas.sort(key=lambda row: (-row["subsidy"], -row["invest"]))
    by_mode = found.together(projects.supplies.mode, len(Mode)).flows
    charts = []
    for mode in (mode for mode in Mode if mode in projects.supplies.mode):
        progress.step(0.2 + 0.15 * mode)
        chart = as_image(cash_flow_chart(by_mode, mode, money.currency))
        charts.append((mode_words(mode.name.lower()), chart))
    has_sites = (projects.supplies.mode != Mode.STANDALONE).any()
    is_across = has_areas and has_years and len(years) <= _MOST_YEARS_ACROSS and found.subsidy.any()
    priced = projects.scenario.finance.discounting
    return render(
        "cashflow.html",
        name=projects.name or tr("Electrification plan"),
        warnings=warnings,
        money=money,
        currency=money.currency,
        scenario=found.scenario,
        irr=irr_words,
        mode_words=mode_words,
        option_words=option_words,
        headline_figures=_headline(found, modes[-1], money),
        findings=finding_lines(found),
        modes=modes,
        tariff_chart=as_image(tariff_chart(found, _tariffs(found))),
        stresses=_stress_rows(found),
        map=as_image(subsidy_map(found, shortlist)) if has_sites else None,
        areas=areas[:_MOST_AREAS] if has_areas else [],
        area_count=len(areas),
        years=years if has_years else [],
        across=_subsidy_by_area_and_year(found) if is_across else None,
        shortlist=_rows(shortlist.where(np.arange(len(shortlist)) < _MOST_LISTED)),
        lot_money=money.up_to(shortlist["invest"][:_MOST_LISTED].sum()),
        lot_count=len(shortlist),
        bills=_rows(tables.bills_table(found)),
        least_cover=_LEAST_COVER,
        uncovered=int((found.lots.dscr_min < _LEAST_COVER).sum()),
        borrowers=int(np.isfinite(found.lots.dscr_min).sum()),
        charts=charts,
        terms=term_rows(found),
        plan_rate_pct=100 * priced.rate,
        plan_cash_yr=projects.supplies.cash_yr.sum(),
        cash_yr=(found.whole.flows.invest + found.whole.flows.opex)[0]
        @ priced.factors
        / priced.annuity,
    )


def cash_flow_sheets(found: Appraisal) -> dict[str, Table]:
    terms, values = np.array(term_rows(found)).T
    return {
        noted("Summary"): tables.mode_table(found),
        noted("Shortlist"): tables.shortlist_table(found),
        noted("Viability"): tables.viability_table(found),
        noted("Subsidy"): tables.subsidy_table(found),
        noted("Monthly bills"): tables.bills_table(found),
        noted("Cash flow"): tables.cash_flow_table(found),
        noted("Terms"): Table([Column("term", "Term", terms), Column("value", "Value", values)]),
    }


def _rows(table: Table) -> list[dict[str, Any]]:
    names = [one.name for one in table.columns]
    return [dict(zip(names, row)) for row in zip(*(one.cells() for one in table.columns))]


def _headline(found: Appraisal, whole: dict[str, Any], money: Money) -> list[tuple[str, str]]:
    tariff, units = found.scenario.tariff, {"currency": money.currency, "unit": money.unit}
    charged = (money.price(tariff.price_kwh), tr("{currency}/kWh, the tariff", **units))
    if tariff.is_break_even:
        charged = (money.price(whole["be_tariff"]), tr("{currency}/kWh to break even", **units))
    return [
        (number(whole["consumers"]), tr("connections")),
        (money.total(whole["invest"]), tr("{unit} of investment", **units)),
        charged,
        (money.total(whole["subsidy"]), tr("{unit} of subsidy", **units)),
        (money.bill(whole["bill_month"]), tr("{currency} a month for a household", **units)),
    ]


def _tariffs(found: Appraisal) -> FloatArray:
    """From zero to past the tariff that is set, and to where most connections need no grant."""
    returns = found.returns
    break_even_kwh = np.nan_to_num(returns.break_even_kwh + ratio(found.grant, returns.paid_kwh))
    order = np.argsort(break_even_kwh)
    reached = np.cumsum(found.projects.connections[order])
    top = break_even_kwh[order[np.searchsorted(reached, 0.95 * reached[-1])]]
    top = max(top, found.tariff_kwh[~found.is_break_even].max(initial=0))
    return np.linspace(0, 1.1 * top if top > 0 else 1, _CURVE_POINTS)


def _stress_rows(found: Appraisal) -> list[tuple[str, float, float, float]]:
    """Each case with its subsidy, and the whole plan's NPV and break-even tariff."""
    rows = []
    for title, changes in {noted("As planned"): {}, **_STRESSES}.items():
        case = stressed(found, **changes) if changes else found
        rows.append(
            (tr(title), case.subsidy.sum(), case.whole.npv[0], case.whole.break_even_kwh[0])
        )
    return rows


def _subsidy_by_area_and_year(found: Appraisal) -> dict[tuple[str, int | None], float]:
    rows = _rows(tables.subsidy_table(found, ("area", "year")))
    return {(row["area"], row["year"]): row["subsidy"] for row in rows}
