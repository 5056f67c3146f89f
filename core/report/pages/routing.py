"""The report of `gridrouting`: tables 1 and 3 and figures 6 and 9 of Ceccato et al. (2025)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray, ratio, sum_by_label
from ...grid.routing.router import Router
from ...grid.villages import Villages, VillageSupply
from ...scenario.model import Scenario
from ...text.language import number, tr
from ..palette import MODE_COLOURS, MODE_TITLES, MV_COLOUR
from ..plots.figures import as_image, new_plot
from ..plots.maps import draw_lines, frame_map
from ..tables.villages import summary
from .rendering import render

LENGTH_CLASSES_KM = (1, 2, 5, 10, 20)
"""The bounds between the classes of line segments."""


@dataclass(frozen=True)
class Totals:
    """Of the villages with one mode of supply, or of all."""

    villages: int
    people: float
    energy_kwh_yr: float
    cost_npv: float
    investment: float
    mean_lcoe: float
    """The plain mean over the villages that use energy."""
    lcoe: float
    """Weighted by energy."""


def totals_by_mode(supply: VillageSupply, people: FloatArray) -> list[Totals]:
    """For the grid, the mini-grids and all."""
    served, energy_kwh_yr = supply.extensions.served, supply.design.works.energy_kwh_yr
    lcoe = np.where(served, supply.lcoe_grid, supply.lcoe_minigrid)

    def totals(rows: BoolArray) -> Totals:
        using = rows & (energy_kwh_yr > 0)
        return Totals(
            int(rows.sum()),
            float(people[rows].sum()),
            float(energy_kwh_yr[rows].sum()),
            float(supply.cost_npv[rows].sum()),
            float(supply.investment[rows].sum()),
            float(lcoe[using].mean()) if using.any() else math.nan,
            float(ratio(lcoe[using] @ energy_kwh_yr[using], energy_kwh_yr[using].sum())),
        )

    return [totals(rows) for rows in (served, ~served, np.ones(len(served), dtype=bool))]


def length_classes(length_m: FloatArray) -> list[tuple[str, int, float]]:
    """Each class of length, with its segments and their kilometres."""
    bounds, length_km = LENGTH_CLASSES_KM, length_m / 1000
    between = (tr("{low} to {high}", low=low, high=high) for low, high in zip(bounds, bounds[1:]))
    titles = [
        tr("Under {bound}", bound=bounds[0]),
        *between,
        tr("{bound} or more", bound=bounds[-1]),
    ]
    label = np.searchsorted(bounds, length_km, "right")
    counts, totals = (
        np.bincount(label, None, len(titles)),
        sum_by_label(label, length_km, len(titles)),
    )
    return list(zip(titles, counts.tolist(), totals.tolist()))


def length_chart(classes: list[tuple[str, int, float]]) -> Any:
    titles, counts, total_km = zip(*classes)
    axes = new_plot(tr("Length of a segment (km)"), tr("Segments"), (7.5, 3.0))
    bars = axes.bar(titles, counts, color=MODE_COLOURS["grid"])
    axes.bar_label(bars, [f"{number(km, 1)} km" if km else "" for km in total_km], padding=2)
    axes.margins(y=0.15)
    axes.grid(False, axis="x")
    axes.locator_params("y", integer=True)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    return axes


def supply_map(router: Router, supply: VillageSupply) -> Any:
    axes, xy, served = new_plot("", "", (7.5, 6.0)), router.xy, supply.extensions.served
    size = float(np.clip(120 / math.sqrt(len(xy)), 0.8, 7))
    for mode, rows in (("minigrid", ~served), ("grid", served)):
        if rows.any():
            style = {"color": MODE_COLOURS[mode], "label": tr(MODE_TITLES[mode]), "zorder": 3}
            axes.plot(*xy[rows].T, "o", ms=size, mew=0, **style)
    sources, new = router.sources, supply.extensions.network.segments
    is_point = (sources[:, 0] == sources[:, 1]).all(axis=1)
    links = supply.pools.works.extensions.network.segments
    draw_lines(axes, router.barriers.segments, tr("Barrier"), color="#a5d5f2", lw=1.5, zorder=1)
    draw_lines(axes, sources[~is_point], tr("Existing grid"), color="#999999", lw=1.2)
    draw_lines(axes, new, tr("New MV line"), color=MV_COLOUR, lw=0.7)
    draw_lines(axes, links, tr("Mini-grid link"), color=MODE_COLOURS["minigrid"], lw=0.9)
    if is_point.any():
        axes.plot(*sources[is_point, 0].T, "s", ms=6, color="#555555", label=tr("Substation"))
    frame_map(axes, np.concatenate([xy, new.reshape(-1, 2)]))
    return axes


def routing_report(
    router: Router,
    villages: Villages,
    supply: VillageSupply,
    scenario: Scenario,
    selection: str,
    warnings: Sequence[str] = (),
) -> str:
    """The page. `selection` is the name of the method that chose the villages."""
    people = villages.connections * scenario.clustering.people_per_household
    works = supply.design.works
    network = works.extensions.network
    length_m = network.length_m[network.has_line]
    modes = totals_by_mode(supply, people)
    return render(
        "routing.html",
        scenario=scenario,
        currency=scenario.finance.currency,
        selection=selection,
        iterations=supply.design.iterations,
        summary=list(summary(supply)),
        warnings=warnings,
        modes=modes,
        kwh_per_person=float(ratio(np.array(modes[-1].energy_kwh_yr), np.array(modes[-1].people))),
        load_factor_pct=100 * villages.load_factor,
        minigrid_lcoe=(villages.lcoe_minigrid.min(), villages.lcoe_minigrid.max()),
        segments=len(length_m),
        length_km=length_m.sum() / 1000,
        line_investment=works.lines.investment.sum(),
        line_npv=supply.line_npv.sum(),
        map=as_image(supply_map(router, supply)),
        lengths=as_image(length_chart(length_classes(length_m))) if len(length_m) else None,
    )
