"""Designed networks whose totals are in memory, and whose nodes wait on disk in parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import NONE, BoolArray, FloatArray, IntArray, combine, inverse_order, members_by_label
from ..deferred import Deferred
from ..files.archives import Arrays
from ..files.spool import Kept
from ..finance.costs import Cost
from ..network.radial import Network
from ..tree import RadialTree
from .catalogue import LvCatalogue
from .model import LvDesigns, LvPart, renumbered
from .wiring import Wiring

_NODE_FIELDS = tuple(one.name for one in fields(Wiring))
_AT_SOURCE = ("xy", "flow_kw", "phase", "phase_kva", "kva", "transformer", "transformers")
_OVER_NODES = (
    "length_m",
    "reach_m",
    "drop_pct",
    "poles",
    "segments",
    "bounds",
    "losses_kwh_yr",
    "_load_losses_kwh_yr",
)
"""The cached properties of `LvDesigns` that would read every node."""


def network_totals(designs: LvDesigns) -> Arrays:
    """All that `StoredDesigns` holds in memory, with a row for each network."""
    return {
        "group": designs.group,
        "place": np.arange(len(designs)),
        "investment": designs.cost.investment,
        "cost_yr": designs.cost.cost_yr,
        **{f"source_{name}": designs._at_source(name) for name in _AT_SOURCE},
        **{name: getattr(designs, name) for name in _OVER_NODES},
    }


class StoredDesigns(Deferred, LvDesigns):
    """An `LvDesigns` that reads nodes only for `parts`, `nodes`, `lines` and `wiring_slices`.

    Asking for `wiring` loads them all, and so does `dataclasses.replace`.
    """

    _totals: Arrays
    """`network_totals`, with each network's `part`. Its `place` is its number in that part."""
    _nodes: tuple[Kept, ...]
    """Each part's `Wiring`, with the whole study's numbers of consumers."""

    @classmethod
    def of_parts(
        cls, label: IntArray, parts: Sequence[tuple[Arrays, Kept]], catalogue: LvCatalogue
    ) -> StoredDesigns:
        """From each part's `network_totals` and nodes. `label` counts them in that order."""
        totals = _stacked([one for one, _ in parts])
        totals["part"] = np.repeat(np.arange(len(parts)), [len(one["group"]) for one, _ in parts])
        order = np.argsort(totals["group"], kind="stable")
        label = np.append(inverse_order(order), NONE).astype(np.int32)[label]
        totals = {name: values[order] for name, values in totals.items()}
        return cls._of(label, totals, tuple(nodes for _, nodes in parts), catalogue)

    @classmethod
    def _of(
        cls, label: IntArray, totals: Arrays, nodes: tuple[Kept, ...], catalogue: LvCatalogue
    ) -> StoredDesigns:
        return cls.holding(
            label=label,
            group=totals["group"],
            catalogue=catalogue,
            cost=Cost(totals["investment"], totals["cost_yr"]),
            _totals=totals,
            _nodes=nodes,
            **{name: totals[name] for name in _OVER_NODES},
        )

    @cached_property
    def wiring(self) -> Wiring:
        return self.nodes(np.ones(len(self), dtype=bool))

    def where(self, kept: BoolArray) -> LvDesigns:
        totals = {name: values[kept] for name, values in self._totals.items()}
        return self._of(
            renumbered(kept).astype(np.int32)[self.label], totals, self._nodes, self.catalogue
        )

    def regrouped(self, group: IntArray) -> LvDesigns:
        return self._of(self.label, {**self._totals, "group": group}, self._nodes, self.catalogue)

    def parts(self) -> list[LvPart]:
        return [LvPart(network, partial(self._part, network)) for network in self._by_part()]

    def wiring_slices(self) -> Iterator[Wiring]:
        return self._slices(True)

    def nodes(self, kept: BoolArray) -> Wiring:
        return combine(lambda *values: np.concatenate(values), *self._slices(kept))

    def _slices(self, kept: BoolArray | bool) -> Iterator[Wiring]:
        start = 0
        for network in self._by_part(kept):
            part = Wiring(**self._read(network, _NODE_FIELDS))
            parent = np.where(part.parent == NONE, NONE, part.parent + start)
            yield replace(part, parent=parent, network=network[part.network])
            start += len(parent)

    def lines(self, kept: BoolArray) -> tuple[FloatArray, IntArray]:
        count, start = int(self.segments[kept].sum()), 0
        segments, owner = np.empty((count, 2, 2)), np.empty(count, dtype=np.int64)
        for network in self._by_part(kept):
            part = self._read(network, ("xy", "length_m"))
            lines = Network(RadialTree(part["parent"]), part["xy"], part["length_m"])
            rows = slice(start, start + np.count_nonzero(lines.has_line))
            segments[rows], owner[rows] = lines.segments, network[part["network"][lines.has_line]]
            start = rows.stop
        return segments, owner

    @staticmethod
    def _of_both(
        first: LvDesigns, second: LvDesigns, order: IntArray, label: IntArray, group: IntArray
    ) -> LvDesigns:
        one, other = _as_stored(first), _as_stored(second)
        added = {**other._totals, "part": other._totals["part"] + len(one._nodes)}
        totals = {name: values[order] for name, values in _stacked([one._totals, added]).items()}
        return StoredDesigns._of(
            label.astype(np.int32), totals, one._nodes + other._nodes, first.catalogue
        )

    def _at_source(self, field: str) -> NDArray[Any]:
        return self._totals[f"source_{field}"].copy()

    def _by_part(self, kept: BoolArray | bool = True) -> list[IntArray]:
        """The networks of each part that has any left; with none at all, one empty part."""
        part = np.where(kept, self._totals["part"], NONE)
        return [one for one in members_by_label(part) if len(one)] or [np.arange(0)]

    def _read(self, network: IntArray, names: Sequence[str]) -> Arrays:
        """These fields, with `parent` and `network`, of some networks of one part. All from 0."""
        nodes = self._nodes[self._totals["part"][network[0]]] if len(network) else _no_nodes()
        place, kept_place = nodes["network"], self._totals["place"][network]
        number = np.full(place.max(initial=0) + 1, NONE)
        number[kept_place] = np.arange(len(network))
        kept = number[place] != NONE
        rows = np.flatnonzero(kept)
        wanted = {*names, "parent"} - {"network"}
        found = {name: nodes[name].take(rows, axis=0) for name in wanted}
        found["parent"] = renumbered(kept)[found["parent"]]
        return {**found, "network": number[place[rows]]}

    def _part(self, network: IntArray) -> tuple[LvDesigns, IntArray]:
        wiring = Wiring(**self._read(network, _NODE_FIELDS))
        homes = np.flatnonzero(wiring.consumer != NONE)
        homes, own = homes[np.argsort(wiring.consumer[homes])], np.full(len(wiring.parent), NONE)
        own[homes] = np.arange(len(homes))
        label, nodes = wiring.network[homes], replace(wiring, consumer=own)
        return LvDesigns(label, self.group[network], nodes, self.catalogue), wiring.consumer[homes]


def _as_stored(designs: LvDesigns) -> StoredDesigns:
    if isinstance(designs, StoredDesigns):
        return designs
    totals = {**network_totals(designs), "part": np.zeros(len(designs), dtype=np.int64)}
    return StoredDesigns._of(designs.label, totals, (vars(designs.wiring),), designs.catalogue)


def _stacked(parts: Sequence[Arrays]) -> Arrays:
    return {name: np.concatenate([one[name] for one in parts]) for name in parts[0]}


def _no_nodes() -> Kept:
    return vars(Wiring.empty())
