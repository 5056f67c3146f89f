"""Conductors, phases, transformers and fuses that pass a four-wire power flow.

Conductors are chosen on estimated drops, before phases are dealt. A network that then fails its
flow is chosen again, with the estimates of its feeders scaled to what the flow found.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray, ratio, take
from ...network.passes import any_by_label
from ...progress import Progress
from ...tree import RadialTree
from ..catalogue import LvCatalogue
from ..wiring import ALL_PHASES, Wiring
from .cables import Terms, choose_cables, fewer_types, large_consumers
from .flow import solved
from .phases import deal_phases, phase_flows_kw
from .protection import least_fuse_a, most_fuse_a, place_fuses

_MARGINS = (1.002, 1.01, 1.02, 1.04, 1.08, 1.15, 1.25)
"""On the estimates of a feeder that has just failed, at each turn."""
_LAST_EASING = 1.03


def size_lines(
    wiring: Wiring,
    hours: FloatArray,
    most_yr: FloatArray,
    catalogue: LvCatalogue,
    progress: Progress,
) -> Wiring:
    """The networks that can be made sound. `hours` are the loss hours.

    `most_yr` has an entry a network. One that fails at a higher cost than that is given up.
    """
    count, sound = len(most_yr), [Wiring.empty()]
    wiring, tree = replace(wiring, hours=hours), RadialTree(wiring.parent)
    if not len(tree):
        return wiring
    terms = _first_terms(wiring, tree, catalogue)
    for margin in _MARGINS:
        progress.check()
        conductor, expected = choose_cables(wiring, tree, terms, catalogue, progress)
        wiring = _with_phases(replace(wiring, conductor=conductor), tree, terms, catalogue)
        wiring = _on_source(wiring, tree, terms.heat, catalogue)
        terms, fails, is_hopeless = _review(wiring, tree, terms, expected, margin, catalogue, count)
        passed = wiring.where(~fails[wiring.network])
        fuse_a = place_fuses(passed, RadialTree(passed.parent), catalogue)
        sound.append(replace(passed, fuse_a=fuse_a))
        if np.isfinite(most_yr).any():
            is_hopeless |= wiring.totals_yr(catalogue, count) > most_yr
        kept = (fails & ~is_hopeless)[wiring.network]
        if not kept.any():
            break
        wiring, terms = wiring.where(kept), take(terms, kept)
        tree = RadialTree(wiring.parent)
    return Wiring.joined(sound)


def _first_terms(wiring: Wiring, tree: RadialTree, catalogue: LvCatalogue) -> Terms:
    """Currents rise as the voltage falls, and a transformer takes its part of the budget."""
    lv, root = catalogue.lv, tree.root
    kva, sources = wiring.flow_kw / lv.power_factor, np.flatnonzero(tree.is_root)
    on_three, busbar_pct = np.zeros(len(tree), dtype=bool), np.full(len(tree), catalogue.source_pct)
    on_three[sources] = ~catalogue.is_small(kva[sources])
    on_three |= tree.sum_downstream(large_consumers(wiring, catalogue) * 1.0) > 0
    if catalogue.on_transformers:
        size, units = catalogue.transformers(kva[sources])
        phase_a = np.where(on_three[sources], 1 / 3, 1) * 1000 * kva[sources] / catalogue.phase_v
        along = catalogue.transformer_ohm[size] / units * np.exp(-1j * np.arccos(lv.power_factor))
        busbar_pct[sources] -= 100 * along.real * phase_a / catalogue.phase_v
    room_pct = np.clip(busbar_pct[root] - lv.min_voltage_pct, 0.01, lv.max_drop_pct)
    heat = 100 / (busbar_pct[root] - 0.8 * room_pct)
    offered = np.ones((len(tree), len(catalogue.names)), dtype=bool)
    if (catalogue.transformer_phases == 1).all() and catalogue.is_single[
        ~catalogue.is_service
    ].any():
        offered &= catalogue.is_single
    is_far = np.zeros(len(tree), dtype=bool)
    return Terms(heat * lv.max_drop_pct / room_pct, heat, on_three[root], is_far, offered)


def _with_phases(wiring: Wiring, tree: RadialTree, terms: Terms, catalogue: LvCatalogue) -> Wiring:
    """A network with only single-phase transformers on offer uses one phase of any cable."""
    has_line, is_consumer = wiring.length_m > 0, wiring.consumer != NONE
    has_three = (has_line & ~catalogue.is_single[wiring.conductor]) | (
        tree.is_root & terms.on_three
    )
    large = large_consumers(wiring, catalogue)
    is_three = tree.sum_downstream((has_three | large) * 1.0) > 0
    # A pole with no line before it is the same pole as the one above.
    is_three = is_three[tree.nearest_upstream(has_line | tree.is_root)]
    is_three = np.where(is_consumer, large, is_three) & (catalogue.transformer_phases == 3).any()
    return replace(wiring, phase=deal_phases(tree, is_three, wiring.flow_kw))


def _on_source(
    wiring: Wiring, tree: RadialTree, heat: FloatArray, catalogue: LvCatalogue
) -> Wiring:
    """With the cheapest transformer that should carry each phase, and the power flow."""
    sources = np.flatnonzero(tree.is_root)
    is_shared = tree.sum_downstream((wiring.consumer != NONE) * 1.0)[sources] > 1
    is_single = wiring.phase[sources] != ALL_PHASES
    flows_kw = phase_flows_kw(wiring, tree)
    phase_kva = flows_kw[sources].max(axis=1) / catalogue.lv.power_factor
    size, units = np.zeros((2, len(tree)), dtype=np.int32)
    size[sources], units[sources] = catalogue.transformers_for(phase_kva * heat[sources], is_single)
    # A shared network has one, and fails its review if the largest is too small.
    largest = catalogue.transformers_for(np.full(len(sources), 1e12), is_single)[0]
    crowded = is_shared & (units[sources] > 1)
    size[sources[crowded]], units[sources[crowded]] = largest[crowded], 1
    wiring = replace(wiring, transformer=size, transformers=units)
    return solved(
        wiring, tree, catalogue, catalogue.source_pct, catalogue.on_transformers, flows_kw
    )


def _review(
    wiring: Wiring,
    tree: RadialTree,
    terms: Terms,
    expected: FloatArray,
    margin: float,
    catalogue: LvCatalogue,
    count: int,
) -> tuple[Terms, BoolArray, BoolArray]:
    """The terms of the next turn, the networks that break a rule, and those past mending."""
    lv, network, has_line = catalogue.lv, wiring.network, wiring.length_m > 0
    feeder = tree.feeder

    def anywhere(marked: BoolArray) -> BoolArray:
        return any_by_label(network, marked, count)

    room_pct = np.clip(
        wiring.volt_pct + wiring.drop_pct - lv.min_voltage_pct, 1e-6, lv.max_drop_pct
    )
    used = wiring.drop_pct / room_pct
    least_a = least_fuse_a(wiring, catalogue)
    unguarded = has_line & (least_a > most_fuse_a(wiring, catalogue))
    too_hot = has_line & ((least_a > catalogue.wire_a[wiring.conductor]) | (wiring.load_pct > 100))
    too_far = any_by_label(feeder, unguarded & ~too_hot, len(tree))[feeder]
    worst = _most_by(feeder, np.where(used > 1, np.minimum(ratio(used, expected, 1.0), 3), 0.0))
    worst = np.maximum(worst, too_far & terms.is_far)
    weight = terms.weight * np.where(worst > 0, np.maximum(worst, 1) * margin, 1)
    # A feeder that seemed impossible got the thickest cable throughout. It may not need that.
    most_expected = _most_by(feeder, np.where(expected > 1, expected, 0.0))
    overbuilt = (most_expected > 0) & (worst == 0) & ~terms.is_far & (margin < _LAST_EASING)
    weight *= np.where(overbuilt, ratio(_most_by(feeder, used), most_expected) * margin, 1)

    rating_kva = catalogue.phase_rating_kva[wiring.transformer] * wiring.transformers
    overloaded = tree.is_root & (wiring.phase_kva > rating_kva)
    sags = tree.is_root & (wiring.volt_pct < lv.min_voltage_pct)
    hotter = (tree.sum_downstream(too_hot * 1.0) > 0) & ~tree.is_root
    heat = terms.heat * np.where(hotter | overloaded, 1.08 * margin, np.where(sags, 1.6, 1))

    barred = fewer_types(wiring, catalogue, count)
    has_three = (wiring.phase == ALL_PHASES)[tree.root]
    # Three-phase lines need a three-phase source, whose phases must then be balanced.
    unbalanced = has_three & ~terms.on_three
    misfit = _misfits(wiring, tree, catalogue)

    broken = (used > 1) | unguarded | too_hot | overloaded | sags | misfit | overbuilt
    fails = anywhere(broken | unbalanced) | barred.any(axis=1)
    is_largest = rating_kva >= catalogue.phase_rating_kva[catalogue.transformer_phases == 3].max(
        initial=0
    )
    is_shared = np.bincount(network, wiring.consumer != NONE, count) > 1
    is_hopeless = anywhere((expected > 1.01) & (used > 1)) | (
        anywhere(overloaded & is_largest & has_three) & is_shared
    )
    terms = Terms(weight, heat, has_three, terms.is_far | too_far, terms.offered & ~barred[network])
    return terms, fails, is_hopeless


def _misfits(wiring: Wiring, tree: RadialTree, catalogue: LvCatalogue) -> BoolArray:
    """The segments thicker than their feeder, short of phases, or of service cable in a line."""
    has_line, row = wiring.length_m > 0, wiring.conductor
    above = np.append(tree.nearest_upstream(has_line), NONE)[tree.parent]
    thicker = (above != NONE) & ~catalogue.feeds[row[above], row]
    is_cut = catalogue.is_single[row] & (wiring.phase == ALL_PHASES)
    in_line = catalogue.is_service[row] & (wiring.consumer == NONE)
    return np.asarray(has_line & (thicker | is_cut | in_line))


def _most_by(label: IntArray, values: FloatArray) -> FloatArray:
    """For each entry, the highest of the `values` of its label, and at least zero."""
    most, rows = np.zeros(len(label)), np.flatnonzero(values > 0)
    np.maximum.at(most, label[rows], values[rows])
    return most[label]
