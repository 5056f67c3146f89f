"""A graph of lines that could be built: routes already drawn, and straight lines between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import NONE, BoolArray, FloatArray, IntArray, sum_by_label
from ...geometry.graphs import NO_EDGES, delaunay_edges, spanning_forest
from ...geometry.plane import Plane
from ...geometry.segments import SegmentIndex
from ...progress import SILENT, Progress
from ...tree import RadialTree
from ..lines import Extensions
from ..routing.router import Router
from ..substations import Substations
from .reduction import reduced_prize_tree

_SUBSTATIONS_TRIED = 3


@dataclass(frozen=True)
class Candidates:
    """A graph of candidate lines. Its first nodes are the villages, and the next the substations.

    A line joins two nodes, by one or more straight pieces.
    """

    xy: FloatArray
    is_source: BoolArray
    villages: int
    ends: IntArray
    """Each line's two nodes. A source is always the first."""
    pieces: IntArray
    piece_line: IntArray
    piece_priced_m: FloatArray
    plane: Plane

    @property
    def priced_m(self) -> FloatArray:
        return sum_by_label(self.piece_line, self.piece_priced_m, len(self.ends))

    @property
    def length_m(self) -> FloatArray:
        piece_m = self.plane.length_m(self.xy[self.pieces[:, 0]], self.xy[self.pieces[:, 1]])
        return sum_by_label(self.piece_line, piece_m, len(self.ends))

    def build(self, lines: IntArray, served: BoolArray) -> Extensions:
        """The given lines, which form a forest, serving those of the villages that they reach."""
        built = np.isin(self.piece_line, lines)
        used, pieces = np.unique(self.pieces[built].ravel(), return_inverse=True)
        pieces, count, is_source = pieces.reshape(-1, 2), len(used), self.is_source[used]
        tree = RadialTree.from_edges(count, pieces, np.flatnonzero(is_source))
        fed = np.where(tree.parent[pieces[:, 1]] == pieces[:, 0], pieces[:, 1], pieces[:, 0])
        priced_m = sum_by_label(fed, self.piece_priced_m[built], count)
        reached = np.flatnonzero((used < self.villages) & is_source[tree.root])
        node = np.full(self.villages, NONE)
        node[used[reached]] = np.where(served[used[reached]], reached, NONE)
        return Extensions.drawn(tree.parent, self.xy[used], priced_m, node, self.plane).tidied()

    def with_straight(self, router: Router, ends: IntArray) -> Candidates:
        """With straight lines between these pairs of nodes too, where nothing blocks them."""
        priced_m = router.price_m(self.xy[ends]) if len(ends) else np.empty(0)
        ends, priced_m = ends[np.isfinite(priced_m)], priced_m[np.isfinite(priced_m)]
        return replace(
            self,
            ends=np.concatenate([self.ends, ends]),
            pieces=np.concatenate([self.pieces, ends]),
            piece_line=np.append(self.piece_line, len(self.ends) + np.arange(len(ends))),
            piece_priced_m=np.append(self.piece_priced_m, priced_m),
        )

    def paying_lines(self, prize_m: FloatArray, progress: Progress = SILENT) -> IntArray:
        """The lines of a prize-collecting forest; each village can pay for `prize_m` of line."""
        ends = np.where(self.is_source[self.ends], len(self.xy), self.ends)
        prize_m = np.append(prize_m, np.zeros(len(self.xy) + 1 - self.villages))
        return reduced_prize_tree(ends, np.round(self.priced_m, 4), prize_m, progress)

    def spanning_lines(self, first: IntArray | None = None) -> IntArray:
        """The cheapest lines that join every node to some source, starting from the `first`."""
        ends = np.sort(np.where(self.is_source[self.ends], len(self.xy), self.ends), axis=1)
        priced_m = np.round(self.priced_m, 4)
        if first is not None:
            priced_m[first] = -1
        order = np.argsort(priced_m, kind="stable")
        pair = ends[order, 0].astype(np.int64) * (len(self.xy) + 1) + ends[order, 1]
        distinct = order[np.unique(pair, return_index=True)[1]]
        return distinct[spanning_forest(len(self.xy) + 1, ends[distinct], priced_m[distinct])]


def candidate_lines(
    router: Router,
    villages: BoolArray,
    routes: Sequence[Extensions],
    substations: Substations,
    usable: BoolArray,
) -> Candidates:
    """The `routes`, and straight lines from their forks and the `villages` to their neighbours.

    Neighbours are those of the Delaunay triangulation, the nearest point of the grid, and the
    nearest few of the `usable` substations that have a cost or a capacity.
    """
    graph = _Graph(router, substations)
    keys = [np.flatnonzero(villages), *(graph.add_routes(one) for one in routes)]
    key = np.unique(np.concatenate(keys))
    key_xy = np.concatenate(graph.xy)[key]
    straight = [key[delaunay_edges(key_xy)]]
    free = substations.free_of(router.sources)
    if len(free) and len(key):
        tap_xy = SegmentIndex(free).nearest(key_xy)[1]
        straight.append(np.column_stack([graph.add_sources(tap_xy), key]))
    available = np.flatnonzero(usable & substations.matters)
    if len(available) and len(key):
        ranks = list(range(1, min(_SUBSTATIONS_TRIED, len(available)) + 1))
        near = available[cKDTree(substations.xy[available]).query(key_xy, k=ranks)[1]]
        straight.append(np.column_stack([len(villages) + near.ravel(), key.repeat(len(ranks))]))
    ends, pieces, piece_line, piece_priced_m = (np.concatenate(part) for part in zip(*graph.lines))
    xy, is_source = np.concatenate(graph.xy), np.concatenate(graph.is_source)
    return Candidates(
        xy, is_source, len(villages), ends, pieces, piece_line, piece_priced_m, router.plane
    ).with_straight(router, np.concatenate(straight))


class _Graph:
    def __init__(self, router: Router, substations: Substations) -> None:
        self.substations, self.villages = substations, len(router.xy)
        self.xy = [router.xy, substations.xy]
        self.is_source = [
            np.zeros(self.villages, dtype=bool),
            np.ones(len(substations), dtype=bool),
        ]
        self.lines: list[tuple[IntArray, IntArray, IntArray, FloatArray]] = []
        self.add_straight(NO_EDGES, np.empty(0))

    def add_nodes(self, xy: FloatArray, is_source: bool) -> IntArray:
        first = sum(map(len, self.xy))
        self.xy.append(xy)
        self.is_source.append(np.full(len(xy), is_source))
        return first + np.arange(len(xy))

    def add_sources(self, xy: FloatArray) -> IntArray:
        at = self.substations.at(xy)
        is_substation = np.append(self.substations.matters, False)[at]
        return np.where(is_substation, self.villages + at, self.add_nodes(xy, True))

    def add_lines(
        self, ends: IntArray, pieces: IntArray, piece_line: IntArray, priced_m: FloatArray
    ) -> None:
        first = sum(len(lines[0]) for lines in self.lines)
        self.lines.append((ends, pieces, first + piece_line, priced_m))

    def add_straight(self, ends: IntArray, priced_m: FloatArray) -> None:
        self.add_lines(ends, ends, np.arange(len(ends)), priced_m)

    def add_routes(self, routes: Extensions) -> IntArray:
        """Add a line for each run between forks, villages and sources; returns the first two."""
        tree, xy = routes.network.tree, routes.network.xy
        served = np.flatnonzero(routes.served)
        index = self.add_nodes(xy, False)
        is_key = np.bincount(tree.parent + 1, minlength=len(tree) + 1)[1:] != 1
        index[routes.node[served]], is_key[routes.node[served]] = served, True
        index[tree.is_root], is_key[tree.is_root] = self.add_sources(xy[tree.is_root]), True
        sharing = served[index[routes.node[served]] != served]
        ends = np.column_stack([index[routes.node[sharing]], sharing])
        self.add_straight(ends, np.zeros(len(ends)))

        fed = np.flatnonzero(~tree.is_root)
        is_first = np.append(is_key, False)[tree.parent]
        first, last = tree.nearest_upstream(is_first), fed[is_key[fed]]
        line = np.full(len(tree), NONE)
        line[first[last]] = np.arange(len(last))
        self.add_lines(
            index[np.column_stack([tree.parent[first[last]], last])],
            index[np.column_stack([tree.parent[fed], fed])],
            line[first[fed]],
            routes.priced_m[fed],
        )
        return index[last]
