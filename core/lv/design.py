"""Radial LV networks that keep their limits, for any grouping of consumers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, renumber
from ..geometry.barriers import NO_BARRIERS, Barriers
from ..geometry.plane import FLAT, Plane, distance, spatial_order
from ..geometry.segments import NO_SEGMENTS, SegmentIndex
from ..progress import SILENT, Progress
from ..scenario.model import Scenario
from .catalogue import Catalogue
from .exchange import straighten
from .graph import Context, Graph, Loads, shortest_graph
from .model import LvDesigns
from .passes import first_by_label, least_by_label
from .splitting import split
from .wiring import Wiring, wire

_CONSUMERS_AT_ONCE = 30_000
_ATTEMPTS = ((0.04, 1.5),)
"""Above which burden another topology is tried, and by how much that burden is weighted."""


def design_networks(
    xy: FloatArray,
    power_w: FloatArray,
    energy_kwh_yr: FloatArray,
    label: IntArray,
    scenario: Scenario,
    barriers: Barriers = NO_BARRIERS,
    plane: Plane = FLAT,
    progress: Progress = SILENT,
    site_xy: FloatArray | None = None,
    roads: FloatArray = NO_SEGMENTS,
) -> LvDesigns:
    """Design a network for each label, or several where one source cannot serve it.

    Consumers labelled `NONE`, and those inside or on a barrier, get no network. `site_xy` has a
    row a label: its source's place, or NaN to have it chosen. `roads` are segments that lines
    should prefer. A network's design depends on its own consumers alone.
    """
    order = spatial_order(xy, power_w, energy_kwh_yr)
    order = order[label[order] != NONE]
    if barriers:
        order = order[~barriers.block(np.stack([xy[order], xy[order]], axis=1))]
    order = order[np.argsort(label[order], kind="stable")]
    given, xy = label[order], np.asarray(xy[order], dtype=float)
    loads = Loads(
        np.arange(len(order)),
        xy,
        power_w[order] / 1000,
        np.asarray(energy_kwh_yr[order], dtype=float),
        _held_sites(xy, given, site_xy),
    )
    catalogue = Catalogue(scenario)
    context = Context(
        catalogue, barriers, plane, SegmentIndex(roads) if len(roads) else None, SILENT
    )
    group = np.where(loads.power_kw > catalogue.most_kw, -2 - loads.index, given)

    parts = [Wiring.empty()]
    for rows in _chunks(given):
        progress.step(rows.start / len(given))
        at = rows.start / len(given)
        within = replace(context, progress=progress.part(at, at))
        parts += _design_all(loads.take(rows), group[rows], within)
    wiring = Wiring.joined(parts)
    progress.step(1)

    firsts, network = np.unique(wiring.network, return_inverse=True)
    wiring = replace(wiring, network=network, consumer=np.append(order, NONE)[wiring.consumer])
    own = np.full(len(label) + 1, NONE)
    own[wiring.consumer] = network
    return LvDesigns(own[:-1], given[firsts], wiring, catalogue)


def _held_sites(xy: FloatArray, label: IntArray, site_xy: FloatArray | None) -> FloatArray:
    held = np.full(xy.shape, np.nan)
    if site_xy is not None:
        nearest = least_by_label(label, distance(xy, site_xy[label]), len(site_xy))
        held[nearest[nearest != NONE]] = site_xy[nearest != NONE]
    return held


def _chunks(label: IntArray) -> list[slice]:
    """Runs of whole groups of a sorted `label`, small enough to bound memory."""
    starts = np.unique(np.searchsorted(label, label[::_CONSUMERS_AT_ONCE])).tolist()
    return [slice(*pair) for pair in zip(starts, [*starts[1:], len(label)])]


def _design_all(loads: Loads, group: IntArray, context: Context) -> list[Wiring]:
    """Design, split what fails, and design the parts afresh.

    Each network is named by its first consumer's index.
    """
    done, may_save = [], context.catalogue.lv.split_to_save
    pending = [(loads, group, may_save)]
    while pending:
        loads, group, may_save = pending.pop()
        order = np.argsort(renumber(group), kind="stable")
        loads, group = loads.take(order), renumber(group)[order]
        chunks = _chunks(group)
        if len(chunks) > 1:
            pending += [(loads.take(rows), group[rows], may_save) for rows in chunks]
            continue
        graph = shortest_graph(loads, group, context)
        network = graph.nodes.network[graph.node]
        if may_save:
            pending.append((loads, split(graph, np.zeros(graph.count, dtype=bool), context), False))
            continue
        # What a barrier has parted is designed afresh too, so as to owe nothing to its neighbours.
        is_first = first_by_label(network, graph.count)[network] == np.arange(len(loads))
        parted = (np.bincount(group[is_first]) > 1)[group]
        if parted.any():
            pending.append((loads.take(parted), network[parted], False))
            graph = graph.of_networks(np.bincount(network[~parted], minlength=graph.count) > 0)
        wiring, is_sound = _best_wiring(graph, context)
        name = loads.index[first_by_label(network, graph.count)]
        done.append(replace(wiring, network=name[wiring.network]))
        failed = graph.of_networks(~is_sound)
        if len(failed):
            pending.append((_sites_in_reach(failed), split(failed, ~is_sound, context), False))
    return done


def _sites_in_reach(failed: Graph) -> Loads:
    """The consumers, without the given sites that cannot serve even their nearest one."""
    network = failed.nodes.network[failed.node]
    is_alone = np.bincount(network)[network] == 1
    return replace(failed.loads, site_xy=np.where(is_alone[:, None], np.nan, failed.loads.site_xy))


def _best_wiring(graph: Graph, context: Context) -> tuple[Wiring, BoolArray]:
    """The cheapest sound design of each network that has one, and which networks have."""
    wiring, first = wire(graph, context)
    cost_yr = first.cost_yr
    for least_burden, weight in _ATTEMPTS:
        context.progress.check()
        part = graph.of_networks((first.burden > least_burden) & ~first.is_hopeless)
        if len(part):
            other, verdict = wire(straighten(part, weight * first.burden), context)
            better = verdict.cost_yr < cost_yr
            cost_yr = np.minimum(cost_yr, verdict.cost_yr)
            kept = [wiring.where(~better[wiring.network]), other.where(better[other.network])]
            wiring = Wiring.joined(kept)
    return wiring, np.isfinite(cost_yr)
