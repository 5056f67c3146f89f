"""Grid routing and cost allocation for villages with a known mini-grid LCOE.

Ceccato et al. (2025), algorithm 2, doi:10.3390/en18071784.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..arrays import FloatArray, ratio
from ..demand.profile import HOURS_A_YEAR
from ..finance import Discounting
from ..progress import SILENT, Progress
from .allocation import allocate_by_peak
from .extension import Extensions
from .router import Router
from .selection import Stakes, iterate_published, route_everyone, select_least_cost


class Selection(IntEnum):
    LEAST_COST = 0
    PUBLISHED = 1
    CONNECT_ALL = 2


@dataclass(frozen=True)
class GridTerms:
    """The prices of paper and dialog. Rates are fractions."""

    line_cost_km: float
    energy_cost_kwh: float
    om_rate: float
    load_factor: float
    discounting: Discounting

    @property
    def line_npv_per_m(self) -> float:
        return self.line_cost_km / 1000 * (1 + self.om_rate * self.discounting.annuity)


@dataclass(frozen=True)
class VillageSupply:
    """Each village's supply, and the lines built."""

    extensions: Extensions
    segment_npv: FloatArray
    """For each node of the network."""
    energy_kwh_yr: FloatArray
    peak_kw: FloatArray
    line_npv: FloatArray
    """The village's share of the lines built; zero off the grid."""
    lcoe_grid: FloatArray
    """For a village left off the grid, the figure that ruled it out; NaN if out of reach."""
    lcoe_minigrid: FloatArray
    cost_npv: FloatArray
    """Energy and lines, under the supply chosen."""


def supply_villages(
    router: Router,
    energy_kwh_yr: FloatArray,
    lcoe_minigrid: FloatArray,
    terms: GridTerms,
    selection: Selection = Selection.LEAST_COST,
    progress: Progress = SILENT,
) -> VillageSupply:
    """Decide between the grid and a mini-grid for each of the router's villages."""
    energy_npv_kwh = energy_kwh_yr * terms.discounting.annuity
    peak_kw = energy_kwh_yr / (HOURS_A_YEAR * terms.load_factor)
    saving_npv = energy_npv_kwh * (lcoe_minigrid - terms.energy_cost_kwh)
    stakes = Stakes(saving_npv, peak_kw, terms.line_npv_per_m)

    first = 1.0 if selection is Selection.CONNECT_ALL else 0.25
    extensions = route_everyone(router, progress.part(0, first))
    refused_npv = np.full(len(peak_kw), np.nan)
    if selection is Selection.PUBLISHED:
        extensions, refused_npv = iterate_published(
            router, extensions, stakes, progress.part(first, 1)
        )
    elif selection is Selection.LEAST_COST:
        extensions = select_least_cost(router, extensions, stakes, progress.part(first, 1))
        refused_npv = stakes.spur_cost(router, extensions)

    served, segment_npv = extensions.served, stakes.line_cost(extensions)
    line_npv = np.where(served, allocate_by_peak(extensions, peak_kw, segment_npv), 0.0)
    # Energy is charged once, not on every upstream segment as equation 5 would have it.
    lines_kwh = ratio(np.where(served, line_npv, refused_npv), energy_npv_kwh)
    return VillageSupply(
        extensions=extensions,
        segment_npv=segment_npv,
        energy_kwh_yr=energy_kwh_yr,
        peak_kw=peak_kw,
        line_npv=line_npv,
        lcoe_grid=terms.energy_cost_kwh + lines_kwh,
        lcoe_minigrid=lcoe_minigrid,
        cost_npv=line_npv + energy_npv_kwh * np.where(served, terms.energy_cost_kwh, lcoe_minigrid),
    )
