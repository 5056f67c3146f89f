"""A district's places and sources as a small `SupplyProblem`, and its answers as lines."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ...arrays import NONE, BoolArray, FloatArray, IntArray, sum_by_label
from ...geometry.graphs import spanning_forest
from ...geometry.plane import distance, spatial_order
from ...network.passes import least_by_label
from ...progress import SILENT, Progress
from ..design.designer import MvDesigner
from ..lines import Extensions
from ..pruning import GridSavings
from ..routing.paths.graph import cheapest_by_key
from ..routing.router import Router
from ..routing.straight import StraightRouter
from .assignment import Assignment
from .candidates import candidate_lines
from .supply_areas import SupplyProblem

MOST_PLACES = 300
"""More places than this are joined into blocks, which are served whole."""
_MOST_CHORDS = 5000
_WAYS_AT_ONCE = 1_000_000
_LEAST_BLOCKS_A_SOURCE = 6
# Losses are estimated at nominal voltage, and on lines that are not final.
_LOSS_MARGIN = 1.12


class District:
    """The `villages`, the substations at `yards`, and all of the grid that is free to tap.

    Its graph has a node for each village and fork in spatial order, and then one for each source.
    """

    def __init__(
        self,
        router: Router,
        villages: BoolArray,
        yards: IntArray,
        routes: Sequence[Extensions],
        stakes: GridSavings,
        designer: MvDesigner,
        progress: Progress = SILENT,
    ) -> None:
        self.stakes, self.designer, self.yards = stakes, designer, yards
        substations, count = stakes.substations, len(villages)
        usable = np.isin(np.arange(len(substations)), yards)
        routes = [one.serving(one.served & villages) for one in routes]
        lines = candidate_lines(router, villages, routes, substations, usable)
        inner = np.union1d(lines.ends[~lines.is_source[lines.ends]], np.flatnonzero(villages))
        inner = inner[spatial_order(lines.xy[inner], 1.0 * (inner >= count))]
        self.xy = np.concatenate([lines.xy[inner], substations.xy[yards]])
        self.village = np.where(inner < count, inner, NONE)
        self.per_m = stakes.cost_per_m or 1e-9
        node = np.full(len(lines.xy), NONE)
        node[count + len(substations) :][lines.is_source[count + len(substations) :]] = len(self.xy)
        node[inner], node[count + yards] = np.arange(len(inner)), len(inner) + np.arange(len(yards))
        has_free = bool(np.any(node[lines.ends] == len(self.xy)))
        self.sources = len(inner) + np.arange(len(yards) + has_free)
        self.capacity_kw = np.append(substations.capacity_kw[yards], [np.inf] * has_free)
        self._index(node[lines.ends], lines.priced_m)
        prize_m, peak_kw = self._form_blocks()

        self.lines = lines.with_straight(router, np.append(inner, count + yards)[self._chords()])
        self._index(node[self.lines.ends], self.lines.priced_m)
        # Forks matter where lines follow roads or pass barriers; elsewhere they can be reckoned.
        is_fork = (self.village == NONE) & (not isinstance(router, StraightRouter))
        is_fork &= len(self.places) == np.sum(self.village != NONE)
        self.keys = np.concatenate([self.places, np.flatnonzero(is_fork), self.sources])
        opening = substations.investment[yards] * stakes.cost_per_investment
        self.problem = SupplyProblem(
            self._cheapest_ways(progress),
            prize_m,
            peak_kw,
            self.capacity_kw,
            np.append(opening / self.per_m, [0.0] * has_free),
            None if designer.catalogue is None else self._flow_costs,
        )
        self._key_xy = np.append(self.xy, [[np.nan, np.nan]], axis=0)[self.keys]
        self._hours = designer.energy_kwh_yr[villages].sum() / (stakes.peak_kw[villages].sum() or 1)

    def _index(self, ends: IntArray, priced_m: FloatArray) -> None:
        """Keep the cheapest line between each two nodes, in the order of their `_pair`."""
        line = np.flatnonzero((ends != NONE).all(axis=1) & (ends[:, 0] != ends[:, 1]))
        self.line = line[cheapest_by_key(self._pair(*ends[line].T), priced_m[line])]
        self.ends = np.sort(ends[self.line], axis=1)
        self.priced_m = np.round(priced_m[self.line], 2) + 1e-3

    def _pair(self, one: IntArray, other: IntArray) -> IntArray:
        return np.minimum(one, other).astype(np.int64) * (len(self.xy) + 1) + np.maximum(one, other)

    def _form_blocks(self) -> tuple[FloatArray, FloatArray]:
        """Choose the `places` and each node's `block`; returns the blocks' prizes and peaks."""
        count, is_village = len(self.village), self.village != NONE
        prize_m = is_village * self.stakes.saving[self.village] / self.per_m
        peak_kw = is_village * self.stakes.peak_kw[self.village]
        if is_village.sum() <= MOST_PLACES:
            self.places = np.flatnonzero(is_village)
            self.block = np.where(is_village, np.cumsum(is_village) - 1, NONE)
            return np.round(prize_m[is_village], 2), peak_kw[is_village]
        inner = np.flatnonzero(self.ends[:, 1] < count)
        inner = inner[spanning_forest(count, self.ends[inner], self.priced_m[inner])]
        most_kw = min(
            3 * peak_kw.sum() / MOST_PLACES, np.median(self.capacity_kw) / _LEAST_BLOCKS_A_SOURCE
        )
        label, net_m = _blocks(self.ends[inner], self.priced_m[inner], prize_m, peak_kw, most_kw)
        kept = np.argsort(-net_m, kind="stable")[: min(MOST_PLACES, np.count_nonzero(net_m > 0))]
        number = np.full(count, NONE)
        number[kept] = np.arange(len(kept))
        self.block = number[label]
        members = np.flatnonzero(is_village & (self.block != NONE))
        block, xy = self.block[members], self.xy[members]
        size = np.bincount(block)
        middle = np.column_stack([np.bincount(block, axis) / size for axis in xy.T])
        off_m = np.round(distance(xy, middle[block]), 2)
        self.places = members[least_by_label(block, off_m, len(kept))]
        # The lines between blocks run from middle to middle, partly on the blocks' own lines.
        shared_m = 2 * np.bincount(block, off_m) / size
        return np.round(net_m[kept] + shared_m, 2), sum_by_label(self.block, peak_kw, len(kept))

    def _chords(self) -> IntArray:
        """Pairs to try a straight line between: substations to places, and near places."""
        places, yards = self.places, self.sources[: len(self.yards)]
        apart_m = np.round(distance(self.xy[places, None], self.xy[places]), 2)
        near = np.argsort(apart_m, axis=1, kind="stable")[:, : 2 * _MOST_CHORDS // len(places)]
        is_near = np.zeros(apart_m.shape, dtype=bool)
        np.put_along_axis(is_near, near, True, axis=1)
        spokes = np.column_stack([yards.repeat(len(places)), np.tile(places, len(yards))])
        return np.concatenate([spokes, places[np.argwhere(np.triu(is_near & is_near.T, 1))]])

    def _cheapest_ways(self, progress: Progress) -> FloatArray:
        """The price of the way between any two keys. No way leads through a source."""
        count, inner = len(self.xy) + 1, self.ends[:, 1] < len(self.village)
        tail, head = np.concatenate([self.ends[:, ::-1], self.ends[inner]]).astype(np.int32).T
        graph = coo_matrix(
            (np.append(self.priced_m, self.priced_m[inner]), (tail, head)), (count,) * 2
        )
        graph, rows, before = graph.tocsr(), [], []
        for keys in np.array_split(self.keys, 1 + len(self.keys) * count // _WAYS_AT_ONCE):
            progress.check()
            found_m, found = dijkstra(graph, indices=keys, return_predecessors=True)
            rows.append(found_m[:, self.keys])
            before.append(found)
        way_m, self._before = np.round(np.concatenate(rows), 2), np.concatenate(before)
        return np.asarray(np.minimum(way_m, way_m.T))

    def _flow_costs(
        self, start: IntArray, end: IntArray, flow_kw: FloatArray
    ) -> tuple[float, float]:
        catalogue, priced_m = self.designer.catalogue, self.problem.priced_m[start, end]
        if catalogue is None:
            return 0.0, 0.0
        length_m = np.fmin(distance(self._key_xy[start], self._key_xy[end]), priced_m)
        cost_yr = catalogue.yearly_costs(
            priced_m * self.designer.cost_yr_m, length_m, flow_kw, flow_kw * self._hours
        )
        r_ohm = catalogue.r_ohm_km[cost_yr.argmin(axis=1)] * length_m / 1000
        extra_m = cost_yr.min(axis=1).sum() / self.per_m - priced_m.sum()
        return float(extra_m), _LOSS_MARGIN * float(catalogue.loss_kw_ohm(flow_kw) @ r_ohm)

    def sources_in(self, lines: Extensions) -> IntArray:
        """The problem's source from which these lines serve each of its places, or `NONE`."""
        substations, node = self.stakes.substations, lines.node[self.village[self.places]]
        source = np.full(len(substations) + 1, len(self.yards))
        source[self.yards] = np.arange(len(self.yards))
        return np.append(source[substations.at_roots(lines)[lines.network.tree.root]], NONE)[node]

    def built(self, areas: Assignment) -> Extensions:
        """The areas' lines. Those of two sources may run side by side, but never join."""
        parts = [Extensions.nothing(self.lines.villages)]
        for area in areas:
            if not area.served.any():
                continue
            is_served = np.append(area.served, False)[self.block]
            is_used = np.append(is_served, np.zeros(len(self.yards) + 1, dtype=bool))
            for start, end in zip(area.nodes[area.parent].tolist(), self.keys[area.nodes].tolist()):
                while end >= 0:
                    is_used[end], end = True, self._before[start, end]
            inside = np.flatnonzero(is_used[self.ends].all(axis=1))
            inside = inside[spanning_forest(len(is_used), self.ends[inside], self.priced_m[inside])]
            served = np.zeros(self.lines.villages, dtype=bool)
            served[self.village[is_served & (self.village != NONE)]] = True
            parts.append(self.lines.build(self.line[inside], served))
        return reduce(Extensions.beside, parts)


def _blocks(
    ends: IntArray, priced_m: FloatArray, prize_m: FloatArray, peak_kw: FloatArray, most_kw: float
) -> tuple[IntArray, FloatArray]:
    """Join nodes along these lines, in order, where both can pay, until few enough are left.

    Blocks grow to `most_kw`, and if they are still too many, to twice that.
    Returns the node that stands for each node's block and, at that node, its prize less its lines.
    """
    head, net_m, load_kw = list(range(len(prize_m))), prize_m.tolist(), peak_kw.tolist()
    left = int(np.count_nonzero(prize_m))

    def block(node: int) -> int:
        while head[node] != node:
            head[node] = head[head[node]]
            node = head[node]
        return node

    lines = list(zip(ends.tolist(), priced_m.tolist()))
    for limit_kw, ((start, end), line_m) in product((most_kw, 2 * most_kw), lines):
        if left <= MOST_PLACES:
            break
        poor, rich = sorted((block(start), block(end)), key=net_m.__getitem__)
        fits = poor != rich and load_kw[poor] + load_kw[rich] <= limit_kw
        if fits and (net_m[poor] or net_m[rich]) > line_m:
            left -= net_m[poor] > 0
            head[poor], load_kw[rich] = rich, load_kw[rich] + load_kw[poor]
            net_m[rich], net_m[poor] = net_m[rich] + net_m[poor] - line_m, 0.0
    return np.array([block(node) for node in range(len(head))]), np.array(net_m)
