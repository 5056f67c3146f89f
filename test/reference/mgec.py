"""RElect_MGEC as Torres-Pérez et al. (2024) describe it, on NetworkX and scikit-learn."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay
from shapely.geometry import LineString, Point
from sklearn.cluster import DBSCAN


def node_reach(tree, node, longest_path):
    """Algorithm A.3, or the longest path that the paper's text speaks of."""
    if longest_path:
        return max(nx.single_source_dijkstra_path_length(tree, node, weight="length").values())
    oriented = nx.dfs_tree(tree, node)
    branches = (
        tree[node][first]["length"]
        + sum(tree.edges[edge]["length"] for edge in nx.bfs_edges(oriented, first))
        for first in tree[node]
    )
    return max(branches, default=0.0)


def centre_as_published(tree, longest_path=False):
    """Algorithm A.2: the nodes of least reach and most lines, and that reach."""
    return _best({node: node_reach(tree, node, longest_path) for node in tree}, tree)


def centre_in_one_pass(tree, longest_path=False):
    """The same for the branch total, from one traversal."""
    assert not longest_path
    total = tree.size(weight="length")
    below, heaviest = dict.fromkeys(tree, 0.0), dict.fromkeys(tree, 0.0)
    for parent, child in reversed(list(nx.bfs_edges(tree, next(iter(tree))))):
        branch = below[child] + tree[parent][child]["length"]
        below[parent] += branch
        heaviest[parent] = max(heaviest[parent], branch)
    return _best({node: max(heaviest[node], total - below[node]) for node in tree}, tree)


def _best(reach, tree):
    least = min(reach.values())
    tied = [node for node in reach if reach[node] <= least + 1e-6]
    most = max(tree.degree[node] for node in tied)
    return {node for node in tied if tree.degree[node] == most}, least


def potential_clusters(xy, eps, min_cons):
    """DBSCAN, with each border point given to its nearest core, which the paper leaves open."""
    model = DBSCAN(eps=eps, min_samples=min_cons).fit(xy)
    label, core = model.labels_.copy(), model.core_sample_indices_
    for point in np.setdiff1d(np.flatnonzero(label >= 0), core):
        label[point] = label[core[np.linalg.norm(xy[core] - xy[point], axis=1).argmin()]]
    return [np.flatnonzero(label == value) for value in range(label.max() + 1)]


def mgec(
    xy,
    power,
    eps,
    min_cons,
    max_long,
    pot_max,
    barriers=(),
    longest_path=False,
    centre=centre_as_published,
    first_phase=None,
    uses_buc=True,
):
    """The valid clusters, as trees whose graph holds `centres` and `reach`."""

    def within_limits(tree):
        if sum(power[node] for node in tree) > pot_max:
            return False
        return centre(tree, longest_path)[1] <= max_long

    small = np.flatnonzero(power < pot_max)
    for barrier in barriers:
        small = np.array([node for node in small if not barrier.contains(Point(xy[node]))], int)
    clusters = []
    first_phase = first_phase or (lambda xy: potential_clusters(xy, eps, min_cons))
    for group in first_phase(xy[small]) if len(small) else []:
        graph = _weighted_graph(small[group], xy, power, max_long, barriers)
        for nodes in nx.connected_components(graph):
            whole = nx.minimum_spanning_tree(graph.subgraph(nodes))
            trees = [whole]
            if not within_limits(whole):
                trees = _buc(graph.subgraph(nodes), within_limits) if uses_buc else []
            clusters += [tree for tree in trees if len(tree) >= min_cons]
    for tree in clusters:
        tree.graph["centres"], tree.graph["reach"] = centre(tree, longest_path)
    return clusters


def _weighted_graph(nodes, xy, power, max_long, barriers):
    graph = nx.Graph()
    graph.add_nodes_from(nodes.tolist())
    triangles = nodes[Delaunay(xy[nodes]).simplices] if len(nodes) > 3 else nodes[None]
    for triangle in triangles.tolist():
        for one, other in combinations(triangle, 2):
            length = math.dist(xy[one], xy[other])
            crosses = any(barrier.intersects(LineString(xy[[one, other]])) for barrier in barriers)
            if length <= max_long and not crosses:
                graph.add_edge(
                    one, other, length=length, weight=length / (power[one] + power[other])
                )
    return graph


def _buc(graph, within_limits):
    forest = nx.Graph()
    forest.add_nodes_from(graph)
    for one, other, data in sorted(graph.edges(data=True), key=lambda edge: edge[2]["weight"]):
        if nx.has_path(forest, one, other):
            continue
        forest.add_edge(one, other, **data)
        if not within_limits(forest.subgraph(nx.node_connected_component(forest, one))):
            forest.remove_edge(one, other)
    return [forest.subgraph(nodes).copy() for nodes in nx.connected_components(forest)]
