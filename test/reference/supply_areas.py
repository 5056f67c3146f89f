"""The best way to share a dozen villages among substations, found by trying every way."""

import numpy as np
from scipy.sparse.csgraph import floyd_warshall


def best_net_saving(line_cost, saving, peak_kw, capacity_kw, opening_cost):
    """Each substation feeds its villages by their spanning tree, and may pass others.

    `line_cost` is between all villages and then all substations; inf where there is no line.
    """
    count = len(saving)
    holds = (np.arange(2**count)[:, None] >> np.arange(count)) & 1 == 1
    # Every pair of disjoint sets: each village is in the one, the other or neither.
    own = rest = np.zeros(1, dtype=int)
    for bit in 1 << np.arange(count):
        own, rest = np.concatenate([own, own + bit, own]), np.concatenate([rest, rest, rest + bit])
    order = np.argsort(own + rest, kind="stable")
    own, rest = own[order], rest[order]
    first = np.flatnonzero(np.diff(own + rest, prepend=-1))
    best = np.zeros(2**count)
    for at, (most_kw, opening) in enumerate(zip(capacity_kw, opening_cost)):
        nodes = [*range(count), count + at]
        cost = floyd_warshall(line_cost[np.ix_(nodes, nodes)])
        profit = holds @ saving - _tree_costs(cost, holds) - opening * holds.any(axis=1)
        profit[holds @ peak_kw > most_kw] = -np.inf
        best = np.maximum.reduceat(profit[own] + best[rest], first)
    return best.max()


def _tree_costs(cost, holds):
    """Prim's tree from the last node to each set of villages."""
    left, sets = holds.copy(), np.arange(len(holds))
    gap, total = np.tile(cost[-1, :-1], (len(holds), 1)), np.zeros(len(holds))
    for _ in range(holds.shape[1]):
        offered = np.where(left, gap, np.inf)
        nearest = offered.argmin(axis=1)
        total += np.where(left.any(axis=1), offered[sets, nearest], 0)
        left[sets, nearest] = False
        gap = np.minimum(gap, cost[nearest, :-1])
    return total
