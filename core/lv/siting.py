"""Where on its tree a network's source goes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import NONE, FloatArray, IntArray, combine
from ..geometry.plane import distance
from ..tree import RadialTree
from .graph import Context, Graph, Nodes
from .passes import least_by_label


def best_sites(graph: Graph) -> IntArray:
    """Each network's given site, or its node of least load times distance squared.

    The metal that a load needs, for a given voltage drop, grows with that product.
    """
    return least_by_label(graph.nodes.network, _spread(graph), graph.count)


def place_sources(graph: Graph, context: Context) -> tuple[Graph, IntArray]:
    """The best sites, moved towards the middle of the tree as far as a limit on reach demands.

    Such a source may stand along a line, which adds a node. `graph` holds its forest alone.
    """
    sites, limit_m = best_sites(graph), context.catalogue.lv.max_reach_m
    if not limit_m:
        return graph, sites
    nodes, tree = graph.nodes, graph.rooted(sites)
    length_m = _lengths(graph, tree)
    path_m = tree.sum_upstream(length_m)
    drop_m = distance(graph.loads.xy, nodes.xy[graph.node])
    end_m = path_m[graph.node] + drop_m
    last = least_by_label(nodes.network[graph.node], -end_m, graph.count)
    networks = np.flatnonzero(last != NONE)
    excess_m = np.zeros(graph.count)
    excess_m[networks] = (end_m[last[networks]] - limit_m + 1e-3) * ~nodes.is_site[sites[networks]]
    is_last = np.bincount(graph.node[last[networks]], minlength=len(graph)).astype(float)
    beyond_m = path_m - excess_m[nodes.network]
    cut = np.flatnonzero(
        (tree.sum_downstream(is_last) > 0) & (beyond_m >= 0) & (beyond_m < length_m)
    )
    cut = cut[excess_m[nodes.network[cut]] > 0]
    above = tree.parent[cut]
    xy = (
        nodes.xy[cut] + (nodes.xy[above] - nodes.xy[cut]) * (beyond_m[cut] / length_m[cut])[:, None]
    )
    added = Nodes(xy, nodes.network[cut], np.zeros(len(cut)), np.ones(len(cut), dtype=bool))
    sites[added.network] = new = len(graph) + np.arange(len(cut))
    parent = np.append(tree.parent, above)
    parent[cut] = new
    edges = np.column_stack([parent, np.arange(len(parent))])[parent != NONE]
    nodes = combine(lambda *parts: np.concatenate(parts), nodes, added)
    route_m = distance(nodes.xy[edges[:, 0]], nodes.xy[edges[:, 1]])
    in_tree = np.ones(len(edges), dtype=bool)
    return replace(graph, nodes=nodes, edges=edges, route_m=route_m, in_tree=in_tree), sites


def _lengths(graph: Graph, tree: RadialTree) -> FloatArray:
    return np.where(tree.is_root, 0.0, distance(graph.nodes.xy, graph.nodes.xy[tree.parent]))


def _spread(graph: Graph) -> FloatArray:
    """For each node, the sum of load times distance squared, less that of its tree's first node."""
    tree = graph.rooted()
    length_m = _lengths(graph, tree)
    below_kw = tree.sum_downstream(graph.weight_kw)
    total_kw = below_kw[tree.root]
    inside = tree.sum_downstream(below_kw * length_m)
    moment = inside[tree.root] + tree.sum_upstream(length_m * (total_kw - 2 * below_kw))
    spread = tree.sum_upstream(
        length_m * (length_m * total_kw + 2 * moment[tree.parent] - 4 * inside)
    )
    return np.where(graph.nodes.is_site, -np.inf, np.round(spread / total_kw, 3))
