"""The cheapest conductors that keep every path within the voltage limit.

It is a knapsack problem on a tree, solved by dynamic programming from the leaves: each node
tabulates the least cost of its subtree against the drop that is left for it. A table holds a few
budgets only, but with the exact drop of each answer, so no rounding adds up along a path.
"""

from __future__ import annotations

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray
from ..geometry.graphs import batches_of_groups
from ..progress import SILENT, Progress
from ..tree import RadialTree
from .passes import any_by_label

_SMALL_FEEDER = 20
"""With few segments each choice weighs more, so the tables are finer and hold every size."""
_FINE_BUDGETS = 192
_COARSE_BUDGETS = 48
_NEAR_SIZES = 6
_CELLS_AT_ONCE = 8_000_000
_ROUNDING = 1e-12


def choose_conductors(
    tree: RadialTree, cost: FloatArray, drop: FloatArray, limit: float, progress: Progress = SILENT
) -> IntArray:
    """Each segment's conductor. A tree that cannot keep within `limit` gets the strongest.

    `cost` and `drop` have a row a node and a column a conductor, in order of falling drop. A
    conductor that cannot carry a segment's current has an infinite cost.
    """
    count, sizes = cost.shape
    rows, allowed = np.arange(count), np.isfinite(cost)
    choice = cost.argmin(axis=1)
    strongest = sizes - 1 - allowed[:, ::-1].argmax(axis=1)
    too_far = tree.sum_upstream(drop[rows, strongest]) > limit
    possible = ~any_by_label(tree.root, too_far | ~allowed[rows, choice], count)[tree.root]
    # Only the paths to nodes that the cheapest conductors leave too low can gain from better ones.
    too_low = possible & (tree.sum_upstream(drop[rows, choice]) > limit)
    critical = (tree.sum_downstream(too_low.astype(float)) > 0) & ~tree.is_root
    feeders, nodes = tree.keep(critical)[0], rows[critical]

    size = np.bincount(feeders.root)[feeders.root]
    budgets = np.where(size <= _SMALL_FEEDER, _FINE_BUDGETS, _COARSE_BUDGETS)
    near = np.minimum(choice[nodes] + _NEAR_SIZES - 1, sizes - 1)
    tight = (feeders.sum_upstream(drop[nodes, near]) > limit / 2) | ~allowed[nodes, near]
    tight |= size <= _SMALL_FEEDER
    # Most large feeders do well within a few sizes of their cheapest, and need not try the others.
    width = np.where(
        any_by_label(feeders.root, tight, len(nodes))[feeders.root], sizes, _NEAR_SIZES
    )
    for columns, steps in set(zip(width.tolist(), budgets.tolist())):
        alike = np.where((width == columns) & (budgets == steps), feeders.root, NONE)
        for batch in batches_of_groups(alike, _CELLS_AT_ONCE // (columns * steps)):
            progress.check()
            at, part = (
                nodes[batch, None],
                feeders.keep(np.bincount(batch, minlength=len(nodes)) > 0)[0],
            )
            options = np.minimum(choice[at] + np.arange(min(columns, sizes)), sizes - 1)
            tables = _Tables(part, cost[at, options], drop[at, options], steps)
            choice[at[:, 0]] = options[np.arange(len(at)), tables.solve(limit)]
    return np.where(possible, choice, strongest)


class _Tables:
    """Nodes are held level by level, siblings together. Option 0 is each one's cheapest."""

    def __init__(self, tree: RadialTree, cost: FloatArray, drop: FloatArray, budgets: int) -> None:
        count, self.budgets = len(tree), budgets
        depth = tree.sum_upstream(np.ones(count)).astype(np.int64)
        order = np.lexsort((tree.parent, depth))
        self.place = np.argsort(order)
        self.parent = self.place[tree.parent[order]]
        bounds = np.cumsum(np.bincount(depth)).tolist()
        self.levels = [slice(*pair) for pair in zip(bounds, bounds[1:])]
        self.cost, self.drop = cost[order], drop[order]
        self.first_option = np.arange(count)[:, None] * drop.shape[1]
        self.least = np.where(np.isfinite(self.cost), self.drop, np.inf).min(axis=1)
        self.least_above = tree.sum_upstream(self.least[self.place])[order]
        self.most_above = tree.sum_upstream(drop[:, 0])[order]
        self.low, self.per_step = np.zeros(count), np.full(count, 1 / _ROUNDING)
        # Column 0 answers a budget that nothing meets.
        self.value, self.used = np.zeros((2, count, budgets + 1))
        self.value[:, 0] = np.inf

    def solve(self, limit: float) -> IntArray:
        """Each node's option, in the tree's own order."""
        self._tabulate(limit)
        option, left = np.zeros(len(self.low), dtype=np.int64), np.zeros(len(self.low))
        for depth, level in enumerate(self.levels):
            budget = left[self.parent[level]] if depth else np.full(level.stop, limit)
            option[level] = self._try(level, budget[:, None])[0][:, :, 0].argmin(axis=0)
            left[level] = budget - self.drop[level][np.arange(len(budget)), option[level]]
        return option[self.place]

    def _tabulate(self, limit: float) -> None:
        need, most = np.zeros((2, len(self.low)))
        starts_family = np.diff(self.parent, prepend=-1) != 0
        starts_family[[level.start for level in self.levels]] = True
        steps = np.linspace(0, 1, self.budgets)
        for level in self.levels[:0:-1]:
            is_first = starts_family[level]
            first = np.flatnonzero(is_first)
            above = self.parent[level][first]
            need[above] = np.maximum.reduceat(need[level] + self.least[level], first)
            most[above] = np.maximum.reduceat(most[level] + self.drop[level, 0], first)
            low = np.maximum(need[above], limit - self.most_above[above])
            span = np.maximum(np.minimum(most[above], limit - self.least_above[above]) - low, 1e-9)
            self.low[above], self.per_step[above] = low, (self.budgets - 1) / span
            budget = (low[:, None] + span[:, None] * steps)[np.cumsum(is_first) - 1]
            value, cell = self._try(level, budget)
            least = value.min(axis=0)
            option = _first_true(value == least)
            best = option * option.size + np.arange(option.size).reshape(option.shape)
            used = self.used.take(cell.take(best))
            used += self.drop.take(option + self.first_option[level])
            self.value[above, 1:] = np.add.reduceat(least, first)
            self.used[above, 1:] = np.maximum.reduceat(used, first)

    def _try(self, level: slice, budget: FloatArray) -> tuple[FloatArray, IntArray]:
        """The cost by option, node and budget, and the cell of the node's table that gives it."""
        # Budgets come last, and the sums are made in place: this is most of a design's time.
        left = budget - np.ascontiguousarray(self.drop[level].T - _ROUNDING)[:, :, None]
        place = left - self.low[level, None]
        place *= self.per_step[level, None]
        place += 2
        cell = np.minimum(np.maximum(place, 1, out=place), self.budgets, out=place).astype(np.int64)
        cell += (np.arange(level.start, level.stop) * (self.budgets + 1))[:, None]
        cell -= self.used.take(cell, out=place, mode="clip") > left
        value = self.value.take(cell, out=place, mode="clip")
        value += self.cost[level].T[:, :, None]
        return value, cell


def _first_true(marked: BoolArray) -> IntArray:
    """As `argmax(axis=0)`, which is slow along a short first axis."""
    countdown = np.arange(len(marked), 0, -1, dtype=np.int16)[:, None, None]
    return np.asarray(len(marked) - (marked * countdown).max(axis=0), dtype=np.int64)
