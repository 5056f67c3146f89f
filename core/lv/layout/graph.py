"""The places that lines may join, and the lines that could join them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray, combine, expand, sum_by_label, take
from ...geometry.barriers import Barriers
from ...geometry.footprints import NO_FOOTPRINTS, Footprints
from ...geometry.graphs import components, delaunay_edges_within, spanning_forest
from ...geometry.plane import Plane, distance, edge_lengths_m
from ...network.passes import any_by_label, distinct_pairs, first_by_label
from ...progress import Progress
from ...tree import RadialTree
from ..catalogue import LvCatalogue
from .poles import share_poles
from .waypoints import Waypoints

_ALL_PAIRS_UP_TO = 12
"""For so few points, listing every pair is faster than a triangulation."""
_ROOF_SPANS, _NETWORK_SPANS = 0.4, 4.0
"""How much longer a line counts for crossing a roof, which a pole's move may yet clear, and for
crossing another network."""


@dataclass(frozen=True)
class Context:
    """All that a design depends on, besides its consumers."""

    catalogue: LvCatalogue
    barriers: Barriers
    plane: Plane
    waypoints: Waypoints
    progress: Progress
    footprints: Footprints = NO_FOOTPRINTS
    others: Footprints = NO_FOOTPRINTS
    """The lines of other networks."""


@dataclass(frozen=True)
class LvConsumers:
    """Consumers, sorted by group and then by place."""

    index: IntArray
    """Each consumer's index in the whole sorted input."""
    xy: FloatArray
    power_kw: FloatArray
    energy_kwh_yr: FloatArray
    site_xy: FloatArray
    """A given site, held by the consumer nearest to it; NaN for all others."""
    base_kw: FloatArray = field(default_factory=lambda: np.zeros(0))
    """The part of `power_kw` that adds up in full, as in `demand.peak`; by default all."""
    drop_m: FloatArray = field(default_factory=lambda: np.zeros(0))
    """The longest service drop of each; by default none."""

    def __post_init__(self) -> None:
        for name, default in (("base_kw", self.power_kw), ("drop_m", 0 * self.power_kw)):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, default)

    def __len__(self) -> int:
        return len(self.index)

    @property
    def has_site(self) -> BoolArray:
        return ~np.isnan(self.site_xy[:, 0])

    def take(self, rows: BoolArray | IntArray | slice) -> LvConsumers:
        if isinstance(rows, slice):
            return combine(lambda values: values[rows], self)
        return take(self, rows)


@dataclass(frozen=True)
class Nodes:
    """Poles that serve consumers, fixed sites, waypoints and junctions."""

    xy: FloatArray
    network: IntArray
    slack_m: FloatArray
    """How far each node may be moved."""
    is_site: BoolArray


@dataclass(frozen=True)
class Graph:
    """Nodes with their consumers, and a spanning forest among candidate edges."""

    loads: LvConsumers
    node: IntArray
    """The node that serves each consumer."""
    nodes: Nodes
    edges: IntArray
    route_m: FloatArray
    """Each edge's length, less the discount along roads and plus what it crosses."""
    in_tree: BoolArray
    count: int
    """Networks are numbered below this."""

    def __len__(self) -> int:
        return len(self.nodes.xy)

    @cached_property
    def weight_kw(self) -> FloatArray:
        """Each node's load, plus a trace a consumer so that unloaded networks have a centre too."""
        return sum_by_label(self.node, self.loads.power_kw + 1e-9, len(self))

    @property
    def network(self) -> IntArray:
        """Each consumer's network."""
        return self.nodes.network[self.node]

    def networks_by_group(self, group: IntArray) -> IntArray:
        """How many networks the consumers of each group are in."""
        return np.bincount(group[np.unique(self.network, return_index=True)[1]])

    def with_forest(self, nodes: Nodes, edges: IntArray) -> Graph:
        """The same consumers on other lines, with no spare edges."""
        length_m = edge_lengths_m(nodes.xy, edges)
        in_tree = np.ones(len(edges), dtype=bool)
        return Graph(self.loads, self.node, nodes, edges, length_m, in_tree, self.count)

    def rooted(self, roots: IntArray | None = None) -> RadialTree:
        """The forest, hung from `roots` or from each network's first node."""
        if roots is None:
            roots = first_by_label(self.nodes.network, self.count)
        edges = self.edges.compress(self.in_tree, axis=0)
        return RadialTree.from_edges(len(self), edges, roots[roots != NONE])

    def lengths_m(self, tree: RadialTree) -> FloatArray:
        """The map length of the line that feeds each node."""
        above_xy = self.nodes.xy.take(tree.parent, axis=0)
        return np.where(tree.is_root, 0.0, distance(self.nodes.xy, above_xy))

    def of_networks(self, kept: BoolArray) -> Graph:
        return self.of_nodes(kept[self.nodes.network])

    def of_nodes(self, kept: BoolArray) -> Graph:
        if kept.all():
            return self
        number, served = np.cumsum(kept) - 1, kept[self.node]
        inside = kept[self.edges[:, 0]] & kept[self.edges[:, 1]]
        return Graph(
            self.loads.take(served),
            number[self.node[served]],
            take(self.nodes, kept),
            number[self.edges.compress(inside, axis=0)],
            self.route_m[inside],
            self.in_tree[inside],
            self.count,
        )

    def without_dead_ends(self) -> Graph:
        """Leave out the branches that lead to no consumer or site."""
        roots = np.append(self.node, NONE)[first_by_label(self.network, self.count)]
        needed = (self.weight_kw > 0) | self.nodes.is_site
        if needed.all() and not (roots == NONE).any():
            return self
        leads_on = self.rooted(roots).sum_downstream(needed.astype(float)) > 0
        return self.of_nodes(leads_on & (roots != NONE)[self.nodes.network])


def shortest_graph(loads: LvConsumers, group: IntArray, context: Context) -> Graph:
    """Each group's poles and minimum spanning tree. Barriers may part it into several networks.

    `group` ascends from 0 with no gap.
    """
    sites = _fixed_sites(loads, group, context)
    waypoints = [context.waypoints.beside_roads(loads.xy, group)]
    graph = _graph_through(loads, group, sites, waypoints, context)
    parted = graph.networks_by_group(group) > 1
    if not parted.any():
        return graph
    waypoints.append(context.waypoints.round_barriers(loads.xy, group, parted))
    return _graph_through(loads, group, sites, waypoints, context)


def _graph_through(
    loads: LvConsumers,
    group: IntArray,
    sites: tuple[FloatArray, IntArray],
    waypoints: list[tuple[FloatArray, IntArray]],
    context: Context,
) -> Graph:
    lv, barriers = context.catalogue.lv, context.barriers
    xy, group = (np.concatenate(parts) for parts in zip((loads.xy, group), sites, *waypoints))
    edges = neighbour_edges(xy, group, context.progress)
    node, slack_m = np.arange(len(xy)), np.zeros(len(xy))
    if lv.poles:
        power_kw = np.append(loads.power_kw, np.zeros(len(xy) - len(loads)))
        homes = edges.compress(edges[:, 1] < len(loads), axis=0)
        node, xy, radius_m = share_poles(
            xy, power_kw, homes, context.catalogue, barriers, context.footprints, loads.drop_m
        )
        edges = distinct_pairs(node[edges], len(xy))
        slack_m = np.maximum(lv.service_drop_m - radius_m, 0)
    if barriers:
        edges = edges[~barriers.crossed_by(xy[edges])]
    route_m, lines = edge_lengths_m(xy, edges), xy.take(edges, axis=0)
    route_m[context.waypoints.on_road(xy, edges)] *= 1 - lv.road_discount_pct / 100
    route_m += lv.max_span_m * _ROOF_SPANS * context.footprints.crossed_by(lines) * lv.poles
    route_m += lv.max_span_m * _NETWORK_SPANS * context.others.crossed_by(lines)
    in_tree = np.zeros(len(edges), dtype=bool)
    in_tree[spanning_forest(len(xy), edges, np.round(route_m, 5))] = True

    node, site, waypoint = np.split(node, [len(loads), len(loads) + len(sites[0])])
    slack_m[site], slack_m[waypoint] = 0, np.inf
    network = components(len(xy), edges[in_tree])
    nodes = Nodes(xy, network, slack_m, np.bincount(site, minlength=len(xy)) > 0)
    graph = Graph(loads, node, nodes, edges, route_m, in_tree, network.max() + 1)
    return graph.without_dead_ends()


def neighbour_edges(xy: FloatArray, group: IntArray, progress: Progress) -> IntArray:
    """Edges within each group that hold its minimum spanning tree, and the likely short cuts."""
    order = np.argsort(group, kind="stable")
    size = np.bincount(group)
    is_small = size <= _ALL_PAIRS_UP_TO
    later = (np.cumsum(size)[group[order]] - np.arange(len(xy)) - 1) * is_small[group[order]]
    first, step = expand(later)
    pairs = order[np.column_stack([first, first + 1 + step])]
    large = np.where(is_small, NONE, np.cumsum(~is_small) - 1)[group]
    # A triangulation joins all twins to one of them; a chain lets them share poles.
    is_twin = (np.diff(xy, axis=0) == 0).all(axis=1) & (np.diff(group) == 0)
    chain = np.flatnonzero(is_twin)[:, None] + [0, 1]
    edges = np.concatenate([pairs, delaunay_edges_within(xy, large, progress.part(0, 0)), chain])
    return distinct_pairs(edges, len(xy))


def demand_centres(xy: FloatArray, power: FloatArray, group: IntArray) -> FloatArray:
    """Each group's demand-weighted centre; its plain centre where it has no demand."""
    weight = np.where(np.bincount(group, power)[group] > 0, power, 1.0)
    sums = np.column_stack([np.bincount(group, weight * along) for along in xy.T])
    return np.asarray(sums / np.bincount(group, weight)[:, None])


def _fixed_sites(
    loads: LvConsumers, group: IntArray, context: Context
) -> tuple[FloatArray, IntArray]:
    """The places and groups of the given sites, and of the centres if sources go there."""
    given = loads.has_site
    xy, owner = loads.site_xy[given], group[given]
    if context.catalogue.lv.siting == "centre":
        size = np.bincount(group)
        free = np.flatnonzero((size > 1) & ~any_by_label(group, given, len(size)))
        centres = demand_centres(loads.xy, loads.power_kw, group)[free]
        clearance_m = context.catalogue.lv.building_clearance_m
        xy = np.concatenate([xy, context.footprints.nearest_outside(centres, clearance_m)])
        owner = np.append(owner, free)
    return xy, owner
