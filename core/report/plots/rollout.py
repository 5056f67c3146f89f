"""The map of a plan's areas, and the charts of its years."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...plan.model import Plan
from ...plan.rollout.schedule import schedule
from ...supply.option import Mode
from ...text.language import tr
from ..consumers import MapPoints
from ..palette import MODE_COLOURS, MODE_TITLES, ramp
from ..tables.areas import area_map
from .figures import new_plot, plain, shrink_text
from .labels import draw_labels
from .maps import area_labels, frame_map

_CURVE_POINTS = 500


def areas_map(plan: Plan) -> Any:
    """The areas by their investment, over the consumers."""
    from matplotlib.collections import PatchCollection
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path
    from shapely.geometry.polygon import orient

    axes, table, points = new_plot("", "", (7.5, 4.0)), area_map(plan), MapPoints.of(plan)
    polygons = table.shapes.polygons() if table.shapes else []
    # A hole is left open only if it turns the other way.
    rings = ([one.exterior, *one.interiors] for one in map(orient, polygons))
    paths = (
        Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in one))
        for one in rings
    )
    colours = LinearSegmentedColormap.from_list("investment", ["#fdf3e3", *ramp(5)[:3]])
    fills = PatchCollection(list(map(PathPatch, paths)), cmap=colours, ec="#555555", lw=0.6)
    fills.set_array(table["invest"])
    fills.set_clim(0, max(table["invest"].max(initial=0), 1))
    axes.add_collection(fills)
    axes.plot(*points.xy.T, "o", ms=0.8, mew=0, color="k", label=tr("Consumer"))
    frame_map(axes, points.xy)
    title = plain(tr("Investment ({currency})", currency=plan.scenario.finance.currency))
    axes.figure.colorbar(fills, ax=axes, label=title, shrink=0.7, format="{x:,.0f}")
    draw_labels(axes, area_labels(plan, points), 340)
    return axes


def years_chart(plan: Plan) -> Any:
    """The money of each year against its budget, and access against the targets."""
    found = schedule(plan)
    spent, terms = found.paid.spent, found.terms
    years = (found.year_one or 1) + np.arange(len(spent))
    axes = new_plot(
        "", tr("Spent ({currency})", currency=plan.scenario.finance.currency), (7.5, 2.8)
    )
    for mode in (mode for mode in Mode if spent[:, mode].any()):
        name, below = mode.name.lower(), spent[:, :mode].sum(axis=1)
        style = {"color": MODE_COLOURS[name], "label": tr(MODE_TITLES[name])}
        axes.bar(years, spent[:, mode], 0.7, bottom=below, **style)
    if terms.budgets:
        budget = terms.budget[: len(years)]
        axes.hlines(budget, years - 0.5, years + 0.5, "#d55e00", "dashed", label=tr("Budget"))
    axes.use_sticky_edges = False
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set_xticks(years[:: 1 + len(years) // 13])
    axes.grid(False, axis="x")
    access = axes.twinx()
    access.plot(years, found.access_pct, "k.-", label=tr("Access"))
    if terms.target_pct:
        marks = years[list(terms.target_pct)], list(terms.target_pct.values())
        access.plot(*marks, "D", mfc="w", mec="k", label=tr("Target"), zorder=1)
    access.set(ylim=(0, 105), ylabel=tr("Access (%)"))
    access.spines["top"].set_visible(False)
    handles = [one for each in (axes, access) for one in each.get_legend_handles_labels()[0]]
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.1),
        ncol=6,
        frameon=False,
        fontsize=9,
        columnspacing=1,
    )
    return axes


def order_chart(plan: Plan) -> Any:
    """The consumers connected against the money spent, in the build order."""
    found, currency = schedule(plan), plan.scenario.finance.currency
    jobs, order = found.jobs, found.paid.order.jobs
    spent = np.append(0, np.cumsum(jobs.investment[order]))
    connected = np.append(0, np.cumsum(jobs.count()[order]))
    drawn = np.searchsorted(spent, np.linspace(0, spent[-1], _CURVE_POINTS), "right") - 1
    x_label = tr("Spent ({currency})", currency=currency)
    axes = new_plot(x_label, tr("Consumers"), (7.5, 2.1))
    axes.step(np.append(0, spent[drawn]), np.append(0, connected[drawn]), where="post")
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.locator_params(nbins=4, integer=True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.0f}")
    return shrink_text(axes, 9)
