"""The least-cost design for each of several demands, by searching over simulated years."""

from __future__ import annotations

from itertools import product

import numpy as np

from ..arrays import FloatArray, combine
from ..progress import SILENT, Progress
from ..scenario.model import Scenario
from .dispatch import Designs, simulate
from .pricing import Systems, price

# Searched in units of the load: PV as a multiple of the array that yields the yearly energy, the
# battery in days of load, the genset as a share of the peak.
_FIRST_GRID = ([0, 0.5, 1, 1.5, 2.2, 3.2], [0, 0.3, 0.7, 1.1, 1.6, 2.4], [0, 0.3, 0.6, 1])
_FIRST_STEP = np.array([0.25, 0.2, 0.15])
_MOVES = np.array(list(product([0, -1, 1, -2, 2], [0, -1, 1, -2, 2], [0, -1, 1])))
_ROUNDS = 4


def size_systems(
    energy_kwh_yr: FloatArray,
    load_shape: FloatArray,
    pv_kw_per_kwp: FloatArray,
    scenario: Scenario,
    with_diesel: bool = True,
    markup: float = 0.0,
    progress: Progress = SILENT,
) -> Systems:
    """Size one system for each positive energy: a coarse grid, then ever finer ones."""
    count = len(energy_kwh_yr)

    def cheapest(points: FloatArray, part: Progress) -> tuple[FloatArray, Systems]:
        energy = np.repeat(energy_kwh_yr, points.shape[1])
        pv, battery, genset = points.reshape(-1, 3).T
        peak_kw = energy * load_shape.max()
        designs = Designs(
            energy,
            pv * energy / max(pv_kw_per_kwp.sum(), 1.0),
            battery * energy / 365,
            np.maximum(genset * peak_kw, scenario.diesel.smallest_kw) * (genset > 0) * with_diesel,
        )
        operation = simulate(designs, load_shape, pv_kw_per_kwp, scenario, part)
        systems = price(designs, operation, peak_kw, markup, scenario)
        best = (
            systems.cost_yr.reshape(count, -1).argmin(axis=1) + np.arange(count) * points.shape[1]
        )
        return points.reshape(-1, 3)[best], combine(lambda column: column[best], systems)

    grid = np.array(list(product(*_FIRST_GRID)))
    best, systems = cheapest(np.tile(grid, (count, 1, 1)), progress.part(0, 1 / (_ROUNDS + 1)))
    for done in range(1, _ROUNDS + 1):
        points = np.maximum(best[:, None] + _MOVES * _FIRST_STEP / 2 ** (done - 1), 0)
        part = progress.part(done / (_ROUNDS + 1), (done + 1) / (_ROUNDS + 1))
        best, systems = cheapest(points, part)
    return systems
