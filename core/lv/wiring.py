"""Lines with their conductors, poles and power flow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, combine, take
from ..network.radial import Network
from ..tree import RadialTree
from .catalogue import LvCatalogue

ALL_PHASES = 3
PHASE_NAMES = np.array(["A", "B", "C", "ABC"])


def _unset(dtype: type = float) -> Any:
    return np.zeros(0, dtype=dtype)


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
    """The number of poles at the node and along its segment."""
    conductor: IntArray
    flow_kw: FloatArray
    """The joint peak of the consumers downstream on each phase, summed; without losses."""
    kva: FloatArray
    """The phases' currents at nominal voltage, summed."""
    load_pct: FloatArray
    drop_pct: FloatArray
    """The voltage drop from the source's busbar, on the worst phase."""
    losses_kwh_yr: FloatArray
    """The losses in the segment or, at a source, in its transformer's windings."""
    base_kw: FloatArray = field(default_factory=_unset)
    swing_kw: FloatArray = field(default_factory=_unset)
    """The parts of a consumer's own peak, as in `demand.peak`."""
    hours: FloatArray = field(default_factory=_unset)
    """The segment's `loss_hours`."""
    fittings: FloatArray = field(default_factory=_unset)
    """What the `poles` cost beyond poles in line: strain fittings, stays and earths."""
    phase: IntArray = field(default_factory=partial(_unset, np.int8))
    """The index in `PHASE_NAMES`. A consumer has its own, whatever cable reaches it."""
    phase_kva: FloatArray = field(default_factory=_unset)
    """The heaviest phase's current at nominal voltage."""
    volt_pct: FloatArray = field(default_factory=_unset)
    fault_a: FloatArray = field(default_factory=_unset)
    fuse_a: FloatArray = field(default_factory=_unset)
    """The rating of the fuse at the segment's upstream end; zero for none."""
    transformer: IntArray = field(default_factory=partial(_unset, np.int32))
    transformers: IntArray = field(default_factory=partial(_unset, np.int32))
    """At a source, the catalogue's row and how many of it."""

    def __post_init__(self) -> None:
        for one in fields(self):
            values = getattr(self, one.name)
            if not len(values):
                object.__setattr__(
                    self,
                    one.name,
                    np.zeros_like(values, shape=(len(self.parent), *values.shape[1:])),
                )

    @classmethod
    def unsized(
        cls, lines: Network, network: IntArray, consumer: IntArray, poles: IntArray, kw: FloatArray
    ) -> Wiring:
        layout = (lines.tree.parent, lines.xy, lines.length_m, network, consumer, poles)
        zeros = np.zeros(len(kw))
        own_kw = kw * (consumer != NONE)
        return cls(*layout, np.zeros_like(poles), kw, zeros, zeros, zeros, zeros, own_kw)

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
        part = take(self, kept)
        return replace(part, parent=np.append(np.cumsum(kept) - 1, NONE)[part.parent])

    @staticmethod
    def joined(parts: Sequence[Wiring]) -> Wiring:
        starts = np.cumsum([0] + [len(part.parent) for part in parts])
        whole = combine(lambda *values: np.concatenate(values), *parts)
        shift = np.repeat(starts[:-1], np.diff(starts))
        return replace(whole, parent=np.where(whole.parent == NONE, NONE, whole.parent + shift))

    def investment(self, catalogue: LvCatalogue) -> FloatArray:
        """The price of each segment's cable, poles, fittings and fuses."""
        return np.asarray(
            self.length_m * catalogue.price_m[self.conductor]
            + self.poles * catalogue.pole_price
            + self.fittings
            + self.fuses(catalogue) * catalogue.lv.fuse_cost
        )

    def fuses(self, catalogue: LvCatalogue) -> IntArray:
        """The number of fuses at each segment's upstream end: one for each phase of its cable."""
        return np.where(self.fuse_a > 0, np.where(catalogue.is_single[self.conductor], 1, 3), 0)

    def cost_yr(self, catalogue: LvCatalogue) -> FloatArray:
        """The yearly cost of owning and maintaining each segment, without its losses."""
        return self.investment(catalogue) * catalogue.yearly + self.length_m * catalogue.upkeep_m_yr

    def totals_yr(self, catalogue: LvCatalogue, count: int) -> FloatArray:
        """The cost of each of `count` networks, with its losses; infinite where it is absent."""
        lost_kwh_yr = self.losses_kwh_yr * (self.parent != NONE)
        total_yr = self.cost_yr(catalogue) + lost_kwh_yr * catalogue.lv.loss_cost_kwh
        is_held = np.bincount(self.network, minlength=count) > 0
        return np.where(is_held, np.bincount(self.network, total_yr, count), np.inf)


def cheaper(first: Wiring, second: Wiring, catalogue: LvCatalogue, count: int) -> Wiring:
    """The cheaper design of each network that has one in either."""
    better = second.totals_yr(catalogue, count) < first.totals_yr(catalogue, count)
    return Wiring.joined(
        [first.where(~better[first.network]), second.where(better[second.network])]
    )


def net_loads(tree: RadialTree, flow_kw: FloatArray) -> FloatArray:
    """The load at each node that gives these flows. Where branches peak apart it is negative."""
    return flow_kw - np.bincount(tree.parent + 1, flow_kw, len(tree) + 1)[1:]
