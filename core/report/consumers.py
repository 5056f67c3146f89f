"""The little that a report needs of single consumers. The rest it draws from clusters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray
from ..plan.model import Plan
from ..plan.rollout.areas import plan_areas

MOST_POINTS = 60_000
"""A map has no room for more."""


@dataclass(frozen=True)
class MapPoints:
    """Consumers to draw: all, or of very many an even sample with the outermost."""

    xy: FloatArray
    mode: IntArray
    """`NONE` for one who has power."""
    area: IntArray
    cluster: IntArray

    @classmethod
    def of(cls, plan: Plan, shown: BoolArray | None = None) -> MapPoints:
        xy = plan.study.consumers.xy
        if shown is None:
            rows = np.arange(0, len(xy), 1 + len(xy) // MOST_POINTS)
            rows = np.union1d(rows, [*xy.argmin(axis=0), *xy.argmax(axis=0)])
        else:
            rows = np.flatnonzero(shown)
            rows = rows[:: 1 + len(rows) // MOST_POINTS]
        mode = np.where(plan.has_power[rows], NONE, plan.consumer_mode[rows])
        has_areas = plan.study.areas is not None
        area = plan_areas(plan).consumer[rows] if has_areas else np.full(len(rows), NONE)
        return cls(xy[rows], mode, area, plan.consumer_cluster[rows])


@dataclass(frozen=True)
class ClassDemand:
    """The consumers of one class, and their mean demand."""

    name: str
    consumers: int
    power_w: float
    energy_kwh_yr: float


def demand_by_class(plan: Plan) -> list[ClassDemand]:
    consumers, names = plan.study.consumers, plan.scenario.demand.class_names
    count, power_w, energy_kwh_yr = (
        np.bincount(consumers.class_index, weights)
        for weights in (None, consumers.power_w, consumers.energy_kwh_yr)
    )
    return [
        ClassDemand(names[at], count[at], power_w[at] / count[at], energy_kwh_yr[at] / count[at])
        for at in np.flatnonzero(count).tolist()
    ]
