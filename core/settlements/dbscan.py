"""DBSCAN whose memory does not grow with the number of neighbours."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import NONE, BoolArray, FloatArray, IntArray, renumber
from ..geometry.graphs import components_within
from ..progress import SILENT, Progress

_POINTS_AT_ONCE = 50_000


def dbscan(xy: FloatArray, eps_m: float, min_points: int, progress: Progress = SILENT) -> IntArray:
    """Label points by density; noise is `NONE`.

    A core point has `min_points` within `eps_m`, itself included. No neighbour list is ever
    held: one k-th neighbour distance finds the cores, and their Delaunay edges join them. A
    border point joins its nearest core, so row order does not matter.
    """
    is_core = _has_neighbours(xy, eps_m, min_points, progress.part(0, 0.5))
    label = np.full(len(xy), NONE)
    if is_core.any():
        core_label = components_within(xy[is_core], eps_m)
        progress.step(0.9)
        gap_m, nearest = cKDTree(xy[is_core]).query(xy[~is_core])
        label[is_core] = core_label
        label[~is_core] = np.where(gap_m <= eps_m, core_label[nearest], NONE)
    return renumber(label)


def _has_neighbours(xy: FloatArray, eps_m: float, count: int, progress: Progress) -> BoolArray:
    enough = np.zeros(len(xy), dtype=bool)
    if count > len(xy):
        return enough
    tree = cKDTree(xy)
    for start in range(0, len(xy), _POINTS_AT_ONCE):
        progress.step(start / len(xy))
        rows = slice(start, start + _POINTS_AT_ONCE)
        gap_m = tree.query(xy[rows], k=[count], distance_upper_bound=eps_m * 1.001 + 1e-6)[0]
        enough[rows] = gap_m[:, 0] <= eps_m
    return enough
