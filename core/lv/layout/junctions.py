"""Shorter trees: junctions between the consumers (Steiner points), and poles moved into line."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import FloatArray, IntArray, combine, ratio, sum_by_label
from ...geometry.barriers import Barriers
from ...geometry.plane import distance
from ...geometry.segments import closest_points
from ...network.passes import first_by_label, first_choices
from ...network.steiner import fermat_points
from .graph import Context, Graph, Nodes
from .ties import as_complex, as_xy, magnitude
from .trimming import trim

_LEAST_GAIN_M = 0.2
_SLIGHT_BEND_M = 2.0
_ROUNDS = 2
_MOVES = 4


def shorten(graph: Graph, context: Context) -> Graph:
    """The graph's forest alone, with junctions added, free nodes moved and poles trimmed."""
    catalogue = context.catalogue
    # A junction adds a line, and so half a pole on average.
    least_gain_m = (
        _LEAST_GAIN_M + catalogue.pole_price * catalogue.yearly / catalogue.least_m_yr / 2
    )
    graph = _without_idle_bends(graph, context)
    nodes, on_road = graph.nodes, context.waypoints.on_road(graph.nodes.xy, graph.edges)
    roadside, edges = graph.edges[on_road], graph.edges[~on_road]
    is_held = np.bincount(roadside.ravel(), minlength=len(graph)) > 0
    nodes = replace(nodes, slack_m=np.where(is_held, 0.0, nodes.slack_m))
    if catalogue.lv.poles:
        nodes = _settle(graph, nodes, edges, context)
    for _ in range(_ROUNDS):
        nodes, edges = _add_junctions(nodes, edges, least_gain_m, context)
    nodes = replace(nodes, slack_m=np.where(np.isinf(nodes.slack_m), np.inf, 0.0))
    nodes = _settle(graph, nodes, edges, context)
    graph = graph.with_forest(nodes, np.concatenate([edges, roadside]))
    if not catalogue.lv.poles:
        return graph
    is_held = np.append(is_held, np.zeros(len(graph) - len(is_held), dtype=bool))
    return trim(graph, is_held | nodes.is_site, context)


def _without_idle_bends(graph: Graph, context: Context) -> Graph:
    """The forest, without the waypoints that a straight line can skip and still keep its road."""
    graph = graph.with_forest(graph.nodes, graph.edges[graph.in_tree])
    while True:
        xy, ends = graph.nodes.xy, graph.edges.ravel()
        is_idle = np.isinf(graph.nodes.slack_m) & (np.bincount(ends, minlength=len(graph)) == 2)
        arms = np.flatnonzero(is_idle[ends])
        arms = arms[np.argsort(ends[arms], kind="stable")].reshape(-1, 2)
        bend, chords = ends[arms[:, 0]], ends[arms ^ 1]
        on_road = context.waypoints.on_road(xy, graph.edges[arms.ravel() // 2]).reshape(-1, 2)
        is_slight = distance(xy[bend], closest_points(xy[bend], xy[chords])) <= _SLIGHT_BEND_M
        free = (is_slight | ~on_road.any(axis=1)) & ~context.barriers.crossed_by(xy[chords])
        if not free.any():
            return graph
        order = np.flatnonzero(free)
        order = order[np.argsort(distance(*xy[chords[order].T]), kind="stable")]
        order = order[first_choices(arms[order] // 2, len(graph.edges))]
        kept = np.bincount(bend[order], minlength=len(graph)) == 0
        edges = np.concatenate([graph.edges, chords[order]])
        graph = graph.with_forest(graph.nodes, edges).of_nodes(kept)


def _settle(graph: Graph, nodes: Nodes, edges: IntArray, context: Context) -> Nodes:
    """Move each node, within its slack, towards where its lines are shortest (Weiszfeld)."""
    count = len(nodes.xy)
    here, there = np.concatenate([edges, edges[:, ::-1]]).T
    moves = nodes.slack_m[here] > 0
    here, there = here[moves], there[moves]
    home = as_complex(nodes.xy)
    place = home
    for _ in range(_MOVES):
        step = place[there] - place[here]
        pull = 1 / np.maximum(magnitude(step), 1e-3)
        step *= pull
        force = np.bincount(here, step.real, count) + 1j * np.bincount(here, step.imag, count)
        # A pole's service drops hold it back, so a slight bend in the line is left alone.
        held = np.where(np.isinf(nodes.slack_m), 0.0, 0.3)
        strength = np.maximum(1 - ratio(held, magnitude(force), 1.0), 0)
        shift = place - home + 0.7 * force * ratio(strength, sum_by_label(here, pull, count), 0.0)
        place = home + shift * np.minimum(ratio(nodes.slack_m, magnitude(shift), 0.0), 1)
    xy = as_xy(place)
    covered = context.footprints.cover(xy, context.catalogue.lv.building_clearance_m)
    xy[covered] = nodes.xy[covered]
    if context.barriers:
        _undo_crossings(graph, nodes.xy, xy, edges, context.barriers)
    return replace(nodes, xy=xy)


def _undo_crossings(
    graph: Graph, old_xy: FloatArray, xy: FloatArray, edges: IntArray, barriers: Barriers
) -> None:
    changed = (xy != old_xy).any(axis=1)
    served = np.flatnonzero(changed[graph.node])
    drops = np.stack([graph.loads.xy[served], xy[graph.node[served]]], axis=1)
    back = graph.node[served[barriers.crossed_by(drops)]]
    xy[back] = old_xy[back]
    while changed.any():
        suspects = edges[changed[edges].any(axis=1)]
        back = suspects[barriers.crossed_by(xy[suspects])].ravel()
        changed[:] = False
        changed[back] = (xy[back] != old_xy[back]).any(axis=1)
        xy[back] = old_xy[back]


def _add_junctions(
    nodes: Nodes, edges: IntArray, least_gain_m: float, context: Context
) -> tuple[Nodes, IntArray]:
    """Replace pairs of lines that meet at under 120° by three that meet at their Fermat point."""
    place = as_complex(nodes.xy)
    here, there = edges.ravel(), edges[:, ::-1].ravel()
    arm = place[there] - place[here]
    # Round each node, every line is paired with the next one anticlockwise.
    order = np.argsort(here * 2**20 + ((np.angle(arm) + 4) * 2**17).astype(np.int64), kind="stable")
    hub = here[order]
    following = np.arange(1, len(order) + 1)
    is_last = np.diff(hub, append=-1) != 0
    following[is_last] = first_by_label(hub, len(place))[hub[is_last]]
    ends = np.column_stack([order, order[following]])
    a, b = arm[ends].T
    ends = ends[(a.conj() * b).imag > 0]
    corners = np.column_stack([here[ends[:, 0]], there[ends]])
    corner_xy = nodes.xy.take(corners, axis=0)
    xy = fermat_points(corner_xy)
    star_m = distance(xy[:, None], corner_xy)
    gain_m = magnitude(arm[ends]).sum(axis=1) - star_m.sum(axis=1)
    best = np.flatnonzero((gain_m > least_gain_m) & (star_m.min(axis=1) > 0))
    best = best[np.argsort(-np.round(gain_m[best], 5), kind="stable")]
    best = best[first_choices(ends[best] // 2, len(edges))]
    xy, corners = xy[best], corners[best]
    if context.barriers or context.others:
        arms = np.stack([nodes.xy[corners.ravel()], np.repeat(xy, 3, axis=0)], axis=1)
        crosses = context.barriers.crossed_by(arms) | context.others.crossed_by(arms)
        clear = ~crosses.reshape(-1, 3).any(axis=1)
        best, xy, corners = best[clear], xy[clear], corners[clear]
    count = len(best)
    added = Nodes(
        xy, nodes.network[corners[:, 0]], np.full(count, np.inf), np.zeros(count, dtype=bool)
    )
    new_edges = np.column_stack([corners.ravel(), np.repeat(len(place) + np.arange(count), 3)])
    kept = np.delete(edges, ends[best].ravel() // 2, axis=0)
    return combine(lambda *parts: np.concatenate(parts), nodes, added), np.vstack([kept, new_edges])
