"""The cheapest conductors that keep every path within the voltage limit, and that taper.

It is a knapsack problem on a tree, solved by dynamic programming from the leaves: each node
tabulates the least cost of its subtree against its own conductor and the drop that is left. A
table holds a few budgets only, but with the exact drop of each answer, so no rounding adds up
along a path.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray
from ..geometry.graphs import batches_of_groups
from ..progress import SILENT, Progress
from ..tree import RadialTree
from .passes import any_by_label

_SMALL_FEEDER = 8
"""With few segments each choice weighs more, so the tables are finer."""
_FINE_BUDGETS = 128
_COARSE_BUDGETS = 40
_CELLS_AT_ONCE = 6_000_000

# A cell is one integer, with the cost above the drop, so that one minimum carries both.
_DROP_BITS = 24
_DROP_MASK = (1 << _DROP_BITS) - 1
_LIMIT = 1 << 22
_WHOLE_COST = 1 << 34
_NO_WAY = 1 << 36


@dataclass(frozen=True)
class Taper:
    """Which options may follow a conductor. One conductor can stand in several options."""

    conductor: IntArray
    """The conductor of each option."""
    feeds: BoolArray
    """Whether a conductor may feed an option, in shape (conductors, options)."""

    @classmethod
    def free(cls, sizes: int) -> Taper:
        """No taper rule: each of `sizes` conductors may feed any other."""
        return cls(np.arange(sizes), np.ones((sizes, sizes), dtype=bool))

    @cached_property
    def option(self) -> IntArray:
        """For a feeding conductor and a fed one, the latter's option, or `NONE`."""
        found = np.full((len(self.feeds),) * 2, NONE)
        above, option = np.nonzero(self.feeds)
        found[above, self.conductor[option]] = option
        return found


def choose_conductors(
    tree: RadialTree,
    cost: FloatArray,
    drop: FloatArray,
    limit: float,
    progress: Progress = SILENT,
    taper: Taper | None = None,
    least_budgets: int = _COARSE_BUDGETS,
) -> IntArray:
    """Each segment's option, at least cost within a drop of `limit`; else the strongest.

    `cost` and `drop` have a row a node and a column an option, in order of falling drop. An option
    that cannot carry a segment's current has an infinite cost. A root may feed any option, and
    with no `taper` so may every segment. More `least_budgets` are slower and more exact.
    """
    count, sizes = cost.shape
    taper, rows, allowed = taper or Taper.free(sizes), np.arange(count), np.isfinite(cost)
    feeder = tree.feeder
    is_head = feeder == rows
    choice = cost.argmin(axis=1)
    following = taper.option[taper.conductor[choice[tree.parent]], taper.conductor[choice]]
    clashes = ((following == NONE) | ~allowed[rows, following]) & ~is_head
    choice = np.where(clashes | is_head, choice, following)
    path = tree.sum_upstream(drop[rows, choice])

    # Only a feeder that its cheapest conductors fail can gain from others.
    fails = (path > limit) | clashes
    if not fails.any():
        return choice
    first, last = allowed.argmax(axis=1), sizes - 1 - allowed[:, ::-1].argmax(axis=1)
    is_fixed = (taper.conductor[first] == taper.conductor[last]) & ~is_head
    is_fixed &= np.bincount(tree.parent + 1, minlength=count + 1)[1:] == 0
    critical = any_by_label(feeder, fails, count)[feeder] & ~tree.is_root & ~is_fixed
    feeders, nodes = tree.keep(critical)[0], rows[critical]
    beyond = _beyond(tree, is_fixed & critical[tree.parent], drop, choice, taper)[nodes]

    size = np.bincount(feeders.root)[feeders.root]
    budgets = np.where(size <= _SMALL_FEEDER, max(_FINE_BUDGETS, least_budgets), least_budgets)
    for steps in set(budgets.tolist()):
        alike = np.where(budgets == steps, feeders.root, NONE)
        for batch in batches_of_groups(alike, _CELLS_AT_ONCE // (sizes * steps)):
            progress.check()
            part = feeders.keep(np.bincount(batch, minlength=len(nodes)) > 0)[0]
            at = nodes[batch]
            options = np.flatnonzero(allowed[at].any(axis=0) | (np.arange(sizes) == sizes - 1))
            held, state = np.unique(taper.conductor[options], return_inverse=True)
            tables = _Tables(
                part,
                cost[at][:, options],
                drop[at][:, options] / limit,
                beyond[batch][:, held] / limit,
                Taper(state, taper.feeds[held][:, options]),
                steps,
            )
            choice[at] = np.append(options, NONE)[tables.solve()]
    # A leaf's option follows from the conductor above it.
    leaves = np.flatnonzero(is_fixed & critical[tree.parent])
    above = taper.conductor[choice[tree.parent[leaves]]]
    choice[leaves] = taper.option[above, taper.conductor[choice[leaves]]]
    is_impossible = any_by_label(feeder, choice == NONE, count)[feeder]
    return np.where(is_impossible, last, choice)


def _beyond(
    tree: RadialTree, is_leaf: BoolArray, drop: FloatArray, choice: IntArray, taper: Taper
) -> FloatArray:
    """By node and its conductor, the worst drop to those of its leaves that keep their `choice`."""
    leaves = np.flatnonzero(is_leaf)
    leaves = leaves[np.argsort(tree.parent[leaves], kind="stable")]
    option = taper.option.T[taper.conductor[choice[leaves]]]
    worst = np.where(option == NONE, np.inf, drop[leaves[:, None], option])
    beyond = np.zeros((len(tree), len(taper.feeds)))
    if len(leaves):
        first = np.flatnonzero(np.diff(tree.parent[leaves], prepend=NONE))
        beyond[tree.parent[leaves[first]]] = np.maximum.reduceat(worst, first)
    return beyond


class _Tables:
    """Nodes are held level by level, siblings together. Drops are shares of the limit."""

    def __init__(
        self,
        tree: RadialTree,
        cost: FloatArray,
        drop: FloatArray,
        beyond: FloatArray,
        taper: Taper,
        budgets: int,
    ) -> None:
        count, self.budgets, self.taper = len(tree), budgets, taper
        depth = tree.sum_upstream(np.ones(count)).astype(np.int64)
        order = np.lexsort((tree.parent, depth))
        self.place = np.argsort(order)
        self.parent = self.place[tree.parent[order]]
        bounds = np.cumsum(np.bincount(depth)).tolist()
        self.levels = [slice(*pair) for pair in zip(bounds, bounds[1:])]

        allowed = np.isfinite(cost)
        known = np.where(allowed, cost, 0.0)
        dearest = np.bincount(tree.root, known.max(axis=1), count)[tree.root]
        scaled = np.round(known * (_WHOLE_COST / np.where(dearest > 0, dearest, 1))[:, None])
        whole_drop = _whole(drop)
        self.drop = np.ascontiguousarray(whole_drop[order].T)
        self.own = (
            np.where(allowed, scaled, _NO_WAY).astype(np.int64)[order].T << _DROP_BITS
        ) + self.drop
        least, most = (
            np.where(allowed, whole_drop, _LIMIT).min(axis=1),
            (whole_drop * allowed).max(axis=1),
        )
        self.least, self.most = least[order], most[order]
        self.least_above, self.most_above = (
            tree.sum_upstream(one * 1.0)[order] for one in (least, most)
        )
        self.beyond = np.ascontiguousarray(_whole(beyond)[order].T)

        # A budget's column is `shift + budget * per_step`; a leaf has one answer for all.
        self.shift, self.per_step = np.ones(count), np.zeros(count)
        # By conductor, node and budget. Column 0 answers a budget that nothing meets.
        self.cells = np.repeat(self.beyond[:, :, None], budgets + 1, axis=2)
        self.cells[:, :, 0] = _NO_WAY << _DROP_BITS
        self.first_cell = (taper.conductor[:, None] * count + np.arange(count)) * (budgets + 1)

    def solve(self) -> IntArray:
        """Each node's option, in the tree's own order; `NONE` in a feeder that has none."""
        self._tabulate()
        option, left = np.zeros((2, len(self.shift)), dtype=np.int64)
        is_stuck = np.zeros(len(option), dtype=bool)
        for depth, level in enumerate(self.levels):
            above = self.parent[level]
            budget = left[above] if depth else np.full(level.stop, _LIMIT)
            cells = self._try(level, budget[:, None])[:, :, 0]
            if depth:
                cells[~self.taper.feeds[self.taper.conductor[option[above]]].T] = (
                    _NO_WAY << _DROP_BITS
                )
            option[level] = cells.argmin(axis=0)
            is_stuck[level] = cells.min(axis=0) >= _NO_WAY << _DROP_BITS
            left[level] = budget - self.drop[option[level], np.arange(level.start, level.stop)]
        return np.where(is_stuck, NONE, option)[self.place]

    def _tabulate(self) -> None:
        need, most = (
            self.beyond.min(axis=0),
            np.where(self.beyond > _LIMIT, 0, self.beyond).max(axis=0),
        )
        starts_family = np.diff(self.parent, prepend=-1) != 0
        starts_family[[level.start for level in self.levels]] = True
        steps, fed = np.linspace(0, 1, self.budgets), _nested(self.taper.feeds)
        for level in self.levels[:0:-1]:
            is_first = starts_family[level]
            first = np.flatnonzero(is_first)
            above = self.parent[level][first]
            for whole, own in ((need, self.least), (most, self.most)):
                below = np.maximum.reduceat(whole[level] + own[level], first)
                whole[above] = np.maximum(whole[above], below)
            low = np.maximum(need[above], _LIMIT - self.most_above[above])
            span = np.maximum(np.minimum(most[above], _LIMIT - self.least_above[above]) - low, 1)
            self.per_step[above] = (self.budgets - 1) / span
            self.shift[above] = 2 - low * self.per_step[above]
            budget = (low[:, None] + span[:, None] * steps).astype(np.int64)
            tried = self._try(level, budget[np.cumsum(is_first) - 1])
            best = np.empty((len(fed), *tried.shape[1:]), dtype=np.int64)
            for conductor, thinner, options in fed:
                best[conductor] = _NO_WAY << _DROP_BITS if thinner is None else best[thinner]
                for option in options:
                    np.minimum(best[conductor], tried[option], out=best[conductor])
            cost, used = best >> _DROP_BITS, best & _DROP_MASK
            if len(first) < len(is_first):
                cost, used = _by_family(cost, used, is_first)
            np.maximum(used, self.beyond[:, above, None], out=used)
            cost[used > budget] = _NO_WAY
            self.cells[:, above, 1:] = (np.minimum(cost, _NO_WAY) << _DROP_BITS) + used

    def _try(self, level: slice, budget: IntArray) -> IntArray:
        """The best cell by option, node and budget, with the node's own segment."""
        # Budgets come last, and the sums are made in place: this is most of a design's time.
        left = budget - self.drop[:, level, None]
        place = left * self.per_step[level, None]
        place += self.shift[level, None]
        cell = place.clip(1, self.budgets, out=place).astype(np.int64)
        cell += self.first_cell[:, level, None]
        found = self.cells.take(cell, mode="clip")
        cell -= (found & _DROP_MASK) > left
        self.cells.take(cell, out=found, mode="clip")
        found += self.own[:, level, None]
        return found


def _whole(drop: FloatArray) -> IntArray:
    return np.minimum(np.ceil(drop * _LIMIT), _LIMIT + 1).astype(np.int64)


def _by_family(cost: IntArray, used: IntArray, is_first: BoolArray) -> tuple[IntArray, IntArray]:
    """Siblings' summed cost and worst drop. `reduceat` is slow along a middle axis."""
    family, rows = np.cumsum(is_first) - 1, np.flatnonzero(is_first)
    total, worst = cost[:, rows], used[:, rows]
    has_next = np.append(~is_first[1:], False)
    while has_next[rows].any():
        rows = rows[has_next[rows]] + 1
        total[:, family[rows]] += cost[:, rows]
        worst[:, family[rows]] = np.maximum(worst[:, family[rows]], used[:, rows])
    return total, worst


def _nested(feeds: BoolArray) -> list[tuple[int, int | None, list[int]]]:
    """Each conductor, an earlier one that feeds some of its options, and its further options."""
    found: list[tuple[int, int | None, list[int]]] = []
    for at in np.argsort(feeds.sum(axis=1), kind="stable").tolist():
        thinner = next((one for one, *_ in found[::-1] if (feeds[one] <= feeds[at]).all()), None)
        further = feeds[at] if thinner is None else feeds[at] & ~feeds[thinner]
        found.append((at, thinner, np.flatnonzero(further).tolist()))
    return found
