"""Cutting a tree into the parts that are cheapest to serve, each from its own source.

It is facility location on a tree, solved by dynamic programming. A part pays for its source, its
lines, and the metal that its loads need at their distance from the source.
"""

from __future__ import annotations

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, members_by_label, ratio
from ..geometry.plane import distance
from ..tree import RadialTree
from .graph import Context, Graph
from .passes import any_by_label, least_by_label, preorder

_MOST_NODES = 6000
_MOST_SITES = 500
_DETOUR = 1.3
"""A path along a spanning tree over the same path after branch exchanges, roughly."""


def split(graph: Graph, must: BoolArray, context: Context) -> IntArray:
    """Each consumer's part. The networks that `must` are cut even where that saves nothing."""
    catalogue, lv, nodes = context.catalogue, context.catalogue.lv, graph.nodes
    tree = graph.rooted()
    length_m = np.where(tree.is_root, 0.0, distance(nodes.xy, nodes.xy[tree.parent]))
    load_kva = graph.weight_kw * catalogue.scenario.demand.least_coincidence_pct / 100
    load_kva = load_kva / lv.power_factor
    source_yr = catalogue.transformer_cost(catalogue.transformer_price.min() + lv.feed_cost).cost_yr
    saving_yr = length_m * catalogue.least_m_yr - source_yr

    cut = tree.is_root | (saving_yr > 0)
    while True:
        part = tree.nearest_upstream(cut)
        too_many = np.bincount(part, minlength=len(tree)) > _MOST_NODES
        if not too_many.any():
            break
        cut[_halving_cuts(tree, cut, length_m, np.ones(len(tree)), too_many)] = True

    start, end = preorder(RadialTree(np.where(cut, NONE, tree.parent)))
    order = np.argsort(start)
    prices = _distance_prices(context)
    for members in members_by_label(np.unique(part, return_inverse=True)[1][order]):
        context.progress.check()
        at = order[members]
        if len(at) > 1:
            first = start[at[0]]
            cut[at[1:]] = _best_cuts(
                start[tree.parent[at]] - first,
                end[at] - first,
                length_m[at],
                load_kva[at],
                saving_yr[at],
                prices,
                lv.max_reach_m or np.inf,
            )[1:]

    # A cut counts only where it parts consumers.
    part = tree.nearest_upstream(cut)[graph.node]
    is_whole = np.bincount(tree.root[np.unique(part)], minlength=len(tree)) == 1
    stuck = is_whole & must[nodes.network]
    cut[stuck[tree.root]] = tree.is_root[stuck[tree.root]]
    cut[_halving_cuts(tree, tree.is_root, length_m, graph.weight_kw, stuck)] = True
    part = tree.nearest_upstream(cut)[graph.node]
    # What is left whole hangs from one pole, and each of its consumers gets a source.
    network = nodes.network[graph.node]
    some = np.zeros(graph.count, dtype=np.int64)
    some[network] = part
    alone = (must & ~any_by_label(network, part != some[network], graph.count))[network]
    return np.where(alone, len(tree) + np.arange(len(part)), part)


def _halving_cuts(
    tree: RadialTree, cut: BoolArray, length_m: FloatArray, weight: FloatArray, wanted: BoolArray
) -> IntArray:
    """For each wanted part, named by its top node, a long edge with much weight on both sides."""
    parts = RadialTree(np.where(cut, NONE, tree.parent))
    below = parts.sum_downstream(weight)
    share = ratio(below, below[parts.root], 0.0)
    score = share * (1 - share) * np.sqrt(length_m + 1)
    nodes = np.flatnonzero(wanted[parts.root] & (share > 0) & (share < 1))
    best = least_by_label(parts.root[nodes], -score[nodes], len(tree))
    return nodes[best[best != NONE]]


def _distance_prices(context: Context) -> tuple[float, float]:
    """What a kVA costs a year for each metre from its source, and for each metre squared.

    The first pays for ampacity and the second for keeping the drop, at the catalogue's middle.
    """
    catalogue = context.catalogue
    added_m_yr = catalogue.owning_m_yr - catalogue.owning_m_yr.min()
    for_drop = np.median(added_m_yr * catalogue.drop_pu_kva_m) / (catalogue.lv.max_drop_pct / 100)
    return float(np.median(added_m_yr / catalogue.rating_kva)), float(for_drop) / _DETOUR**2


def _best_cuts(
    parent: IntArray,
    end: IntArray,
    length_m: FloatArray,
    load_kva: FloatArray,
    saving_yr: FloatArray,
    prices: tuple[float, float],
    reach_m: float,
) -> BoolArray:
    """Which edges of one tree to cut. Its nodes come depth first; a subtree runs up to `end`."""
    count = len(parent)
    sites = np.arange(0, count, -(-count // _MOST_SITES))
    first, last = np.searchsorted(sites, [np.arange(count), end]).tolist()
    above, step_m, saving = parent.tolist(), length_m.tolist(), saving_yr.tolist()

    path_m = np.empty((count, len(sites)))
    path_m[0] = RadialTree(np.append(NONE, parent[1:])).sum_upstream(np.append(0, step_m[1:]))[
        sites
    ]
    for node in range(1, count):
        np.add(path_m[above[node]], step_m[node], out=path_m[node])
        path_m[node, first[node] : last[node]] -= 2 * step_m[node]
    # cost[node, site]: the node's subtree, where that site serves the node.
    cost = load_kva[:, None] * path_m * (prices[0] + prices[1] * path_m)
    cost[path_m > reach_m] += 1e3 * (1 - saving_yr[1:].min())
    apart = [np.inf] * count
    for node in range(count - 1, 0, -1):
        row, inside = cost[node], slice(first[node], last[node])
        if first[node] < last[node]:
            apart[node] = row[inside].min() - saving[node]
            joined = np.minimum(row, apart[node])
            joined[inside] = row[inside]
            row = joined
        cost[above[node]] += row

    cut, site = np.zeros(count, dtype=bool), [int(cost[0].argmin())] * count
    for node in range(1, count):
        site[node] = site[above[node]]
        if not first[node] <= site[node] < last[node] and apart[node] < cost[node, site[node]]:
            cut[node] = True
            site[node] = first[node] + int(cost[node, first[node] : last[node]].argmin())
    return cut
