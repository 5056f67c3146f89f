"""Algorithm 2 of Ceccato et al. (2025), by brute force on Shapely and NetworkX."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from shapely.geometry import LineString, Point
from shapely.ops import nearest_points


def groups(xy, distance_m, method):
    label = fcluster(linkage(xy, method), distance_m, "distance") if len(xy) > 1 else [0] * len(xy)
    found = [np.flatnonzero(label == one).tolist() for one in np.unique(label)]
    return [
        part for group in found for part in ([group] if len(group) >= 3 else [[v] for v in group])
    ]


def route(xy, sources, distance_m=1000.0, method="single"):
    """The new lines as a graph of places, in which all taps on the old grid hang from "grid"."""
    old = [LineString(ends) if math.dist(*ends) else Point(ends[0]) for ends in sources]
    graph, waiting = nx.Graph(), groups(xy, distance_m, method)
    graph.add_node("grid")
    while waiting:
        new = [LineString(edge) for edge in graph.edges if "grid" not in edge]
        _, group, village, line = min(
            (
                (line.distance(Point(xy[village])), group, village, line)
                for group in waiting
                for village in group
                for line in old + new
            ),
            key=lambda option: option[0],
        )
        tap = nearest_points(line, Point(xy[village]))[0].coords[0]
        if any(line is one for one in old):
            graph.add_edge("grid", tap)
        elif min(math.dist(tap, end) for end in line.coords) < 1e-7:
            tap = min(line.coords, key=lambda end: math.dist(tap, end))
        else:
            graph.remove_edge(*line.coords)
            graph.add_edges_from((tap, end) for end in line.coords)
        graph.add_edge(tap, tuple(xy[village]))
        inner = nx.Graph()
        for one, other in combinations(group, 2):
            inner.add_edge(tuple(xy[one]), tuple(xy[other]), weight=math.dist(xy[one], xy[other]))
        graph.add_edges_from(nx.minimum_spanning_tree(inner).edges)
        waiting.remove(group)
    return graph


def length_m(graph):
    return sum(math.dist(*edge) for edge in graph.edges if "grid" not in edge)


def allocate(graph, xy, peak_kw, cost_per_m):
    """Each village's share of the lines, by equation 6."""
    paths = [nx.shortest_path(graph, "grid", tuple(place))[1:] for place in xy]
    lines = [list(zip(path, path[1:])) for path in paths]
    flow_kw = {}
    for own, peak in zip(lines, peak_kw):
        for line in own:
            flow_kw[line] = flow_kw.get(line, 0) + peak
    return np.array(
        [
            sum(peak / flow_kw[line] * math.dist(*line) * cost_per_m for line in own)
            for own, peak in zip(lines, peak_kw)
        ]
    )


def iterate(xy, sources, peak_kw, saving, cost_per_m):
    """The villages left on the grid once none of them would rather have a mini-grid."""
    kept = np.arange(len(xy))
    while len(kept):
        stays = (
            allocate(route(xy[kept], sources), xy[kept], peak_kw[kept], cost_per_m) < saving[kept]
        )
        if stays.all():
            break
        kept = kept[stays]
    return kept


def greedy_length_m(xy, sources):
    """The total of equation 1 without groups, measuring every village against every line."""
    gap_m, tap = np.full(len(xy), np.inf), np.zeros_like(xy)

    def offer(start, end):
        step = end - start
        along = np.clip((xy - start) @ step / (step @ step or 1), 0, 1)
        foot = start + along[:, None] * step
        new_m = np.linalg.norm(xy - foot, axis=1)
        tap[new_m < gap_m] = foot[new_m < gap_m]
        np.minimum(gap_m, new_m, out=gap_m)

    for start, end in sources:
        offer(start, end)
    total_m, waiting = 0.0, set(range(len(xy)))
    while waiting:
        village = min(waiting, key=gap_m.__getitem__)
        waiting.remove(village)
        total_m += gap_m[village]
        offer(tap[village].copy(), xy[village])
    return total_m
