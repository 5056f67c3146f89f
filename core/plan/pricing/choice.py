"""From the networks of any grouping to a priced plan. Every method ends here."""

from __future__ import annotations

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray
from ...grid.rules import must_connect, warn_if_rule_is_idle
from ...lv.model import LvDesigns
from ...progress import SILENT, Progress
from ...scenario.model import Scenario
from ...supply.cost_tables import SupplyCostTables
from ...supply.hydro import LineLengths
from ...supply.loads import Loads
from ...supply.option import Mode, Option, cheapest
from ..model import Plan, Study
from ..standalone import standalone_supply
from .densify import Densifier, fed_clusters, with_densified
from .options import grid_options, minigrid_options
from .pooling import pooled_options
from .water import GridOffer, share_water, study_hydro_lines


def plan_networks(
    study: Study,
    scenario: Scenario,
    offer: SupplyCostTables,
    networks: LvDesigns,
    progress: Progress = SILENT,
    most_yr: FloatArray | None = None,
) -> Plan:
    """Cost every off-grid option, extend the grid where it beats them, and link mini-grids.

    `most_yr` caps what each cluster would pay for the grid.
    """
    densifier = Densifier(study, scenario, networks, progress)
    networks = densifier.networks
    loads = Loads.of(study.consumers, networks.label, networks.site_xy)
    own, alone = standalone_supply(study.consumers, networks.label, offer, progress.part(0, 0.1))
    near = _must_connect(study, scenario, progress)
    compulsory = networks.total(near.astype(float)) > 0

    def off_grid(line_m: LineLengths) -> tuple[Option, ...]:
        return alone + minigrid_options(networks, loads, offer, progress.part(0.1, 0.2), line_m)

    def grid_offer(off_grid_yr: FloatArray, is_first: bool) -> GridOffer:
        part = progress.part(0.2, 0.9) if is_first else Progress(is_cancelled=progress.is_cancelled)
        densify_yr, is_fed = densifier.baseline(off_grid_yr, compulsory)
        rival_yr = np.where(is_fed, densify_yr, off_grid_yr)
        if most_yr is not None:
            rival_yr = np.minimum(rival_yr, most_yr)
        return grid_options(study, scenario, networks, loads, rival_yr, part, compulsory & ~is_fed)

    lines = study_hydro_lines(study, networks.site_xy, offer.resources.hydro.xy)
    options, (on_grid, grid) = share_water(len(networks), lines, off_grid, grid_offer)
    choice = cheapest(options)[0]
    densified = densifier.settled(grid.served)
    is_fed = fed_clusters(densified, len(networks))
    left_off = near & ~np.append(grid.served | is_fed, False)[networks.label]
    if left_off.any():
        progress.warn(
            f"{left_off.sum():,} of the {near.sum():,} consumers within "
            f"{scenario.grid.connect_within_km:g} km of the grid are not connected to it: no line "
            "that the study allows reaches them."
        )
    choice[grid.served] = len(options)
    options += on_grid

    can_pool = [option.mode is Mode.MINIGRID and option.hydro_site is None for option in options]
    linked, pools = pooled_options(
        study, offer, networks, loads, np.array(can_pool)[choice] & ~is_fed, progress.part(0.9, 1)
    )
    if linked:
        choice = np.where(pools.label == NONE, choice, len(options) + cheapest(linked)[0])
    own = own.but_for(study.has_power)
    plan = Plan(study, scenario, offer, networks, options + linked, choice, own, grid, pools)
    return with_densified(plan, densified)


def _must_connect(study: Study, scenario: Scenario, progress: Progress) -> BoolArray:
    warn_if_rule_is_idle(study.sources, study.substations, scenario, progress)
    near = must_connect(
        study.consumers.xy, study.sources, study.substations, study.frame.plane, scenario
    )
    return np.asarray(near & ~study.has_power & scenario.options.grid)
