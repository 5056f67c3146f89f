"""RElect_MGEC: clusters for mini-grids and grid extensions, within power and length limits.

Torres-Pérez et al. (2024), section 3.1, doi:10.1016/j.engappai.2024.109249.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import NONE, FloatArray, IntArray, inverse_order, ratio, renumber
from ..geometry.barriers import NO_BARRIERS, Barriers
from ..geometry.graphs import components, delaunay_edges_within
from ..geometry.plane import FLAT, Plane, spatial_order
from ..network import Network
from ..progress import SILENT, Progress
from ..scenario.clustering import Clustering
from ..settlements.dbscan import dbscan
from ..tree import RadialTree
from .buc import merge_bottom_up
from .centre import Links, Reach, find_centre
from .clusters import Clusters


def mgec(
    xy: FloatArray,
    power_w: FloatArray,
    limits: Clustering,
    barriers: Barriers = NO_BARRIERS,
    plane: Plane = FLAT,
    progress: Progress = SILENT,
) -> Clusters:
    """Cluster consumers. Those inside a barrier polygon, or at PotMax or above, stay alone."""
    order = spatial_order(xy, -power_w)
    given_xy, xy, power_w = xy, xy[order], power_w[order]
    max_long_m, pot_max_w = limits.max_long_m or math.inf, limits.pot_max_w or math.inf
    reach = Reach(limits.reach)

    eligible = (power_w < pot_max_w) & ~barriers.contain(xy)
    group = np.full(len(xy), NONE)
    group[eligible] = dbscan(
        xy[eligible], limits.eps_m, limits.min_consumers, progress.part(0, 0.3)
    )

    edges = delaunay_edges_within(xy, group, progress.part(0.3, 0.5))
    length_m = plane.length_m(xy[edges[:, 0]], xy[edges[:, 1]])
    allowed = length_m <= max_long_m
    allowed[allowed] = ~barriers.crossed_by(xy[edges[allowed]])
    edges, length_m = edges[allowed], length_m[allowed]

    # Rounded, so that equal lengths tie whichever CRS they came from.
    rounded_m = np.round(length_m, 5)
    weight = ratio(rounded_m, power_w[edges].sum(axis=1), np.inf)
    by_weight = np.lexsort((edges[:, 1], edges[:, 0], rounded_m, weight))
    edges, length_m = edges[by_weight], length_m[by_weight]
    # RElect_BUC is Kruskal's algorithm with refusals, and part of a valid tree is valid. So where
    # the minimum spanning tree meets the limits whole, that is what comes out.
    active = merge_bottom_up(
        edges, length_m, power_w, max_long_m, pot_max_w, reach, progress.part(0.5, 0.9)
    )
    edges, length_m = edges[active], length_m[active]

    piece = np.where(group == NONE, NONE, components(len(xy), edges))
    label = renumber(piece, limits.min_consumers)
    centre, reach_m = _centres(label, edges, length_m, reach, progress.part(0.9, 1))
    oriented = RadialTree.from_edges(len(xy), order[edges], order[centre])
    network = Network.straight(oriented, given_xy, plane)
    return Clusters(label[inverse_order(order)], order[centre], reach_m, network)


def _centres(
    label: IntArray, edges: IntArray, length_m: FloatArray, reach: Reach, progress: Progress
) -> tuple[IntArray, FloatArray]:
    links: Links = [[] for _ in label]
    for (one, other), line_m in zip(edges.tolist(), length_m.tolist()):
        links[one].append((other, line_m))
        links[other].append((one, line_m))
    labels, first = np.unique(label, return_index=True)
    starts = first[labels != NONE].tolist()
    centre, reach_m = np.zeros(len(starts), dtype=np.int64), np.zeros(len(starts))
    for cluster, start in enumerate(starts):
        progress.step(cluster / len(starts))
        centre[cluster], reach_m[cluster] = find_centre(links, start, reach)
    return centre, reach_m
