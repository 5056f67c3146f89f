"""Hourly load over a year."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import FloatArray

HOURS_A_YEAR = 8760


def yearly_shape(daily_shape: Sequence[float]) -> FloatArray:
    """The load in each hour of a year, in kW for each kWh of yearly energy."""
    load = np.tile(np.asarray(daily_shape, dtype=float), HOURS_A_YEAR // 24)
    return np.asarray(load / load.sum())
