"""The charts and the map of an appraisal."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import FloatArray, combine, ratio
from ...cashflow.appraisal import Appraisal
from ...cashflow.flows import CashFlows
from ...supply.option import Mode
from ...text.language import tr
from ..palette import MODE_COLOURS, ramp
from ..table import Table
from ..vocabulary import mode_words
from .figures import new_plot, plain
from .maps import frame_map

_MOST_NAMES, _MOST_RANKS = 20, 10
_MOST_IN_FULL = 1e8


def draw_cash_flow(axes: Any, flows: CashFlows, row: int, currency: str) -> None:
    """What one project takes in above the axis and pays out below it, and its running total."""
    years = np.arange(flows.opex.shape[1])
    scale, unit = _scale(max(flows.purchases[row].sum(), flows.revenue[row].sum()), currency)
    flows = combine(lambda amounts: amounts[row] / scale, flows)
    inward = [
        (tr("Revenue"), flows.revenue, "#009e73"),
        (tr("Grant"), flows.grant, "#56b4e9"),
        (tr("Salvage"), flows.salvage, "#bbbbbb"),
    ]
    outward = [
        (tr("Running costs"), -flows.opex, "#e69f00"),
        (tr("Investment and replacements"), -flows.purchases, "#d55e00"),
    ]
    for stack in (inward, outward):
        level = np.zeros(len(years))
        for title, amounts, colour in stack:
            if amounts.any():
                axes.bar(years, amounts, 0.75, bottom=level, color=colour, label=title)
                level = level + amounts
    axes.plot(years, np.cumsum(flows.net), "k.-", lw=1.2, ms=4, label=tr("Running total"))
    axes.axhline(0, color="#555555", lw=0.6)
    axes.use_sticky_edges = False
    axes.set(xlabel=tr("Year of the project"), ylabel=plain(unit))
    axes.set_xticks(years[:: 1 + len(years) // 14])
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.grid(False, axis="x")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8)


def cash_flow_chart(flows: CashFlows, row: int, currency: str) -> Any:
    axes = new_plot("", "", (7.5, 2.7))
    draw_cash_flow(axes, flows, row, currency)
    return axes


def tariff_chart(found: Appraisal, prices_kwh: FloatArray) -> Any:
    """The least subsidy of each mode at each tariff, with a dot at the one that is set."""
    currency, modes = found.scenario.finance.currency, found.projects.supplies.mode
    scale, unit = _scale(found.flows.purchases.sum(), currency)
    titles = (
        tr("Tariff ({currency}/kWh)", currency=currency),
        tr("Least subsidy ({currency})", currency=unit),
    )
    axes = new_plot(plain(titles[0]), plain(titles[1]), (7.5, 2.7))
    for mode in (mode for mode in Mode if mode in modes):
        name, its = mode.name.lower(), modes == mode
        subsidy = found.need_at(prices_kwh, mode) / scale
        axes.plot(prices_kwh, subsidy, color=MODE_COLOURS[name], lw=2, label=mode_words(name))
        if not found.is_break_even[its].any():
            place = (
                found.tariff_kwh[its][:1],
                found.need_at(found.tariff_kwh[its][:1], mode) / scale,
            )
            axes.plot(*place, "o", color=MODE_COLOURS[name], mec="k", clip_on=False, zorder=3)
    axes.set_xlim(0, prices_kwh[-1])
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(frameon=False, fontsize=9, loc="upper right")
    return axes


def subsidy_map(found: Appraisal, shortlist: Table) -> Any:
    """The networks, sized by connections and coloured by subsidy or, with no tariff, by theirs."""
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    projects, supplies = found.projects, found.projects.supplies
    is_sited, currency = supplies.mode != Mode.STANDALONE, found.scenario.finance.currency
    values = ratio(found.subsidy, projects.connections)
    title = tr("Subsidy a connection ({currency})", currency=currency)
    if found.is_break_even[is_sited].any() or not values[is_sited].any():
        values = np.nan_to_num(found.returns.break_even_kwh)
        title = tr("Break-even tariff ({currency}/kWh)", currency=currency)
    axes, xy = new_plot("", "", (7.5, 3.9)), supplies.xy
    colours = LinearSegmentedColormap.from_list("subsidy", ["#fdf3e3", *ramp(3)])
    low, high = np.quantile(values[is_sited], [0.02, 0.98]).tolist()
    scale = Normalize(low - 0.05 * abs(low), high + max(0.05 * abs(high), 1e-6))
    largest = float(np.clip(12000 / is_sited.sum(), 12, 200))
    size = largest * np.maximum(projects.connections / projects.connections[is_sited].max(), 0.08)
    for mode, marker in ((Mode.GRID, "s"), (Mode.MINIGRID, "o")):
        if (its := supplies.mode == mode).any():
            style = {"cmap": colours, "norm": scale, "edgecolors": "#333333", "lw": largest / 400}
            dots = axes.scatter(*xy[its].T, size[its], values[its], marker=marker, **style)
            axes.plot([], [], marker, mfc="w", mec="k", label=mode_words(mode.name.lower()))
    frame_map(axes, xy[is_sited])
    digits = "{x:,.2f}" if high < 10 else "{x:,.0f}"
    axes.figure.colorbar(dots, ax=axes, label=plain(title), shrink=0.7, format=digits)
    if len(projects.area_names):
        areas, counts = np.unique(supplies.area[is_sited], return_counts=True)
        for area in areas[np.argsort(-counts, kind="stable")[:_MOST_NAMES]].tolist():
            place, name = xy[supplies.area == area].mean(axis=0), projects.area_names[area]
            style = {"ha": "center", "size": 8, "style": "italic", "color": "#555555"}
            axes.annotate(plain(name[:30]), place, (0, -16), textcoords="offset points", **style)
    for rank, place in enumerate(shortlist.shapes.xy[:_MOST_RANKS] if shortlist.shapes else (), 1):
        axes.annotate(str(rank), place, (7, 5), textcoords="offset points", size=8, weight="bold")
    return axes


def _scale(largest: float, currency: str) -> tuple[float, str]:
    """What an axis's amounts are divided by, and their unit then."""
    if largest < _MOST_IN_FULL:
        return 1.0, currency
    return 1e6, tr("million {currency}", currency=currency)
