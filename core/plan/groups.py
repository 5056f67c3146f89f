"""From the networks of any grouping to a priced plan. Every method ends here."""

from __future__ import annotations

import numpy as np

from ..arrays import NONE
from ..lv.model import LvDesigns
from ..progress import SILENT, Progress
from ..scenario.model import Scenario
from ..supply.loads import Loads
from ..supply.offer import Offer
from ..supply.option import Mode, cheapest
from .model import Plan, Study
from .options import grid_options, minigrid_options
from .own import standalone_supply
from .pooling import pooled_options


def plan_networks(
    study: Study, scenario: Scenario, offer: Offer, networks: LvDesigns, progress: Progress = SILENT
) -> Plan:
    """Cost every off-grid option, extend the grid where it beats them, and link mini-grids."""
    loads = Loads.of(study.consumers, networks.label, networks.site_xy)
    own, options = standalone_supply(study.consumers, networks.label, offer, progress.part(0, 0.1))
    options += minigrid_options(networks, loads, offer, progress.part(0.1, 0.2))
    choice, off_grid_yr = cheapest(options)
    on_grid, grid = grid_options(
        study, scenario, networks, loads, off_grid_yr, progress.part(0.2, 0.9)
    )
    choice[grid.served] = len(options)
    options += on_grid

    can_pool = [option.mode is Mode.MINIGRID and option.hydro_site is None for option in options]
    linked, pools = pooled_options(
        study, offer, networks, loads, np.array(can_pool)[choice], progress.part(0.9, 1)
    )
    if linked:
        choice = np.where(pools.label == NONE, choice, len(options) + cheapest(linked)[0])
    return Plan(study, scenario, offer, networks, options + linked, choice, own, grid, pools)
