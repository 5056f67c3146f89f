"""Lines with their conductors, poles and power flow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, combine
from ..network import Network
from ..tree import RadialTree
from .catalogue import Catalogue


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

    def totals_yr(self, catalogue: Catalogue, count: int) -> FloatArray:
        """The cost of each of `count` networks, with its losses; infinite where it is absent."""
        total_yr = self.cost_yr(catalogue) + self.losses_kwh_yr * catalogue.lv.loss_cost_kwh
        is_held = np.bincount(self.network, minlength=count) > 0
        return np.where(is_held, np.bincount(self.network, total_yr, count), np.inf)


def cheaper(first: Wiring, second: Wiring, catalogue: Catalogue, count: int) -> Wiring:
    """The cheaper design of each network that has one in either."""
    better = second.totals_yr(catalogue, count) < first.totals_yr(catalogue, count)
    return Wiring.joined(
        [first.where(~better[first.network]), second.where(better[second.network])]
    )


def net_loads(tree: RadialTree, flow_kw: FloatArray) -> FloatArray:
    """The load at each node that gives these flows. Where branches peak apart it is negative."""
    return flow_kw - np.bincount(tree.parent + 1, flow_kw, len(tree) + 1)[1:]
