"""The price of supply from the grid."""

from __future__ import annotations

from ..arrays import FloatArray
from ..costs import Cost
from ..scenario.model import Scenario
from .loads import Loads
from .option import Mode, Option
from .systems import Systems


def grid_option(
    loads: Loads, losses_kwh_yr: FloatArray, equipment: Cost, scenario: Scenario
) -> Option:
    """Energy bought for the loads and the losses, energy lost to outages, and the `equipment`.

    That is the transformer, and whatever lines and meters the caller counts.
    """
    served = scenario.grid.reliability_pct / 100
    unserved_kwh_yr = loads.total_kwh_yr * (1 - served)
    systems = Systems.of(
        len(loads),
        energy_yr=(loads.total_kwh_yr + losses_kwh_yr) * served * scenario.grid.energy_cost_kwh,
        unserved_kwh_yr=unserved_kwh_yr,
        unserved_yr=unserved_kwh_yr * scenario.demand.unserved_cost_kwh,
    )
    return Option("grid", Mode.GRID, systems.cost + equipment, systems)
