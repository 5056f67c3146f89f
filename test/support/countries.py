"""Large inputs for the benchmarks: each is a frame, buildings and substations, in metres."""

import numpy as np

from benchmarks.measure import tiled
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.shapes import Kind
from support.data import places, segments


def tiled_gulu(copies, gap_m=2000.0):
    frame, gulu, _ = places("gulu/buildings.shp")
    xy = tiled(gulu, copies, gap_m)
    shifts = xy[:: len(gulu)] - gulu[0]
    substations = segments("gulu/substations.shp", frame, Kind.POINT)[:, 0] + shifts[:, None]
    return frame, xy, substations.reshape(-1, 2)


def dense_town(buildings=64_000):
    """Plots of 20 m with no gap anywhere, and a substation in the middle."""
    across = round(buildings**0.5)
    plots = np.column_stack(np.divmod(np.arange(buildings), across)) - across / 2
    xy = 20 * plots + np.random.default_rng(1).uniform(-6, 6, (buildings, 2))
    return Frame(32.3, 2.8), xy, np.zeros((1, 2))
