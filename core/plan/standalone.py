"""Stand-alone supply: each consumer's cheapest system of its own."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import NONE, BoolArray, FloatArray, IntArray, combine
from ..deferred import ALL_ROWS, Deferred
from ..demand.consumers import Consumers
from ..finance.costs import Cost
from ..network.passes import first_by_label
from ..progress import SILENT, Progress
from ..supply.cost_tables import SupplyCostTables
from ..supply.option import Mode, Option, cheapest
from ..supply.systems import FIELDS, Systems
from .existing.model import EXISTING

UNSERVED = "unserved"
"""The option of a consumer whom no stand-alone system on offer suits."""
MIXED = "standalone_mixed"
_CONSUMERS_AT_ONCE = 25_000


@dataclass(frozen=True)
class StandaloneSystems:
    """One entry a consumer."""

    names: tuple[str, ...]
    choice: IntArray
    """Into `names`."""
    systems: Systems

    @property
    def distinct(self) -> tuple[Systems, IntArray]:
        """Systems that consumers with the same demand and weather share, and each consumer's."""
        return self.systems, np.arange(len(self.choice))

    @property
    def cost(self) -> Cost:
        """That of `systems`, in a small share of their memory."""
        return self.cost_of(ALL_ROWS)

    def cost_of(self, rows: slice | IntArray) -> Cost:
        return combine(itemgetter(self.distinct[1][rows]), self._distinct_cost)

    @cached_property
    def _distinct_cost(self) -> Cost:
        return self.distinct[0].cost

    def counted(self, among: BoolArray) -> tuple[Systems, IntArray, IntArray]:
        """The distinct systems of some consumers, how many have each, and the first who does."""
        (systems, row), chosen = self.distinct, np.flatnonzero(among)
        row, size = row[chosen], len(systems.investment)
        count = np.bincount(row, minlength=size)
        used = np.flatnonzero(count)
        return (
            combine(itemgetter(used), systems),
            count[used],
            chosen[first_by_label(row, size)[used]],
        )

    def but_for(self, has_power: BoolArray) -> StandaloneSystems:
        """Those who have power need none, and get the option `EXISTING`."""
        if not has_power.any():
            return self
        systems, row = self.distinct
        return _SharedSystems.holding(
            names=(*self.names, EXISTING),
            choice=np.where(has_power, len(self.names), self.choice),
            _distinct=combine(lambda values: np.append(values, 0.0), systems),
            _row=np.where(has_power, len(systems.investment), row),
        )


class _SharedSystems(Deferred, StandaloneSystems):
    """Holds each distinct system once: a country has millions of homes, but few kinds of them."""

    _distinct: Systems
    _row: IntArray

    @property
    def distinct(self) -> tuple[Systems, IntArray]:
        return self._distinct, self._row

    @cached_property
    def systems(self) -> Systems:
        return combine(itemgetter(self._row), self._distinct)


def standalone_systems(
    consumers: Consumers, offer: SupplyCostTables, progress: Progress = SILENT
) -> StandaloneSystems:
    return standalone_supply(consumers, np.full(len(consumers), NONE), offer, progress)[0]


def standalone_supply(
    consumers: Consumers, label: IntArray, offer: SupplyCostTables, progress: Progress = SILENT
) -> tuple[StandaloneSystems, tuple[Option, ...]]:
    """Each consumer's cheapest system, and the options of each cluster that has no network.

    Those are one kind of system for all its consumers or, where they differ, each one's cheapest.
    """
    count, clusters = len(consumers), int(label.max()) + 1
    choice, row = np.zeros(count, dtype=np.int16), np.zeros(count, dtype=np.int32)
    best: list[FloatArray] = []
    sums: dict[str, FloatArray] = {}
    last_key = b""
    lowest, highest = np.full(clusters, np.iinfo(choice.dtype).max), np.zeros(clusters, dtype=int)
    # In slices, since a country's consumers under all options would not fit in memory.
    for start in range(0, count, _CONSUMERS_AT_ONCE):
        progress.step(start / count)
        rows = slice(start, start + _CONSUMERS_AT_ONCE)
        kinds, kind, key = _alike(combine(itemgetter(rows), consumers), offer)
        if key != last_key:
            options, last_key = _options(kinds, offer), key
        chosen, values = cheapest(options)[0], {one.name: one.systems.stacked() for one in options}
        least = np.zeros((len(FIELDS), len(kinds)))
        for at, one in enumerate(values.values()):
            np.copyto(least, one, where=chosen == at)
        choice[rows], row[rows] = chosen[kind], kind + sum(one.shape[1] for one in best)
        best.append(least)

        is_member = label[rows] != NONE
        held, place = np.unique(label[rows][is_member], return_inverse=True)
        shape = (len(held), len(kinds))
        members = csr_matrix((np.ones(len(place)), (place, kind[is_member])), shape)
        for name, one in {**values, MIXED: least}.items():
            if name not in sums:
                sums[name] = np.zeros((len(FIELDS), clusters))
            sums[name][:, held] += (members @ one.T).T
        for extreme, found in ((np.minimum, lowest), (np.maximum, highest)):
            of_held = extreme.reduceat(chosen[members.indices], members.indptr[:-1])
            found[held] = extreme(found[held], of_held)
    sums[MIXED][:, lowest >= highest] = np.nan
    distinct = Systems(*np.concatenate(best, axis=1))
    own = _SharedSystems.holding(names=tuple(values), choice=choice, _distinct=distinct, _row=row)
    return own, tuple(_option(name, Systems(*one)) for name, one in sums.items())


def _alike(consumers: Consumers, offer: SupplyCostTables) -> tuple[Consumers, IntArray, bytes]:
    """One consumer of each kind that `offer` tells apart, everyone's kind, and the kinds' keys."""
    resources = offer.resources
    maps = (resources.pv_factor, resources.wind_factor, resources.travel_h)
    keys = [consumers.class_index, consumers.power_w, consumers.energy_kwh_yr]
    keys += [one(consumers.xy) for one in maps if one is not None]
    kind = np.zeros(len(consumers), dtype=np.int64)
    for key in keys:
        if (key != key[0]).any():
            values, place = np.unique(key, return_inverse=True)
            kind = np.unique(kind * len(values) + place, return_inverse=True)[1]
    first = first_by_label(kind, kind.max() + 1)
    return (
        combine(itemgetter(first), consumers),
        kind,
        np.array([one[first] for one in keys]).tobytes(),
    )


def _options(consumers: Consumers, offer: SupplyCostTables) -> tuple[Option, ...]:
    options, energy = offer.standalone(consumers), consumers.energy_kwh_yr
    unserved_yr = energy * offer.scenario.demand.unserved_cost_kwh
    dark = Systems.of(len(consumers), unserved_kwh_yr=energy, unserved_yr=unserved_yr)
    return (*options, _option(UNSERVED, dark.only(not options or cheapest(options)[0] == NONE)))


def _option(name: str, systems: Systems) -> Option:
    return Option(name, Mode.STANDALONE, systems.cost, systems)
