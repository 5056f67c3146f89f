"""From a spanning tree to the cheapest network that keeps all limits, where there is one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, sum_by_label
from ..demand.peak import joint_peak_kw
from ..network.losses import loss_hours
from ..network.passes import any_by_label
from ..network.radial import Network
from ..scenario.lv import Lv
from ..tree import RadialTree
from .catalogue import LvCatalogue
from .duties import with_fittings
from .electrical.sizing import size_lines
from .layout.exchange import straighten
from .layout.graph import Context, Graph
from .layout.junctions import shorten
from .layout.poles import spans
from .layout.siting import place_sources
from .wiring import Wiring, cheaper

_LEAST_BURDEN = 0.05
"""Where the load adds less than this share to the cost, the shortest tree is kept."""
_BURDEN_TOO_LONG = 0.15
_BURDEN_OVERLOADED = 3.0
_MOST_REACH_RATIO = 1.6
_MOST_DROP_RATIO = 4.0
"""Beyond these multiples of the limits on reach and drop, no other topology is tried."""


def wire(graph: Graph, context: Context) -> Wiring:
    """Lay out and size each network on its shortest tree or, if cheaper, on a straighter one.

    Networks that one source cannot serve within the limits are left out.
    """
    catalogue, loads = context.catalogue, graph.loads
    parts = (loads.base_kw, (loads.power_kw - loads.base_kw) ** 2)
    sums = (sum_by_label(graph.network, one, graph.count) for one in parts)
    kva = joint_peak_kw(*sums) / catalogue.lv.power_factor
    is_alone = np.bincount(graph.network, minlength=graph.count) == 1
    graph = graph.of_networks((kva <= catalogue.transformer_kva.max()) | is_alone)
    if not len(graph):
        return Wiring.empty()
    shortest, burden = _attempt(graph, context)
    burdened = graph.of_networks(burden > _LEAST_BURDEN)
    if not len(burdened):
        return shortest
    context.progress.check()
    straighter = _attempt(straighten(burdened, burden), context)[0]
    return cheaper(shortest, straighter, catalogue, graph.count)


def _attempt(graph: Graph, context: Context) -> tuple[Wiring, FloatArray]:
    """The sound networks on this forest, and how much each network needs shorter paths."""
    catalogue, lv, count = context.catalogue, context.catalogue.lv, graph.count
    wiring, tree, hours = _lay_out(graph, context)

    def anywhere(marked: BoolArray) -> BoolArray:
        return any_by_label(wiring.network, marked, count)

    kva = wiring.flow_kw / lv.power_factor
    reach = tree.sum_upstream(wiring.length_m) / (lv.max_reach_m or np.inf)
    drop = tree.sum_upstream(kva * wiring.length_m) * catalogue.drop_pu_kva_m[-1]
    drop /= lv.max_drop_pct / 100
    too_long = anywhere(reach > 1)
    overloaded = anywhere((drop > 1) | (kva * (wiring.length_m > 0) > catalogue.rating_kva.max()))
    tried = ~(too_long | overloaded)[wiring.network]
    idle_yr = _idle_yr(wiring, catalogue, count)
    most_yr = np.full(count, np.inf)
    sound = size_lines(wiring.where(tried), hours[tried], most_yr, catalogue, context.progress)

    burden = sound.totals_yr(catalogue, count) / idle_yr - 1
    burden[np.isinf(burden)] = np.where(too_long, _BURDEN_TOO_LONG, _BURDEN_OVERLOADED)[
        np.isinf(burden)
    ]
    burden[anywhere((reach > _MOST_REACH_RATIO) | (drop > _MOST_DROP_RATIO))] = 0
    return sound, burden


def _lay_out(graph: Graph, context: Context) -> tuple[Wiring, RadialTree, FloatArray]:
    """Lines, sources, poles and service drops with their peaks, and each segment's loss hours."""
    lv = context.catalogue.lv
    graph, sites = place_sources(shorten(graph, context), context)
    loads = graph.loads
    tree = RadialTree(np.append(graph.rooted(sites).parent, graph.node))
    lines = Network.straight(tree, np.concatenate([graph.nodes.xy, loads.xy]), context.plane)
    network = np.append(graph.nodes.network, graph.network)
    consumer = np.append(np.full(len(graph), NONE), loads.index)
    own = (loads.base_kw, loads.power_kw - loads.base_kw, loads.energy_kwh_yr)
    base_kw, swing_kw, kwh_yr = (np.append(np.zeros(len(graph)), one) for one in own)
    wiring, hours = loaded_wiring(lines, network, consumer, base_kw, swing_kw, kwh_yr, lv)
    return wiring, tree, hours


def loaded_wiring(
    lines: Network,
    network: IntArray,
    consumer: IntArray,
    base_kw: FloatArray,
    swing_kw: FloatArray,
    energy_kwh_yr: FloatArray,
    lv: Lv,
) -> tuple[Wiring, FloatArray]:
    """Unsized lines with their poles and joint peaks, and each segment's loss hours.

    All arrays have an entry a node, and the loads are the node's own.
    """
    tree, count = lines.tree, network.max(initial=0) + 1
    flow_kw = joint_peak_kw(tree.sum_downstream(base_kw), tree.sum_downstream(swing_kw**2))
    has_poles = any_by_label(network, lines.has_line, count)[network] & (consumer == NONE)
    poles = spans(lines.length_m, lv.max_span_m) * has_poles * lv.poles
    wiring = with_fittings(Wiring.unsized(lines, network, consumer, poles, flow_kw), tree, lv)
    wiring = replace(wiring, base_kw=base_kw, swing_kw=swing_kw)
    return wiring, loss_hours(flow_kw, tree.sum_downstream(energy_kwh_yr))


def _idle_yr(wiring: Wiring, catalogue: LvCatalogue, count: int) -> FloatArray:
    """What each network would cost with no load. Its burden is the share that the load adds."""
    idle_yr = wiring.length_m * catalogue.owning_m_yr.min() + wiring.fittings * catalogue.yearly
    idle_yr = idle_yr + wiring.poles * catalogue.pole_price * catalogue.yearly
    return np.maximum(sum_by_label(wiring.network, idle_yr, count), 1e-9)
