"""An estimate of the simulation, for all sizes of one load shape.

A system twice as large on twice the load runs the same hours. So one grid of designs, simulated
once, tells how any design works for any energy, yield and year of growth.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...arrays import FloatArray
from ...progress import SILENT, Progress
from ...scenario.model import Scenario
from ...scenario.options import BATTERY, DIESEL, PV, WIND, Part
from .cases import Cases
from .dispatch import Operation, simulate

# In multiples of `Cases.natural_sizes`. The far ends serve loads below the smallest units.
_SOURCE = np.r_[0, 0.2, 0.4, 0.6, np.arange(8, 17) / 10, 1.8, 2, 2.3, 2.7, 3.2, 4, 5.5, 8, 15, 60]
_AXES = {
    PV: _SOURCE,
    WIND: _SOURCE,
    BATTERY: np.r_[0, 0.04, np.arange(1, 13) / 10, 1.4, 1.7, 2.1, 2.7, 4, 7, 20],
    DIESEL: np.r_[0.001, np.arange(1, 9) / 10, 1, 1.4, 2.2, 4, 10, 40, 1e6],
}
_POINTS_A_STEP = {1: 8.0, 2: 2.0, 3: 1.0, 4: 0.5}


@dataclass(frozen=True)
class Surface:
    parts: tuple[Part, ...]
    axes: list[FloatArray]
    values: FloatArray
    """The fields of `Operation` for one kWh a year, then one axis for each part."""

    @classmethod
    def simulated(
        cls, cases: Cases, parts: tuple[Part, ...], scenario: Scenario, progress: Progress = SILENT
    ) -> Surface:
        """For the load shape and weather of `cases`."""
        unit = Cases.of(np.ones(1), cases.load_shape[0], cases.pv_kw_per_kwp, cases.wind_kw_per_kw)
        axes = []
        for part in parts:
            steps = len(_AXES[part]) - 1
            at = np.linspace(0, steps, int(steps * _POINTS_A_STEP[len(parts)]) + 1)
            axes.append(np.interp(at, np.arange(steps + 1), _AXES[part]))
        points = np.array(np.meshgrid(*axes, indexing="ij"))
        sizes = np.zeros((len(Part), 1, points[0].size))
        sizes[list(parts), 0] = points.reshape(len(parts), -1) * unit.natural_sizes()[list(parts)]
        values = np.array(list(vars(simulate(unit, sizes, scenario, progress)).values()))
        return cls(parts, axes, values.reshape(-1, *points[0].shape))

    def __call__(self, cases: Cases, sizes: FloatArray, scenario: Scenario) -> Operation:
        natural = cases.natural_sizes()
        at = [sizes[part] / natural[part][:, None] for part in self.parts]
        discharge, diesel, hours, unserved = interpolate(self.values, self.axes, at)
        energy, runs = cases.energy_kwh_yr[:, None], sizes[DIESEL] > 0
        return Operation(
            discharge * energy, diesel * energy * runs, hours * runs, unserved * energy
        )


def interpolate(
    values: FloatArray, axes: Sequence[FloatArray], at: Sequence[FloatArray]
) -> FloatArray:
    """Multilinear interpolation along all but the first axis, level beyond the ends.

    A NaN spreads only to the points that lean on it.
    """
    flat = values.reshape(len(values), -1)
    sides = []
    stride = flat.shape[1]
    for axis, place in zip(axes, at):
        stride //= len(axis)
        if len(axis) > 1:
            position = np.interp(place, axis, np.arange(len(axis)))
            low = position.astype(np.intp)
            share = position - low
            sides.append(((low * stride, 1 - share), ((low + (share > 0)) * stride, share)))
    result = np.zeros((len(values), *np.shape(at[0])))
    for corner in product(*sides):
        index, weight = np.zeros(result.shape[1:], np.intp), np.ones(result.shape[1:])
        for offset, share in corner:
            index += offset
            weight *= share
        result += flat.take(index, axis=1) * weight
    return result
