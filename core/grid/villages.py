"""Grid routing and cost allocation for villages with a known mini-grid LCOE.

Ceccato et al. (2025), algorithm 2, doi:10.3390/en18071784.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import FloatArray, ratio
from ..choices import MINIGRID_CAPITAL_SHARE, VILLAGE_LOAD_FACTOR
from ..geometry.outlines import Extents
from ..progress import SILENT, Progress
from ..scenario.model import Scenario
from ..scenario.options import Options
from ..series.year import HOURS_A_YEAR
from ..supply.grid import grid_supply
from .allocation import allocate_by_peak
from .build_order import BuildOrder, build_order
from .design.designer import GridDesign
from .extend import Selection, extend_grid
from .interconnection import Pools, interconnect
from .lines import Extensions
from .routing.router import Router
from .rules import must_connect, warn_if_rule_is_idle
from .substations import NO_SUBSTATIONS, Substations


@dataclass(frozen=True)
class Villages:
    """Each village's demand, and what a mini-grid costs there."""

    energy_kwh_yr: FloatArray
    lcoe_minigrid: FloatArray
    connections: FloatArray
    load_factor: float = VILLAGE_LOAD_FACTOR
    site_npv: float = 0.0
    """The fixed cost of a generation site, on top of the LCOE."""
    capital_share: float = MINIGRID_CAPITAL_SHARE
    """The part of a mini-grid's present cost that is invested at the start."""

    @property
    def peak_kw(self) -> FloatArray:
        return self.energy_kwh_yr / (HOURS_A_YEAR * self.load_factor)


@dataclass(frozen=True)
class VillageSupply:
    """Each village's supply, and the lines built."""

    design: GridDesign
    pools: Pools
    order: BuildOrder
    line_npv: FloatArray
    """The village's share of the grid's new lines; zero off the grid."""
    substation_npv: FloatArray
    losses_npv: FloatArray
    lcoe_grid: FloatArray
    """For a village left off the grid, the figure that ruled it out; NaN if it cannot join."""
    lcoe_minigrid: FloatArray
    cost_npv: FloatArray
    """The village's whole present cost under the supply chosen."""
    investment: FloatArray
    bound_npv: float | None
    """From the MILP: no plan on its candidate lines costs less, before mini-grids are linked."""

    @property
    def extensions(self) -> Extensions:
        return self.design.extensions

    @property
    def gap_pct(self) -> float | None:
        """How far the plan, before mini-grids are linked, may be from the least cost."""
        if self.bound_npv is None:
            return None
        total = float(self.cost_npv.sum() + self.pools.saving_yr.sum() * self.design.works.annuity)
        return 100 * max(1 - self.bound_npv / total, 0.0) if total else 0.0


def supply_villages(
    router: Router,
    villages: Villages,
    scenario: Scenario,
    selection: Selection = Selection.LEAST_COST,
    substations: Substations = NO_SUBSTATIONS,
    link_minigrids: bool = False,
    progress: Progress = SILENT,
    extents: Extents | None = None,
) -> VillageSupply:
    """Decide between the grid and a mini-grid for each of the router's villages."""
    # As in the paper, lines last exactly the horizon: no replacement and no salvage.
    grid = replace(scenario.grid, life_yr=scenario.finance.years)
    if not grid.full_costs_in_routing:
        grid = replace(
            grid, upstream_loss_pct=0, capacity_cost_kw=0, customer_cost_yr=0, co2_kg_kwh=0
        )
    scenario, annuity = replace(scenario, grid=grid), scenario.finance.discounting.annuity
    energy_kwh_yr, peak_kw = villages.energy_kwh_yr, villages.peak_kw
    upstream = grid_supply(energy_kwh_yr, peak_kw, villages.connections, scenario)
    site_yr, energy_yr = villages.site_npv / annuity, upstream.cost_yr
    generation_yr = energy_kwh_yr * villages.lcoe_minigrid
    minigrid_yr = generation_yr + site_yr * (energy_kwh_yr > 0)
    warn_if_rule_is_idle(
        router.sources, substations, replace(scenario, options=Options()), progress
    )
    design = extend_grid(
        router,
        minigrid_yr - energy_yr,
        peak_kw,
        energy_kwh_yr,
        scenario,
        substations,
        progress.part(0, 0.9),
        selection,
        must_connect(router.xy, router.sources, substations, router.plane, scenario, extents),
    )
    assets, served, rest = design.works, design.served, progress.part(0.9, 0.9)
    pools = interconnect(
        router.xy,
        router,
        ~served & (energy_kwh_yr > 0) & link_minigrids,
        generation_yr[:, None],
        lambda loads: loads[:, 0] + site_yr,
        peak_kw,
        energy_kwh_yr,
        scenario,
        rest,
    )

    def share(amount: FloatArray) -> FloatArray:
        return np.where(served, allocate_by_peak(assets.extensions, peak_kw, amount), 0.0)

    assets_yr, off_grid_yr = share(assets.total.cost_yr), minigrid_yr - pools.saving_yr
    plant_npv = annuity * (off_grid_yr - pools.to_places(pools.links.cost_yr))
    own = ~served * (plant_npv * villages.capital_share + pools.to_places(pools.links.investment))
    # Energy is charged once, not on every upstream segment as equation 5 would have it.
    assets_kwh = ratio(np.where(served, assets_yr, design.cost.cost_yr), energy_kwh_yr)
    bound_yr = design.bound_yr
    return VillageSupply(
        design=design,
        pools=pools,
        order=build_order(
            assets, own, villages.connections, grid.yearly_budgets, pools.label, rest
        ),
        line_npv=annuity * share(assets.lines.cost_yr),
        substation_npv=annuity * share(assets.substations.cost_yr),
        losses_npv=annuity * share(assets.losses_yr),
        lcoe_grid=ratio(energy_yr, energy_kwh_yr) + assets_kwh,
        lcoe_minigrid=villages.lcoe_minigrid + ratio(off_grid_yr - generation_yr, energy_kwh_yr, 0),
        cost_npv=annuity * np.where(served, energy_yr + assets_yr, off_grid_yr),
        investment=own + share(assets.total.investment) + served * upstream.investment,
        bound_npv=None if bound_yr is None else annuity * (minigrid_yr.sum() - bound_yr),
    )
