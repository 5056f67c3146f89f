"""Designed LV networks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from ..arrays import NONE, BoolArray, FloatArray, IntArray, inverse_order, sum_by_label
from ..finance.costs import Cost
from ..network.passes import least_by_label
from ..series.year import HOURS_A_YEAR
from ..tree import RadialTree
from .catalogue import LvCatalogue
from .wiring import ALL_PHASES, Wiring


@dataclass(frozen=True)
class LvDesigns:
    """Networks with one source each. All arrays but `label` have one entry a network."""

    label: IntArray
    """Each consumer's network, or `NONE`."""
    group: IntArray
    """The input label of each network's consumers, ascending."""
    wiring: Wiring
    catalogue: LvCatalogue

    def __len__(self) -> int:
        return len(self.group)

    def total(self, values: FloatArray) -> FloatArray:
        """Sum the consumers' `values` in each network."""
        return sum_by_label(self.label, values, len(self))

    @property
    def consumers(self) -> IntArray:
        return np.bincount(self.label + 1, minlength=len(self) + 1)[1:]

    @property
    def site_xy(self) -> FloatArray:
        return self._at_source("xy")

    @property
    def peak_kw(self) -> FloatArray:
        """The consumers' joint peak, without losses."""
        return self._at_source("flow_kw")

    @property
    def phases(self) -> IntArray:
        """The number of phases that each source must supply: 1 or 3."""
        return np.where(self._at_source("phase") == ALL_PHASES, 3, 1)

    @property
    def plant_kw(self) -> FloatArray:
        """The rating a plant needs: the heaviest phase's load times the phases, with losses."""
        phase_kva, catalogue = self._at_source("phase_kva"), self.catalogue
        return np.asarray(phase_kva * self.phases * catalogue.lv.power_factor * self._source_pu)

    @property
    def grid_kw(self) -> FloatArray:
        """The peak drawn from an MV line, with the lines' and the transformer's losses."""
        sent_kw = self._at_source("kva") * self.catalogue.lv.power_factor
        return np.asarray(sent_kw * self._source_pu + self._idle_loss_kw)

    @property
    def grid_losses_kwh_yr(self) -> FloatArray:
        """The losses in the lines and the transformer."""
        return np.asarray(self._load_losses_kwh_yr + self._idle_loss_kw * HOURS_A_YEAR)

    @cached_property
    def length_m(self) -> FloatArray:
        """The total length of lines and service drops."""
        return self._sum(self.wiring.length_m)

    @cached_property
    def reach_m(self) -> FloatArray:
        """The longest path from the source."""
        return self._most(RadialTree(self.wiring.parent).sum_upstream(self.wiring.length_m))

    @cached_property
    def drop_pct(self) -> FloatArray:
        return self._most(self.wiring.drop_pct)

    @cached_property
    def poles(self) -> IntArray:
        return self._sum(self.wiring.poles.astype(float)).astype(np.int64)

    @cached_property
    def segments(self) -> IntArray:
        """The number of lines and service drops that have length."""
        return self._sum(1.0 * (self.wiring.length_m > 0)).astype(np.int64)

    @cached_property
    def bounds(self) -> FloatArray:
        """The south-west and north-east corners of each network, in shape (networks, 2, 2)."""
        order = np.argsort(self.wiring.network, kind="stable")
        starts = np.searchsorted(self.wiring.network[order], np.arange(len(self)))
        xy = self.wiring.xy[order]
        return np.stack([one.reduceat(xy, starts) for one in (np.minimum, np.maximum)], axis=1)

    @cached_property
    def cost(self) -> Cost:
        """Cables, poles, fittings and fuses, with upkeep. No meters, transformer or losses."""
        wiring, catalogue = self.wiring, self.catalogue
        return Cost(self._sum(wiring.investment(catalogue)), self._sum(wiring.cost_yr(catalogue)))

    @cached_property
    def losses_kwh_yr(self) -> FloatArray:
        """The losses in the lines alone."""
        return self._sum(self.wiring.losses_kwh_yr * (self.wiring.parent != NONE))

    @cached_property
    def transformer_units(self) -> tuple[IntArray, IntArray]:
        """Each network's row in the transformer catalogue, and its number of units."""
        return self._at_source("transformer"), self._at_source("transformers")

    @property
    def transformer_kva(self) -> FloatArray:
        size, units = self.transformer_units
        return np.asarray(self.catalogue.transformer_kva[size] * units)

    @property
    def transformer(self) -> Cost:
        """The cost of each network's transformers, which it needs only if fed over MV."""
        size, units = self.transformer_units
        return self.catalogue.transformer_cost(
            np.asarray(self.catalogue.transformer_price[size] * units)
        )

    def where(self, kept: BoolArray) -> LvDesigns:
        """The kept networks, numbered afresh. The consumers of the others get `NONE`."""
        number = renumbered(kept)
        wiring = self.nodes(kept)
        wiring = replace(wiring, network=number[wiring.network])
        return LvDesigns(number[self.label], self.group[kept], wiring, self.catalogue)

    def regrouped(self, group: IntArray) -> LvDesigns:
        """The same networks under other input labels."""
        return replace(self, group=group)

    def joined(self, others: LvDesigns) -> LvDesigns:
        """The networks of both, which have no consumer in common, in the order of their groups."""
        group = np.append(self.group, others.group)
        order = np.argsort(group, kind="stable")
        number = np.append(inverse_order(order), NONE)
        label = number[np.where(others.label == NONE, self.label, others.label + len(self))]
        maker = self if type(others) is LvDesigns else others
        return maker._of_both(self, others, order, label, group[order])

    def replaced(self, kept: BoolArray, others: LvDesigns) -> LvDesigns:
        """The `kept` networks, with the rest replaced by `others`, whose `group` says which."""
        both = self.where(kept).regrouped(np.flatnonzero(kept)).joined(others)
        return both.regrouped(self.group[both.group])

    def parts(self) -> list[LvPart]:
        """The networks in portions that fit in memory, in the order of the nodes of `wiring`."""
        return [LvPart(np.arange(len(self)), partial(_every_consumer, self))]

    def wiring_slices(self) -> Iterator[Wiring]:
        """`wiring` in consecutive runs of nodes. Parents are counted from the first run's start."""
        yield self.wiring

    def nodes(self, kept: BoolArray) -> Wiring:
        """The wiring of the `kept` networks, which keep their numbers."""
        return self.wiring.where(kept[self.wiring.network])

    def lines(self, kept: BoolArray) -> tuple[FloatArray, IntArray]:
        """Every segment of the `kept` networks that has length, and its network."""
        lines = self.wiring.lines
        owner = self.wiring.network[lines.has_line]
        return lines.segments[kept[owner]], owner[kept[owner]]

    @staticmethod
    def _of_both(
        first: LvDesigns, second: LvDesigns, order: IntArray, label: IntArray, group: IntArray
    ) -> LvDesigns:
        """The networks of `first` and then of `second`, put in this `order`."""
        added = replace(second.wiring, network=second.wiring.network + len(first))
        wiring = Wiring.joined([first.wiring, added])
        wiring = replace(wiring, network=inverse_order(order)[wiring.network])
        return LvDesigns(label, group, wiring, first.catalogue)

    def _at_source(self, field: str) -> NDArray[Any]:
        return np.asarray(getattr(self.wiring, field)[self._source])

    @cached_property
    def _load_losses_kwh_yr(self) -> FloatArray:
        return self._sum(self.wiring.losses_kwh_yr)

    @property
    def _source_pu(self) -> float:
        return self.catalogue.source_pct / 100

    @property
    def _idle_loss_kw(self) -> FloatArray:
        size, units = self.transformer_units
        return np.asarray(self.catalogue.idle_loss_kw[size] * units)

    @cached_property
    def _source(self) -> IntArray:
        roots = np.flatnonzero(self.wiring.parent == NONE)
        return roots[np.argsort(self.wiring.network[roots])]

    def _sum(self, values: FloatArray) -> FloatArray:
        return sum_by_label(self.wiring.network, values, len(self))

    def _most(self, values: FloatArray) -> FloatArray:
        return values[least_by_label(self.wiring.network, -values, len(self))]


@dataclass(frozen=True)
class LvPart:
    """Some whole networks of an `LvDesigns`."""

    network: IntArray
    """Their numbers there, ascending."""
    load: Callable[[], tuple[LvDesigns, IntArray]]
    """Gives them in memory and numbered from 0, and their consumers' ascending numbers there."""


def renumbered(kept: BoolArray) -> IntArray:
    """Each entry's place among the kept ones, or `NONE`. A last entry serves the index `NONE`."""
    return np.append(np.where(kept, np.cumsum(kept) - 1, NONE), NONE)


def _every_consumer(designs: LvDesigns) -> tuple[LvDesigns, IntArray]:
    return designs, np.arange(len(designs.label))
