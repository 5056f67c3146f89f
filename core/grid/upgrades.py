"""Choosing the cheapest conductors that keep the voltage.

`usage` and `cost` have a row for each node's segment and a column for each conductor. The usage
along any path from a root may sum to one. Both functions return each node's column.
"""

from __future__ import annotations

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, ratio
from ..tree import RadialTree

# Upgrades whose price for a volt is within this factor of the best are made in one step.
_SAME_STEP = 1.25
_LEVELS = 200


def feeders(tree: RadialTree) -> IntArray:
    """For each node, the first node after the root on its path; a root stands for itself."""
    is_first: BoolArray = tree.is_root | (tree.parent[tree.parent] == NONE)
    return tree.nearest_upstream(is_first)


def upgrade_greedily(tree: RadialTree, usage: FloatArray, cost: FloatArray) -> IntArray:
    """Buy the cheapest volts above the nodes that are too low, until none is."""
    nodes, feeder, row = np.arange(len(tree)), feeders(tree), cost.argmin(axis=1)
    while True:
        is_low = tree.sum_upstream(usage[nodes, row]) > 1
        weak = np.flatnonzero(tree.sum_downstream(is_low.astype(float)) > 0)
        relief = np.maximum(usage[weak, row[weak], None] - usage[weak], 0)
        price = ratio(cost[weak] - cost[weak, row[weak], None], relief, np.inf)
        least, best = price.min(axis=1), np.full(len(tree), np.inf)
        np.minimum.at(best, feeder[weak], least)
        now = np.isfinite(least) & (least <= _SAME_STEP * np.abs(best[feeder[weak]]))
        if not now.any():
            return np.asarray(row)
        row[weak[now]] = price.argmin(axis=1)[now]


def upgrade_thoroughly(tree: RadialTree, usage: FloatArray, cost: FloatArray) -> IntArray:
    """Dynamic programming from the leaves: slower, and never dearer than the greedy choice.

    Each branch keeps its cheapest design for each of some levels of the drop that it needs.
    """
    parent, order = tree.parent.tolist(), tree.leaves_first.tolist()
    below: list[list[tuple[FloatArray, FloatArray]]] = [[] for _ in parent]
    designs: dict[int, tuple[FloatArray, IntArray]] = {}
    for node in order:
        if parent[node] != NONE:
            need, total, column = _designs(usage[node], cost[node], below[node])
            below[parent[node]].append((need, total))
            designs[node], below[node] = (need, column), []
    greedy = upgrade_greedily(tree, usage, cost)
    row, left = greedy.copy(), np.ones(len(tree))
    for node in reversed(order):
        if parent[node] != NONE:
            need, column = designs[node]
            fits = int(np.searchsorted(need, left[parent[node]] + 1e-12, "right"))
            row[node] = column[max(fits - 1, 0)]
            left[node] = left[parent[node]] - usage[node, row[node]]
    nodes, feeder = np.arange(len(tree)), feeders(tree)
    extra = np.bincount(feeder, cost[nodes, row] - cost[nodes, greedy])
    return np.where(extra[feeder] < 0, row, greedy)


def _designs(
    usage: FloatArray, cost: FloatArray, branches: list[tuple[FloatArray, FloatArray]]
) -> tuple[FloatArray, FloatArray, IntArray]:
    """A segment with its `branches`: rising drops, falling costs, and the segment's column."""
    need, total = np.zeros(1), np.zeros(1)
    if branches:
        need = np.concatenate([one for one, _ in branches])
        need = need[need >= max(one[0] for one, _ in branches)]
        total = np.sum([paid[np.searchsorted(one, need, "right") - 1] for one, paid in branches], 0)
    columns = np.flatnonzero(np.isfinite(cost))
    need = np.add.outer(need, usage[columns]).ravel()
    total = np.add.outer(total, cost[columns]).ravel()
    order = np.lexsort((total, need))
    order = order[np.append(True, total[order[1:]] < np.minimum.accumulate(total[order])[:-1])]
    kept = (np.diff(np.floor(need[order] * _LEVELS), append=np.inf) > 0) & (need[order] <= 1)
    kept[0] = True
    order = order[kept]
    return need[order], total[order], columns[order % len(columns)]
