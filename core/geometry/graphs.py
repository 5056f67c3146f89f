"""Neighbour graphs on points: Delaunay edges, spanning forests and components."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix, csgraph
from scipy.spatial import Delaunay, QhullError, cKDTree

from ..arrays import NONE, FloatArray, IntArray, members_by_label
from ..progress import SILENT, Progress
from .plane import distance

NO_EDGES: IntArray = np.empty((0, 2), dtype=np.int64)
_FAR_CORNERS = np.array([[-7.0, -5.0], [8.0, -4.5], [0.5, 9.0]])
_FEW_POINTS = 2000
_POINTS_WORTH_WATCHING = 50_000
_WATCH_S = 0.1


@dataclass(frozen=True)
class Mesh:
    """A Delaunay triangulation. Indices from `len(vertex)` up are added outer corners."""

    xy: FloatArray
    triangles: IntArray
    neighbours: IntArray
    """The three triangles beside each; -1 outside."""
    vertex: IntArray
    """The point that stands for each point: itself, or an earlier one in the same place."""


def triangulate(
    xy: FloatArray, enclosing: FloatArray | None = None, progress: Progress = SILENT
) -> Mesh:
    """Triangulate one or more points, which may coincide or lie in a row.

    With `enclosing` points, far corners are added so that the mesh covers those too. The corners
    remove no edge of a minimum spanning tree.
    """
    count = len(xy)
    origin = xy.mean(axis=0)
    places = np.ascontiguousarray(xy.round(5), dtype=float).view(complex)[:, 0]
    _, first, inverse = np.unique(places, return_index=True, return_inverse=True)
    mesh = _qhull(xy.take(first, axis=0) - origin, progress) if enclosing is None else None
    index, all_xy = first, xy
    if mesh is None:
        covered = xy if enclosing is None else np.concatenate([xy, enclosing])
        corners = origin + _FAR_CORNERS * max(distance(origin, covered).max(), 1.0)
        index, all_xy = np.append(first, count + np.arange(3)), np.concatenate([xy, corners])
        mesh = _delaunay(all_xy[index] - origin, progress)
    # Qhull leaves out points that it cannot tell from a neighbour.
    stand_in = index.copy()
    stand_in[mesh.coplanar[:, 0]] = index[mesh.coplanar[:, 2]]
    return Mesh(all_xy, index[mesh.simplices], mesh.neighbors, stand_in[inverse])


def _delaunay(xy: FloatArray, progress: Progress) -> Any:
    """Qhull cannot be stopped, so a long run gets a thread, which a cancel leaves to end alone."""
    if len(xy) < _POINTS_WORTH_WATCHING:
        return Delaunay(xy)
    progress.check()
    pool = ThreadPoolExecutor(1)
    running = pool.submit(Delaunay, xy)
    pool.shutdown(wait=False)
    while not wait([running], _WATCH_S).done:
        progress.check()
    return running.result()


def _qhull(xy: FloatArray, progress: Progress) -> Any:
    """The triangulation, or None where the points are too near a row for Qhull to be right."""
    if len(xy) < 3:
        return None
    centred = xy - xy.sum(axis=0) / len(xy)
    (along_x, across), (_, along_y) = (centred.T @ centred).tolist()
    # The determinant over the squared trace is about the ratio of the two variances.
    if along_x * along_y - across**2 < 1e-10 * (along_x + along_y) ** 2:
        return None
    try:
        mesh = _delaunay(xy, progress)
    except QhullError:
        return None
    return mesh if len(mesh.coplanar) == 0 and mesh.simplices.max() < len(xy) else None


def delaunay_edges(xy: FloatArray, progress: Progress = SILENT) -> IntArray:
    """The Delaunay edges, lower index first. Coincident points are joined to each other."""
    count = len(xy)
    if count <= 3:
        return np.array(list(combinations(range(count), 2)), dtype=np.int64).reshape(-1, 2)
    mesh = triangulate(xy, progress=progress)
    # Each side is listed once, by the later of its two triangles.
    is_listed = mesh.neighbours < np.arange(len(mesh.triangles))[:, None]
    twins = np.flatnonzero(mesh.vertex != np.arange(count))
    one = np.concatenate([mesh.triangles.take((1, 2, 0), axis=1)[is_listed], mesh.vertex[twins]])
    other = np.concatenate([mesh.triangles.take((2, 0, 1), axis=1)[is_listed], twins])
    low, high = np.minimum(one, other), np.maximum(one, other)
    return np.column_stack([low, high]).compress(high < count, axis=0)


def delaunay_edges_within(xy: FloatArray, label: IntArray, progress: Progress = SILENT) -> IntArray:
    """The Delaunay edges of each labelled group, triangulated on its own."""
    groups = members_by_label(label)
    edges = [NO_EDGES]
    for done, members in enumerate(groups):
        progress.step(done / len(groups))
        edges.append(members[delaunay_edges(xy.take(members, axis=0), progress)])
    return np.concatenate(edges)


def spanning_forest(count: int, edges: IntArray, *weights: FloatArray) -> IntArray:
    """Indices into `edges` of the minimum spanning forest, lightest first.

    Later `weights` break the ties of earlier ones, then the ends' indices do. With no weights,
    the edges come lightest first. Edges are distinct.
    """
    keys = (edges[:, 1], edges[:, 0], *reversed(weights))
    order = np.lexsort(keys) if weights else np.arange(len(edges))
    # Ranks stand in for weights: SciPy reads a zero as no edge and breaks ties its own way.
    forest = csgraph.minimum_spanning_tree(
        _graph(count, edges.take(order, axis=0), np.arange(1.0, len(order) + 1))
    )
    return order[np.sort(forest.data).astype(np.int64) - 1]


def components(count: int, edges: IntArray) -> IntArray:
    """Each of `count` nodes' connected component, numbered from 0."""
    graph = _graph(count, edges, np.ones(len(edges)))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], dtype=np.int64)


def occupied_cells(xy: FloatArray, side_m: float) -> tuple[FloatArray, IntArray, IntArray]:
    """The (column, row) of each square with points, its first point, and each point's square."""
    cells = np.floor(xy / side_m)
    _, first, cell = np.unique(
        cells[:, 0] + 1j * cells[:, 1], return_index=True, return_inverse=True
    )
    return cells[first], first, cell


def batches_of_groups(label: IntArray, size: int = 30_000) -> list[IntArray]:
    """The labelled points in batches of whole groups, of about `size` where groups allow."""
    counts = np.bincount(label + 1, minlength=1)[1:]
    batch = np.unique(np.cumsum(counts) // size, return_inverse=True)[1]
    return [one for one in members_by_label(np.append(batch, NONE)[label]) if len(one)]


def components_within(xy: FloatArray, reach_m: float, progress: Progress = SILENT) -> IntArray:
    """Group points that a chain of steps of at most `reach_m` joins: single linkage."""
    # Points in one cell are within reach of each other, so one point stands for each cell. Only
    # where that leaves near cells apart are all their points triangulated.
    cells, first, cell = occupied_cells(xy, max(reach_m * 0.707, 1e-7))

    def within_reach(pairs: IntArray) -> IntArray:
        return cell[pairs[distance(xy[pairs[:, 0]], xy[pairs[:, 1]]) <= reach_m]]

    near = cKDTree(cells).query_pairs(2, p=np.inf, output_type="ndarray")
    label = components(len(first), within_reach(first[near]))
    unsure = np.flatnonzero(np.isin(cell, near[label[near[:, 0]] != label[near[:, 1]]]))
    # Qhull is quicker for each point on few of them, and no step leaves a set of near cells.
    joins = [NO_EDGES]
    for batch in batches_of_groups(components(len(first), near)[cell[unsure]], _FEW_POINTS):
        progress.check()
        points = unsure[batch]
        joins.append(label[within_reach(points[delaunay_edges(xy[points], progress)])])
    return components(len(first), np.concatenate(joins))[label[cell]]


def _graph(count: int, edges: IntArray, weight: FloatArray) -> Any:
    ends = edges.astype(np.int32)
    return coo_matrix((weight, (ends[:, 0], ends[:, 1])), shape=(count, count)).tocsr()
