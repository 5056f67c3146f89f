"""Hour-by-hour operation of many PV, battery and diesel designs at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from ..progress import SILENT, Progress
from ..scenario.model import Scenario


@dataclass(frozen=True)
class Designs:
    """Candidate systems, one entry each, and the yearly energy that each must serve."""

    energy_kwh_yr: FloatArray
    pv_kw: FloatArray
    battery_kwh: FloatArray
    diesel_kw: FloatArray


@dataclass(frozen=True)
class Operation:
    """Each design's year."""

    discharge_kwh_yr: FloatArray
    diesel_kwh_yr: FloatArray
    diesel_h_yr: FloatArray
    unserved_kwh_yr: FloatArray


def simulate(
    designs: Designs,
    load_shape: FloatArray,
    pv_kw_per_kwp: FloatArray,
    scenario: Scenario,
    progress: Progress = SILENT,
) -> Operation:
    """Serve each hour from PV, then the battery, then the genset.

    The genset never runs below its minimum load; its surplus spares or charges the battery. The
    battery starts empty, so that no energy is free.
    """
    # The store is counted as the energy it can deliver, so all losses fall on charging.
    round_trip = scenario.battery.round_trip_pct / 100
    usable_kwh = designs.battery_kwh * scenario.battery.depth_pct / 100 * np.sqrt(round_trip)
    least_kw = designs.diesel_kw * scenario.diesel.min_load_pct / 100
    stored, discharge, diesel, running, unserved = np.zeros((5, len(usable_kwh)))
    for hour, (load, sun) in enumerate(zip(load_shape.tolist(), pv_kw_per_kwp.tolist())):
        if hour % 1024 == 0:
            progress.step(hour / len(load_shape))
        need_kw = load * designs.energy_kwh_yr - sun * designs.pv_kw
        runs = need_kw > stored
        genset_kw = np.minimum(np.maximum(need_kw - stored, least_kw), designs.diesel_kw) * runs
        need_kw -= genset_kw
        deficit_kw = np.maximum(need_kw, 0)
        drawn_kw = np.minimum(deficit_kw, stored)
        stored = np.minimum(stored - drawn_kw + (deficit_kw - need_kw) * round_trip, usable_kwh)
        discharge += drawn_kw
        diesel += genset_kw
        running += runs
        unserved += deficit_kw - drawn_kw
    return Operation(discharge, diesel, running * (designs.diesel_kw > 0), unserved)
