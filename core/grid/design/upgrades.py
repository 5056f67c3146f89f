"""Choosing the cheapest conductors that keep the voltage.

`usage` and `cost` have a row for each node's segment and a column for each conductor. The usage
along any path from a root may sum to one. Both functions return each node's column.
"""

from __future__ import annotations

import numpy as np

from ...arrays import FloatArray, IntArray, ratio
from ...network.conductors import choose_conductors
from ...tree import RadialTree

# Upgrades whose price for a volt is within this factor of the best are made in one step.
_SAME_STEP = 1.25
_BUDGETS = 200


def upgrade_greedily(tree: RadialTree, usage: FloatArray, cost: FloatArray) -> IntArray:
    """Each node's conductor, upgraded at the least cost for a volt until no node is too low."""
    nodes, row = np.arange(len(tree)), cost.argmin(axis=1)
    while True:
        is_low = tree.sum_upstream(usage[nodes, row[nodes]]) > 1
        is_weak = tree.sum_downstream(is_low.astype(float)) > 0
        weak, feeder = nodes[is_weak], tree.feeder[is_weak]
        relief = np.maximum(usage[weak, row[weak], None] - usage[weak], 0)
        price = ratio(cost[weak] - cost[weak, row[weak], None], relief, np.inf)
        cheapest = price.argmin(axis=1)
        least, best = price[np.arange(len(weak)), cheapest], np.full(len(tree), np.inf)
        np.minimum.at(best, feeder, least)
        now = np.isfinite(least) & (least <= _SAME_STEP * np.abs(best[feeder]))
        if not now.any():
            return np.asarray(row)
        row[weak[now]] = cheapest[now]
        # A node that is sound stays so, and later steps need not look at it.
        if 2 * len(weak) < len(nodes):
            tree, nodes = tree.keep(is_weak)[0], weak


def upgrade_thoroughly(tree: RadialTree, usage: FloatArray, cost: FloatArray) -> IntArray:
    """Each node's conductor by `choose_conductors`, or greedily on feeders where no dearer."""
    greedy = upgrade_greedily(tree, usage, cost)
    row = choose_conductors(tree, cost, usage, 1.0, least_budgets=_BUDGETS)
    nodes, feeder = np.arange(len(tree)), tree.feeder
    extra = np.bincount(feeder, cost[nodes, row] - cost[nodes, greedy])
    return np.where(extra[feeder] < 0, row, greedy)
