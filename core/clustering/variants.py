"""The seven variants of RElect_MGEC, and the first phase of each.

Torres-Pérez et al. (2024), table 3, doi:10.1016/j.engappai.2024.109249.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..arrays import FloatArray, IntArray
from ..choices import VARIANTS, Explorer
from ..geometry.graphs import components, delaunay_edges, spanning_forest
from ..geometry.plane import distance
from ..progress import SILENT, Progress
from ..scenario.clustering import Clustering
from ..settlements.dbscan import dbscan
from .kmeans import kmeans

# Searches go in steps of √2: Eps from the given one, and the groups' mean size from MinCons.
_SEARCH_STEPS = {
    Explorer.DBSCAN: range(2, -11, -1),
    Explorer.KMEANS: range(4, -3, -1),
    Explorer.LINKAGE: range(4, -7, -1),
}


def candidates(limits: Clustering, power_w: FloatArray) -> list[Clustering]:
    """Copies of `limits` with each Eps or NC that is to be tried for its variant."""
    variant = VARIANTS[limits.variant]
    if variant.explorer is Explorer.NOTHING or (variant.uses_buc and not variant.needs_groups):
        return [limits]
    factors = [2 ** (step / 2) for step in _SEARCH_STEPS[variant.explorer]]
    if not variant.needs_groups:
        all_eps_m = (float(np.clip(round(limits.eps_m * one), 1, 1e12)) for one in factors)
        return [replace(limits, eps_m=eps_m) for eps_m in dict.fromkeys(all_eps_m)]
    if limits.groups:
        return [limits]
    if variant.uses_buc:
        counts = [power_w[power_w < limits.pot_max_w].sum() / (limits.pot_max_w or math.inf)]
    else:
        counts = [len(power_w) / (limits.min_consumers * one) for one in factors]
    whole = (max(min(math.ceil(count), len(power_w)), 1) for count in counts)
    return [replace(limits, groups=groups) for groups in dict.fromkeys(whole)]


def explore(xy: FloatArray, limits: Clustering, progress: Progress) -> IntArray:
    """Phase 1: each consumer's potential cluster, or `NONE`."""
    explorer = VARIANTS[limits.variant].explorer
    if explorer is Explorer.NOTHING or not len(xy):
        return np.zeros(len(xy), dtype=np.int64)
    if explorer is Explorer.DBSCAN:
        return dbscan(xy, limits.eps_m, limits.min_consumers, progress)
    if explorer is Explorer.KMEANS:
        return kmeans(xy, limits.groups, limits.seed, progress)
    return single_linkage(xy, limits.groups, progress)


def single_linkage(xy: FloatArray, groups: int, progress: Progress = SILENT) -> IntArray:
    """Each point's label after the minimum spanning tree is cut into `groups` at its long edges."""
    edges = delaunay_edges(xy, progress)
    rounded_m = np.round(distance(xy[edges[:, 0]], xy[edges[:, 1]]), 5)
    shortest_first = spanning_forest(len(xy), edges, rounded_m)
    return components(len(xy), edges[shortest_first[: max(len(xy) - groups, 0)]])
