"""Shortening lines by small moves: Steiner points, sliding junctions and taps, and bypasses.

Each move is tried all over the network at once, at places that do not touch each other. The
router prices every new line, so the moves respect barriers and terrain.
"""

from __future__ import annotations

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray
from ...geometry.plane import distance
from ...geometry.segments import SegmentIndex
from ...network.radial import Network
from ...network.steiner import fermat_points
from ...progress import SILENT, Progress
from ...tree import RadialTree
from ..lines import Extensions
from ..pruning import GridSavings, best_subtree
from ..routing.router import Router

_LEAST_GAIN_M = 0.05
_LEAST_SHARE_GAINED = 2e-5
_WIDEST_COSINE = -0.499


class LineShortener:
    """Shortens the lines of one router by local moves."""

    def __init__(self, router: Router, stakes: GridSavings) -> None:
        self.router, self.stakes = router, stakes
        free = stakes.substations.free_of(router.sources)
        self.free_sources = SegmentIndex(free) if len(free) else None

    def polish(self, lines: Extensions, passes: int, progress: Progress = SILENT) -> Extensions:
        """The lines after up to `passes` rounds of moves, pruned to the villages that pay."""
        lines = self.stakes.substations.gather(lines).tidied()
        for _ in range(passes):
            progress.check()
            if not len(lines.network.tree):
                break
            before_m = lines.priced_m.sum()
            lines = self._retap(self._add_junctions(lines))
            for parity in (0, 1):
                lines = self._bypass(self._slide_junctions(lines, parity), parity)
            # Pruning comes last, since a branch may pay only once it is shorter.
            lines = best_subtree(lines, self.stakes)
            if before_m - lines.priced_m.sum() < _LEAST_SHARE_GAINED * before_m:
                break
        return lines

    def _price(self, start_xy: FloatArray, end_xy: FloatArray) -> FloatArray:
        if not len(start_xy):
            return np.empty(0)
        return self.router.price_m(np.stack([start_xy, end_xy], axis=1))

    def _stars(self, corners: FloatArray, now_xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each triangle's Fermat point and its three lines' prices; inf if it is there now."""
        middle = fermat_points(corners)
        moves = distance(middle, now_xy) > _LEAST_GAIN_M
        arms_m = np.full((len(middle), 3), np.inf)
        starts = np.repeat(middle[moves], 3, axis=0)
        arms_m[moves] = self._price(starts, corners[moves].reshape(-1, 2)).reshape(-1, 3)
        return middle, arms_m

    def _drawn(
        self, parent: IntArray, xy: FloatArray, priced_m: FloatArray, node: IntArray
    ) -> Extensions:
        return Extensions.drawn(parent, xy, priced_m, node, self.router.plane).tidied()

    def _add_junctions(self, lines: Extensions) -> Extensions:
        """Where two segments meet at under 120 degrees, let them share their first stretch."""
        tree, xy, priced_m = lines.network.tree, lines.network.xy, lines.priced_m
        fed = np.flatnonzero(~tree.is_root)
        # Each segment is seen from both ends, and paired with the next one round that end.
        segment, at = np.tile(fed, 2), np.append(fed, tree.parent[fed])
        far = np.append(tree.parent[fed], fed)
        step = xy[far] - xy[at]
        angle = np.arctan2(step[:, 1], step[:, 0])
        order = np.lexsort((angle, at))
        segment, at, far = segment[order], at[order], far[order]
        following = np.arange(1, len(at) + 1)
        following[np.diff(at, append=NONE) != 0] = np.flatnonzero(np.diff(at, prepend=NONE))
        one = np.flatnonzero(following != np.arange(len(at)))
        pair = np.column_stack([segment[one], segment[following[one]]])
        ends = np.column_stack([at[one], far[one], far[following[one]]])
        # A junction that is in its place already has three angles of 120 degrees.
        turn = np.cos(angle[order][one] - angle[order][following[one]])
        pair, ends = pair[turn > _WIDEST_COSINE], ends[turn > _WIDEST_COSINE]
        middle, arms_m = self._stars(xy[ends], xy[ends[:, 0]])
        chosen = disjoint_pairs(pair, priced_m[pair].sum(axis=1) - arms_m.sum(axis=1), len(tree))
        if not len(chosen):
            return lines
        ends, pair, arms_m = ends[chosen], pair[chosen], arms_m[chosen]
        is_top = (ends != pair[:, :1]) & (ends != pair[:, 1:])
        parent, priced_m = tree.parent.copy(), priced_m.copy()
        parent[ends[~is_top]] = np.repeat(len(tree) + np.arange(len(chosen)), 2)
        priced_m[ends[~is_top]] = arms_m[~is_top]
        return self._drawn(
            np.append(parent, ends[is_top]),
            np.concatenate([xy, middle[chosen]]),
            np.append(priced_m, arms_m[is_top]),
            lines.node,
        )

    def _slide_junctions(self, lines: Extensions, parity: int) -> Extensions:
        """Move each fork that holds no village to the best place between its three neighbours."""
        tree, xy, priced_m = lines.network.tree, lines.network.xy.copy(), lines.priced_m.copy()
        children = np.bincount(tree.parent + 1, minlength=len(tree) + 1)[1:]
        is_empty = lines.at_nodes(np.ones(len(lines.node))) == 0
        is_fork = is_empty & (children == 2) & _at_depth(lines, parity)
        below = np.flatnonzero(np.append(is_fork, False)[tree.parent])
        below = below[np.argsort(tree.parent[below], kind="stable")].reshape(-1, 2)
        fork = np.flatnonzero(is_fork)
        segments = np.column_stack([fork, below])
        middle, arms_m = self._stars(xy[np.column_stack([tree.parent[fork], below])], xy[fork])
        gains = priced_m[segments].sum(axis=1) - arms_m.sum(axis=1) > 0
        if not gains.any():
            return lines
        xy[fork[gains]], priced_m[segments[gains]] = middle[gains], arms_m[gains]
        network = Network.straight(tree, xy, self.router.plane)
        return Extensions.priced_at(network, lines.node, priced_m).tidied()

    def _retap(self, lines: Extensions) -> Extensions:
        """Start each first segment at the nearest point of the grid."""
        tree, xy, priced_m = lines.network.tree, lines.network.xy, lines.priced_m.copy()
        first = np.flatnonzero(np.append(tree.is_root, False)[tree.parent])
        if self.free_sources is None or not len(first):
            return lines
        tap_xy = self.free_sources.nearest(xy[first])[1]
        tap_m = self._price(tap_xy, xy[first])
        gains = priced_m[first] - tap_m > _LEAST_GAIN_M
        if not gains.any():
            return lines
        parent, count = tree.parent.copy(), int(gains.sum())
        parent[first[gains]], priced_m[first[gains]] = len(tree) + np.arange(count), tap_m[gains]
        return self._drawn(
            np.append(parent, np.full(count, NONE)),
            np.concatenate([xy, tap_xy[gains]]),
            np.append(priced_m, np.zeros(count)),
            lines.node,
        )

    def _bypass(self, lines: Extensions, parity: int) -> Extensions:
        """Cut a corner where the detour costs more than all that is served from it."""
        tree, xy, priced_m = lines.network.tree, lines.network.xy, lines.priced_m.copy()
        cost, per_m = self.stakes.line_cost(lines), self.stakes.cost_per_m
        worth = lines.branch_worth(np.maximum(self.stakes.saving, 0), cost)
        below = np.flatnonzero(np.append(_at_depth(lines, parity), False)[tree.parent])
        corner = tree.parent[below]
        lost = worth[corner] - np.maximum(worth[below] - cost[below], 0)
        spare = cost[corner] + cost[below] - lost
        below, corner, spare = below[spare > 0], corner[spare > 0], spare[spare > 0]
        if not len(below):
            return lines
        chord_m = self._price(xy[tree.parent[corner]], xy[below])
        gain = spare - chord_m * per_m
        # A corner that saves nothing goes too if it serves nothing, to leave fewer nodes.
        order = np.argsort(-gain, kind="stable")
        order = order[gain[order] > -1e-6 * per_m]
        chosen = order[np.unique(corner[order], return_index=True)[1]]
        if not len(chosen):
            return lines
        parent, is_cut = tree.parent.copy(), np.zeros(len(tree))
        parent[below[chosen]], priced_m[below[chosen]] = parent[corner[chosen]], chord_m[chosen]
        is_cut[corner[chosen]] = 1
        cut = Extensions.drawn(parent, xy, priced_m, _fed(parent, is_cut, lines), self.router.plane)
        return cut.tidied()


def _fed(parent: IntArray, is_cut: FloatArray, lines: Extensions) -> IntArray:
    """Each village's node, or `NONE` if its way to the grid passes a node that is cut."""
    return np.where(
        lines.at_villages(RadialTree(parent).sum_upstream(is_cut)) == 0, lines.node, NONE
    )


def _at_depth(lines: Extensions, parity: int) -> BoolArray:
    """Every other node along each line, roots aside: no two are neighbours."""
    tree = lines.network.tree
    return np.asarray((tree.sum_upstream(np.ones(len(tree))) % 2 == parity) & ~tree.is_root)


def disjoint_pairs(pair: IntArray, gain_m: FloatArray, segments: int) -> IntArray:
    """The pairs that gain most, with no segment in two of them."""
    order = np.argsort(-np.round(gain_m, 4), kind="stable")
    order = order[gain_m[order] > _LEAST_GAIN_M]
    is_taken, chosen = [False] * segments, []
    for at, (one, other) in zip(order.tolist(), pair[order].tolist()):
        if not (is_taken[one] or is_taken[other]):
            is_taken[one] = is_taken[other] = True
            chosen.append(at)
    return np.array(chosen, dtype=np.int64)
