"""What goes into a plan and what comes out."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ..arrays import FloatArray, IntArray
from ..clustering.clusters import Clusters
from ..costs import Cost
from ..demand.consumers import Consumers
from ..geometry.barriers import NO_BARRIERS, Barriers
from ..geometry.frame import Frame
from ..geometry.segments import NO_SEGMENTS
from ..grid.extension import Extensions
from ..scenario.model import Scenario
from ..supply.pricing import Systems


class Method(IntEnum):
    LEAST_COST = 0
    RELECT_MGEC = 1


class Mode(IntEnum):
    GRID = 0
    MINIGRID = 1
    STANDALONE = 2


@dataclass(frozen=True)
class Study:
    """The place to electrify, in the metres of `frame`."""

    frame: Frame
    consumers: Consumers
    sources: FloatArray = field(default_factory=lambda: NO_SEGMENTS)
    """The existing grid as segments; a substation is one of no length."""
    barriers: Barriers = NO_BARRIERS
    pv_kw_per_kwp: FloatArray | None = None
    """8,760 hours from local midnight; None to model the sun."""


@dataclass(frozen=True)
class Option:
    """One way to supply clusters, priced for each; NaN where a cluster cannot have it."""

    name: str
    mode: Mode
    cost: Cost
    systems: Systems


@dataclass(frozen=True)
class Plan:
    study: Study
    scenario: Scenario
    clusters: Clusters
    """Those that chose stand-alone systems are kept, with no lines."""
    options: tuple[Option, ...]
    choice: IntArray
    """Each cluster's index in `options`."""
    extensions: Extensions
    """The new MV lines, whose villages are the clusters."""
    consumer_cost: Cost
    consumer_systems: Systems
    """Each consumer's own system, or its share of its cluster's."""

    @property
    def cluster_mode(self) -> IntArray:
        return np.array([option.mode for option in self.options], dtype=np.int64)[self.choice]

    @property
    def consumer_mode(self) -> IntArray:
        return np.append(self.cluster_mode, Mode.STANDALONE)[self.clusters.label]

    @property
    def total_cost_yr(self) -> float:
        return float(self.consumer_cost.cost_yr.sum())
