"""Hourly load over a year."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import FloatArray
from ..scenario.demand import Demand

HOURS_A_YEAR = 8760


def yearly_shape(daily_shape: Sequence[float]) -> FloatArray:
    """The load in each hour of a year, in kW for each kWh of yearly energy."""
    load = np.tile(np.asarray(daily_shape, dtype=float), HOURS_A_YEAR // 24)
    return np.asarray(load / load.sum())


def class_shapes(demand: Demand) -> FloatArray:
    """Each class's load in kW for each kWh of yearly energy, in shape (classes, 8760)."""
    return np.array(
        [yearly_shape(one.daily_shape or demand.daily_shape) for one in demand.all_classes]
    )
