"""Feeding heavy branches by a shorter way, where that saves more in conductors and losses.

The shortest tree takes a city's whole load along one winding trunk. A branch exchange cuts the
segment above a node, and feeds it from a nearby node, its source or the nearest point of the grid.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import NONE, BoolArray, FloatArray, IntArray, expand, ratio
from ...geometry.graphs import components
from ...geometry.plane import distance
from ...geometry.segments import SegmentIndex
from ...network.radial import Network
from ...progress import SILENT, Progress
from ...tree import RadialTree
from ..design.conductors import MvCatalogue
from ..design.designer import MvDesigner
from ..design.repair import Repairer
from ..lines import Extensions
from ..routing.router import Router
from .shortening import LineShortener

_MOST_FOR_BOTH_REPAIRS = 5000
_MOST_ROUNDS = 14
_NEIGHBOURS = 10
_TRIED_A_FEEDER = 30
_LEAST_GAIN_M = 5.0
_LEAST_SHARE_GAINED = 1e-4
"""Of the lines' whole cost, by a round's moves as estimated."""


def designed_lines(router: Router, lines: Extensions, repairer: Repairer) -> Extensions:
    """Lines chosen for their length, brought within the limits and suited to their flows."""
    fed = exchange_branches(router, lines, repairer.designer, repairer.progress)
    best = repairer.repair(router, fed)
    # The exchanges may have been made for places that are then dropped.
    if fed is not lines and len(router.xy) <= _MOST_FOR_BOTH_REPAIRS:
        best = repairer.better(best, repairer.repair(router, lines))
    if fed is lines and np.array_equal(best.served, lines.served):
        return best
    # Exchanges and repairs leave bends where branches were.
    shorter = LineShortener(router, repairer.stakes).polish(best, 2, repairer.progress)
    return repairer.better(best, repairer.mend(shorter))


def exchange_branches(
    router: Router, lines: Extensions, designer: MvDesigner, progress: Progress = SILENT
) -> Extensions:
    """Lines to the same places that cost less as designed, or else the same object."""
    catalogue = designer.catalogue
    if catalogue is None or not lines.served.any():
        return lines
    free = designer.substations.free_of(router.sources)
    grid = SegmentIndex(free) if len(free) else None
    start = now = _Sized(designer.substations.gather(lines), designer, catalogue)
    is_open = np.ones(len(now.cost_yr), dtype=bool)
    for _ in range(_MOST_ROUNDS):
        progress.check()
        node, target, xy, priced_m = now.moves(router, grid, is_open)
        if not len(node):
            break
        trial = now.moved(router, node, target, xy, priced_m)
        # Feeders that trade branches gain or lose together.
        count, feeder = len(xy), now.lines.network.tree.feeder
        feeder = np.append(feeder, np.arange(len(feeder), count))
        ties = [np.column_stack([np.arange(count), feeder]), np.column_stack([node, target])]
        ties[1] = ties[1][~trial.lines.network.tree.is_root[target]]
        district = components(count, np.concatenate(ties))
        gain_yr = np.bincount(district, np.append(now.cost_yr, np.zeros(count - len(now.cost_yr))))
        gains = (gain_yr - np.bincount(district, trial.cost_yr) > 0)[district[node]]
        # A move that failed is not tried again, and feeders that offered none are done.
        is_open = np.append(is_open, np.zeros(count - len(is_open), dtype=bool))
        is_open &= np.isin(district, district[node])
        is_open[node[~gains]] = False
        if gains.all():
            now = trial
        elif gains.any():
            now = now.moved(router, node[gains], target[gains], xy, priced_m[gains])
        is_open = is_open[: len(now.cost_yr)]
    return lines if now is start else now.lines.serving(lines.served).tidied()


class _Sized:
    """Lines with their conductors, and what more or less flow would cost on each segment.

    A segment's losses grow with the square of its flow. What its conductor costs above the
    cheapest is taken to grow in step with the flow.
    """

    def __init__(self, lines: Extensions, designer: MvDesigner, catalogue: MvCatalogue) -> None:
        self.lines, self.designer, self.catalogue = lines, designer, catalogue
        demand, line_yr = (
            (designer.peak_kw, designer.energy_kwh_yr),
            lines.priced_m * designer.cost_yr_m,
        )
        self.flow_kw, self.kwh_yr = (lines.carried(values) for values in demand)
        row = catalogue.choose(lines, *demand, designer.cost_yr_m, thorough=False)
        cost_yr = catalogue.yearly_costs(line_yr, lines.network.length_m, self.flow_kw, self.kwh_yr)
        cost_yr = cost_yr[np.arange(len(row)), row]
        self.cost_yr = np.where(lines.carried(np.ones(len(lines.node))) > 0, cost_yr, 0.0)
        losses_yr = cost_yr - line_yr * catalogue.price[row]
        larger_yr = line_yr * (catalogue.price[row] - catalogue.price[0])
        upstream = lines.network.tree.sum_upstream
        self.per_kw = upstream(ratio(2 * losses_yr + larger_yr, self.flow_kw, 0.0))
        self.per_kw2 = upstream(ratio(losses_yr, self.flow_kw**2, 0.0))

    def moved(
        self, router: Router, node: IntArray, target: IntArray, xy: FloatArray, priced_m: FloatArray
    ) -> _Sized:
        """With each `node` fed from its `target`. Further points in `xy` are new roots."""
        old, added = self.lines, len(xy) - len(self.cost_yr)
        parent = np.append(old.network.tree.parent, np.full(added, NONE))
        all_m = np.append(old.priced_m, np.zeros(added))
        parent[node], all_m[node] = target, priced_m
        network = Network.straight(RadialTree(parent), xy, router.plane)
        lines = Extensions.priced_at(network, old.node, all_m)
        return _Sized(lines, self.designer, self.catalogue)

    def moves(
        self, router: Router, grid: SegmentIndex | None, is_open: BoolArray
    ) -> tuple[IntArray, IntArray, FloatArray, FloatArray]:
        """Moves that seem to gain: nodes, their targets, all points, and the new lines' prices."""
        tree, xy = self.lines.network.tree, self.lines.network.xy
        metre_yr = self.designer.cost_yr_m * self.catalogue.price[0]
        least_yr = _LEAST_GAIN_M * metre_yr + 1e-6
        most_yr = self._path_yr(np.arange(len(tree)), tree.parent, tree.root, -1)
        heavy = np.flatnonzero((most_yr > 10 * least_yr) & ~tree.is_root & is_open)
        if not len(heavy):
            return heavy, heavy, xy, np.empty(0)
        live = np.flatnonzero(self.flow_kw > 0)
        ranks = list(range(1, min(_NEIGHBOURS + 1, len(live)) + 1))
        targets = [live[cKDTree(xy[live]).query(xy[heavy], k=ranks)[1]], tree.root[heavy]]
        target = np.column_stack(targets)
        node, target = heavy.repeat(target.shape[1]), target.ravel()
        if grid is not None:
            reach_m = (most_yr + self.cost_yr)[heavy] / max(metre_yr, 1e-9)
            near = heavy[grid.may_be_within(xy[heavy], reach_m)]
            node, target = (
                np.append(node, near),
                np.append(target, len(tree) + np.arange(len(near))),
            )
            xy = np.concatenate([xy, grid.nearest(xy[near])[1]])
        spare_yr = most_yr[node] + self.cost_yr[node] - distance(xy[node], xy[target]) * metre_yr
        hopeful = (spare_yr > least_yr) & (target != tree.parent[node])
        node, target = node[hopeful], target[hopeful]

        # A new tap stands at no depth, as the node's own root does.
        old = np.where(target < len(tree), target, tree.root[node])
        meet = _common_ancestors(tree, node, old)
        is_limited = self.designer.substations.at_roots(self.lines)[tree.root[old]] != NONE
        gain_yr = self._path_yr(node, tree.parent[node], meet, -1) + self.cost_yr[node]
        gain_yr -= self._path_yr(node, old, meet, 1)
        hopeful = gain_yr - distance(xy[node], xy[target]) * metre_yr > least_yr
        hopeful &= (meet != node) & ~(is_limited & (meet == NONE))
        node, target, old, meet, gain_yr = (
            one[hopeful] for one in (node, target, old, meet, gain_yr)
        )
        priced_m = (
            router.price_m(np.stack([xy[target], xy[node]], axis=1)) if len(node) else gain_yr
        )
        gain_yr = gain_yr - self.catalogue.yearly_costs(
            np.minimum(priced_m, 1e12) * self.designer.cost_yr_m,
            distance(xy[node], xy[target]),
            self.flow_kw[node],
            self.kwh_yr[node],
        ).min(axis=1)
        order = np.argsort(-np.round(gain_yr / least_yr, 3), kind="stable")
        order = order[((gain_yr > least_yr) & np.isfinite(priced_m))[order]]
        chosen = order[_apart(tree, node[order], old[order], meet[order])]
        if gain_yr[chosen].sum() < _LEAST_SHARE_GAINED * self.cost_yr.sum():
            chosen = chosen[:0]
        target, is_tap = target[chosen], target[chosen] >= len(tree)
        xy = np.concatenate([xy[: len(tree)], xy[target[is_tap]]])
        target[is_tap] = np.arange(len(tree), len(xy))
        return node[chosen], target, xy, priced_m[chosen]

    def _path_yr(self, node: IntArray, low: IntArray, high: IntArray, sign: int) -> FloatArray:
        """What the `node`'s flow costs between `high` and `low`: added (1) or taken off (-1)."""
        per_kw, per_kw2 = (
            one[low] - np.where(high == NONE, 0.0, one[high]) for one in (self.per_kw, self.per_kw2)
        )
        return np.asarray(self.flow_kw[node] * (per_kw + sign * self.flow_kw[node] * per_kw2))


def _common_ancestors(tree: RadialTree, one: IntArray, other: IntArray) -> IntArray:
    """The lowest node at or above both of each pair; `NONE` where they are in different trees."""
    depth = tree.sum_upstream(np.ones(len(tree))).astype(np.int64)
    jumps = [np.append(tree.parent, NONE)]
    for _ in range(int(depth.max()).bit_length() - 1):
        jumps.append(jumps[-1][jumps[-1]])
    is_lower, steps = depth[one] > depth[other], np.abs(depth[one] - depth[other])
    low, high = np.where(is_lower, one, other), np.where(is_lower, other, one)
    for bit, jump in enumerate(jumps):
        low = np.where((steps >> bit) & 1, jump[low], low)
    for jump in jumps[::-1]:
        differ = jump[low] != jump[high]
        low, high = np.where(differ, jump[low], low), np.where(differ, jump[high], high)
    return np.where(low == high, low, jumps[0][low])


def _apart(tree: RadialTree, node: IntArray, target: IntArray, meet: IntArray) -> IntArray:
    """Of moves listed best first, those whose loops share no segment, so that their gains add."""
    feeder = tree.feeder[node]
    rank = expand(np.bincount(feeder))[1]
    tried = np.sort(np.argsort(feeder, kind="stable")[rank < _TRIED_A_FEEDER])
    parent, chosen = tree.parent.tolist(), []
    taken: set[int] = set()
    for move in tried.tolist():
        loop, top = [], int(meet[move])
        for at in (int(node[move]), int(target[move])):
            while at != top and parent[at] != NONE:
                loop.append(at)
                at = parent[at]
        if taken.isdisjoint(loop):
            taken.update(loop)
            chosen.append(move)
    return np.array(chosen, dtype=np.int64)
