"""One LV network on a source of its own, or on an existing transformer or line.

On an existing source it needs no transformer and no pole at its site, takes the phases that have
room, and is fused for that source's fault level.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray, combine, ratio
from ...lv.duties import with_fittings
from ...lv.electrical.flow import solved
from ...lv.electrical.phases import phase_flows_kw
from ...lv.electrical.protection import least_fuse_a, most_fuse_a, place_fuses
from ...lv.model import LvDesigns
from ...lv.sources import Sources
from ...lv.stored import StoredDesigns
from ...lv.wiring import ALL_PHASES
from ...network.fourwire import ComplexArray
from ...network.passes import any_by_label, first_by_label
from ...tree import RadialTree


def on_existing(networks: LvDesigns) -> BoolArray:
    """The networks that are on an existing source, and so have no transformer of their own."""
    return np.asarray(networks.transformer_units[1] == 0)


def on_own_sources(networks: LvDesigns) -> LvDesigns:
    """The networks as they were designed, before any was put on an existing source."""
    is_fed = on_existing(networks)
    if not is_fed.any():
        return networks
    part, catalogue = _with_source_poles(networks.where(is_fed), True), networks.catalogue
    wiring, tree = part.wiring, RadialTree(part.wiring.parent)
    phase = np.where((part.phases == 1)[wiring.network], np.int8(0), wiring.phase)
    wiring = replace(wiring, phase=phase, transformers=tree.is_root.astype(np.int32))
    wiring = solved(wiring, tree, catalogue, catalogue.source_pct, catalogue.on_transformers)
    return with_networks(networks, is_fed, fused(replace(part, wiring=wiring)))


def without_sources(networks: LvDesigns) -> LvDesigns:
    """With no transformer, and no pole at the site."""
    wiring = replace(networks.wiring, transformers=np.zeros_like(networks.wiring.transformers))
    return _with_source_poles(replace(networks, wiring=wiring), False)


def with_networks(networks: LvDesigns, marked: BoolArray, others: LvDesigns) -> LvDesigns:
    """With `others`, which have the same nodes, in place of the `marked` networks."""
    if isinstance(networks, StoredDesigns):
        return networks.replaced(~marked, others.regrouped(np.flatnonzero(marked)))
    old, rows = networks.wiring, marked[networks.wiring.network]

    def merged(whole: FloatArray, part: FloatArray) -> FloatArray:
        whole = whole.copy()
        whole[rows] = part
        return whole

    wiring = replace(combine(merged, old, others.wiring), parent=old.parent, network=old.network)
    return replace(networks, wiring=wiring)


def phase_kva(networks: LvDesigns) -> FloatArray:
    """What each network draws on each phase (columns): its current at nominal voltage."""
    wiring, tree = networks.wiring, RadialTree(networks.wiring.parent)
    flows_kw = phase_flows_kw(wiring, tree)[tree.is_root]
    with_losses = ratio(wiring.phase_kva[tree.is_root], flows_kw.max(axis=1), 0.0)
    kva = np.zeros((len(networks), 3))
    kva[wiring.network[tree.is_root]] = flows_kw * with_losses[:, None]
    return kva


def heaviest_first(networks: LvDesigns) -> IntArray:
    """Each network's phases by load. Equal ones go by their first node, and not by their name."""
    wiring, count = networks.wiring, len(networks)
    cell = wiring.network.astype(np.int64) * 4 + wiring.phase
    first = first_by_label(cell, 4 * count).reshape(count, 4)[:, :3]
    first = np.where(first == NONE, len(cell), first)
    return np.lexsort((first, -np.round(phase_kva(networks), 7)), axis=1)


def on_existing_sources(
    networks: LvDesigns, phase: IntArray, source_pct: FloatArray, ohm: ComplexArray
) -> LvDesigns:
    """The flow on each network's Thévenin source. `phase` has the new names of its three phases."""
    wiring, catalogue = networks.wiring, copy.copy(networks.catalogue)
    names = np.column_stack([phase, np.full(len(phase), ALL_PHASES)]).astype(np.int8)
    # Each source is a row of a catalogue of its own.
    catalogue.transformer_ohm = ohm
    turned = replace(wiring, phase=names[wiring.network, wiring.phase], transformer=wiring.network)
    turned = solved(turned, RadialTree(wiring.parent), catalogue, source_pct[wiring.network], True)
    return replace(networks, wiring=replace(turned, transformer=wiring.transformer))


def break_rules(networks: LvDesigns, drop_before_pct: FloatArray) -> BoolArray:
    """The networks that no fuses can guard, or whose voltage or current is out of limits."""
    wiring, catalogue, lv = networks.wiring, networks.catalogue, networks.catalogue.lv
    unguarded = least_fuse_a(wiring, catalogue) > most_fuse_a(wiring, catalogue)
    is_broken = unguarded | (wiring.load_pct > 100) | (wiring.volt_pct < lv.min_voltage_pct)
    is_broken |= wiring.drop_pct + drop_before_pct[wiring.network] > lv.max_drop_pct
    return any_by_label(wiring.network, is_broken, len(networks))


def fused(networks: LvDesigns) -> LvDesigns:
    wiring = networks.wiring
    fuse_a = place_fuses(wiring, RadialTree(wiring.parent), networks.catalogue)
    return replace(networks, wiring=replace(wiring, fuse_a=fuse_a))


def _with_source_poles(networks: LvDesigns, has_pole: bool) -> LvDesigns:
    wiring, lv, tree = networks.wiring, networks.catalogue.lv, RadialTree(networks.wiring.parent)
    needs_pole = (networks.length_m > 0)[wiring.network] & lv.poles & has_pole
    wiring = replace(wiring, poles=np.where(tree.is_root, needs_pole, wiring.poles))
    return replace(networks, wiring=with_fittings(wiring, tree, lv))


@dataclass(frozen=True)
class MixedSources(Sources):
    """Sources of which some stand already. The networks on those hold their true flow."""

    is_existing: BoolArray
    existing_ohm: ComplexArray
    existing_phases: IntArray

    @cached_property
    def _new(self) -> Sources:
        new = ~self.is_existing
        return Sources(self.networks.where(new), self.is_transformer[new], self.source_pct[new])

    @property
    def impedance_ohm(self) -> ComplexArray:
        ohm = self.existing_ohm.copy()
        ohm[~self.is_existing] = self._new.impedance_ohm
        return ohm

    @property
    def phases(self) -> IntArray:
        return np.where(self.is_existing, self.existing_phases, super().phases)

    @cached_property
    def in_service(self) -> LvDesigns:
        return with_networks(self.networks, ~self.is_existing, self._new.in_service)
