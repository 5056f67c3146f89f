"""From a tree to a network that works: conductors, poles, a power flow and the cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, combine
from ..network import Network
from ..powerflow import power_flow, reactive_kvar
from ..tree import RadialTree
from .catalogue import Catalogue, loss_hours
from .conductors import choose_conductors
from .graph import Context, Graph
from .junctions import shorten
from .passes import any_by_label
from .poles import spans
from .siting import place_sources

_MARGINS = (1.0, 1.03, 1.1, 1.3)
"""On the design currents, tried in turn until the AC power flow passes."""


@dataclass(frozen=True)
class Wiring:
    """Every node of some networks, with the segment that feeds it. Consumers are leaves."""

    parent: IntArray
    xy: FloatArray
    length_m: FloatArray
    network: IntArray
    consumer: IntArray
    """The consumer at the node, or `NONE`."""
    poles: IntArray
    """At the node and along its segment."""
    conductor: IntArray
    flow_kw: FloatArray
    """The joint peak of the consumers downstream, without losses."""
    kva: FloatArray
    """With losses."""
    load_pct: FloatArray
    drop_pct: FloatArray
    losses_kwh_yr: FloatArray

    @classmethod
    def unsized(
        cls, lines: Network, network: IntArray, consumer: IntArray, poles: IntArray, kw: FloatArray
    ) -> Wiring:
        layout = (lines.tree.parent, lines.xy, lines.length_m, network, consumer, poles)
        zeros = np.zeros(len(kw))
        return cls(*layout, np.zeros_like(poles), kw, zeros, zeros, zeros, zeros)

    @classmethod
    def empty(cls) -> Wiring:
        none, zeros = np.zeros(0, dtype=np.int64), np.zeros(0)
        lines = Network(RadialTree(none), np.zeros((0, 2)), zeros)
        return cls.unsized(lines, none, none, none, zeros)

    @property
    def lines(self) -> Network:
        return Network(RadialTree(self.parent), self.xy, self.length_m)

    def where(self, kept: BoolArray) -> Wiring:
        """The kept nodes, which make up whole networks."""
        part = combine(lambda values: values[kept], self)
        return replace(part, parent=np.append(np.cumsum(kept) - 1, NONE)[part.parent])

    @staticmethod
    def joined(parts: Sequence[Wiring]) -> Wiring:
        starts = np.cumsum([0] + [len(part.parent) for part in parts])
        whole = combine(lambda *values: np.concatenate(values), *parts)
        shift = np.repeat(starts[:-1], np.diff(starts))
        return replace(whole, parent=np.where(whole.parent == NONE, NONE, whole.parent + shift))

    def investment(self, catalogue: Catalogue) -> FloatArray:
        return self.length_m * catalogue.price_m[self.conductor] + self.poles * catalogue.pole_price

    def cost_yr(self, catalogue: Catalogue) -> FloatArray:
        """Owning and maintaining each segment, without its losses."""
        return self.investment(catalogue) * catalogue.yearly + self.length_m * catalogue.upkeep_m_yr


@dataclass(frozen=True)
class Verdict:
    """How each network of an attempt came out."""

    cost_yr: FloatArray
    """With losses; infinite where the network breaks a limit."""
    burden: FloatArray
    """What its load adds to the cost of the thinnest lines, as a share of that."""
    is_hopeless: BoolArray
    """Too far beyond a limit for another topology to help."""


def wire(graph: Graph, context: Context) -> tuple[Wiring, Verdict]:
    """Design the networks on the graph's forest. The wiring holds those that keep all limits."""
    catalogue, lv = context.catalogue, context.catalogue.lv
    graph, sites = place_sources(shorten(graph, context), context)
    loads, count = graph.loads, graph.count
    tree = RadialTree(np.append(graph.rooted(sites).parent, graph.node))
    lines = Network.straight(tree, np.concatenate([graph.nodes.xy, loads.xy]), context.plane)
    network = np.append(graph.nodes.network, graph.network)
    consumer = np.append(np.full(len(graph), NONE), loads.index)

    def carried(values: FloatArray) -> FloatArray:
        return tree.sum_downstream(np.append(np.zeros(len(graph)), values))

    flow_kw = catalogue.joint_peak_kw(carried(loads.power_kw), carried(loads.power_kw**2))
    hours = loss_hours(flow_kw, carried(loads.energy_kwh_yr))
    has_lines = any_by_label(network, lines.has_line, count)
    poles = (
        spans(lines.length_m, lv.max_span_m) * (consumer == NONE) * has_lines[network] * lv.poles
    )

    kva = flow_kw / lv.power_factor
    is_shared = np.bincount(network[len(graph) :], minlength=count) > 1
    too_large = any_by_label(network, kva > catalogue.transformer_kva.max(), count) & is_shared
    reach = tree.sum_upstream(lines.length_m) / (lv.max_reach_m or np.inf)
    least_drop = tree.sum_upstream(kva * lines.length_m) * catalogue.drop_pu_kva_m[-1]
    far_out = (reach > 1.6) | (least_drop > 4 * lv.max_drop_pct / 100)
    too_long = any_by_label(network, reach > 1, count)

    blank = Wiring.unsized(lines, network, consumer, poles, flow_kw)
    tried = ~(too_large | too_long)[network]
    wiring = _sized(blank.where(tried), hours[tried], catalogue)
    overloaded = wiring.kva > catalogue.transformer_kva.max()
    wiring = wiring.where(
        ~(any_by_label(wiring.network, overloaded, count) & is_shared)[wiring.network]
    )

    is_sound = np.bincount(wiring.network, minlength=count) > 0
    total_yr = wiring.cost_yr(catalogue) + wiring.losses_kwh_yr * lv.loss_cost_kwh
    cost_yr = np.bincount(wiring.network, total_yr, count)
    added_m_yr = catalogue.owning_m_yr[wiring.conductor] - catalogue.owning_m_yr.min()
    added_yr = wiring.length_m * added_m_yr + wiring.losses_kwh_yr * lv.loss_cost_kwh
    added_yr = np.bincount(wiring.network, added_yr, count)
    burden = added_yr / np.maximum(cost_yr - added_yr, 1e-9)
    return wiring, Verdict(
        np.where(is_sound, cost_yr, np.inf),
        np.where(is_sound, burden, np.where(too_long, 0.1, 3.0)),
        too_large | any_by_label(network, far_out, count),
    )


def net_loads(tree: RadialTree, flow_kw: FloatArray) -> FloatArray:
    """The load at each node that gives these flows. Where branches peak apart it is negative."""
    return flow_kw - np.bincount(tree.parent + 1, flow_kw, len(tree) + 1)[1:]


def segment_options(
    wiring: Wiring, tree: RadialTree, hours: FloatArray, catalogue: Catalogue, margin: float = 1.0
) -> tuple[FloatArray, FloatArray]:
    """Each conductor's yearly cost and drop in each segment, as `choose_conductors` takes them.

    Loads draw the current of the lowest voltage that they could have, which makes drops add up.
    """
    lv = catalogue.lv
    kva = wiring.flow_kw / lv.power_factor
    limit = lv.max_drop_pct / 100
    worst = tree.sum_upstream(kva * wiring.length_m) * catalogue.drop_pu_kva_m[0] / (1 - limit)
    kva = kva * margin / (1 - np.minimum(worst, limit))
    fits = (kva * (wiring.length_m > 0))[:, None] <= catalogue.rating_kva
    cost = np.where(fits, catalogue.cost_m_yr(kva, hours) * wiring.length_m[:, None], np.inf)
    return cost, (kva * wiring.length_m)[:, None] * catalogue.drop_pu_kva_m


def _sized(wiring: Wiring, hours: FloatArray, catalogue: Catalogue) -> Wiring:
    """The networks for which conductors are found that pass an AC power flow."""
    lv, passed = catalogue.lv, []
    for margin in _MARGINS:
        tree = RadialTree(wiring.parent)
        options = segment_options(wiring, tree, hours, catalogue, margin)
        conductor, possible = choose_conductors(tree, *options, lv.max_drop_pct / 100)
        load_kw = net_loads(tree, wiring.flow_kw) * possible
        flow = power_flow(
            tree,
            catalogue.r_ohm_km[conductor] * wiring.length_m / 1000,
            catalogue.x_ohm_km[conductor] * wiring.length_m / 1000,
            load_kw,
            reactive_kvar(load_kw, lv.power_factor),
            lv.voltage_v,
        )
        load_pct = 100 * flow.current_a / catalogue.ampacity_a[conductor] * (wiring.length_m > 0)
        wiring = replace(
            wiring,
            conductor=conductor,
            kva=flow.flow_kva,
            load_pct=load_pct,
            drop_pct=flow.drop_pct,
            losses_kwh_yr=flow.loss_kw * hours,
        )
        beyond = (wiring.drop_pct > lv.max_drop_pct) | (load_pct > 100)
        failed = any_by_label(tree.root, beyond, len(tree))[tree.root]
        passed.append(wiring.where(possible & ~failed))
        if not failed.any():
            break
        wiring, hours = wiring.where(failed), hours[failed]
    return Wiring.joined(passed)
