"""Look-up tables of generation designs, which clusters and consumers interpolate.

Ciller, Lumbreras and González-García, enhanced off-grid clustering, section 2.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, combine
from ..progress import SILENT, Progress
from ..scenario.model import Scenario
from .pricing import Systems
from .sizing import size_systems

# Doubling from one small home to a town. Beyond both ends, cost is proportional to energy.
_SIZES_KWH_YR = 250.0 * 2.0 ** np.arange(13)


@dataclass(frozen=True)
class LookupTable:
    """The best system for each of some ascending yearly energies."""

    energy_kwh_yr: FloatArray
    systems: Systems

    def at(self, energy_kwh_yr: FloatArray) -> Systems:
        """Interpolate between the nearest two designs; outside the table, scale the nearest."""
        held = np.clip(energy_kwh_yr, self.energy_kwh_yr[0], self.energy_kwh_yr[-1])
        scale = energy_kwh_yr / held
        return combine(lambda at: np.interp(held, self.energy_kwh_yr, at) * scale, self.systems)


@dataclass(frozen=True)
class SupplyTables:
    minigrid: LookupTable
    standalone: LookupTable


def build_tables(
    load_shape: FloatArray,
    pv_kw_per_kwp: FloatArray,
    scenario: Scenario,
    progress: Progress = SILENT,
) -> SupplyTables:
    """Size PV-battery-diesel mini-grids and stand-alone PV."""
    year = (load_shape, pv_kw_per_kwp, scenario)
    minigrids = size_systems(_SIZES_KWH_YR, *year, progress=progress.part(0, 0.6))
    # With no genset there is no smallest unit, so one design scales to every consumer.
    one_size, markup = _SIZES_KWH_YR[:1], scenario.standalone.markup_pct / 100
    standalone = size_systems(one_size, *year, False, markup, progress.part(0.6, 1))
    return SupplyTables(LookupTable(_SIZES_KWH_YR, minigrids), LookupTable(one_size, standalone))
