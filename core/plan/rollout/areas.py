"""The area of each consumer and cluster."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...arrays import NONE, IntArray
from ...progress import Progress
from ..model import Plan
from .memo import once_a_plan

OUTSIDE = "Outside all areas"


@dataclass(frozen=True)
class PlanAreas:
    names: NDArray[np.str_]
    """The last is for all that lies in no area."""
    consumer: IntArray
    """Into `names`."""
    cluster: IntArray
    """The area with the most of its consumers."""
    shape: IntArray
    """Each consumer's among the study's shapes of areas, or `NONE`."""
    in_several: int
    """The consumers that lie where areas overlap."""


@once_a_plan
def plan_areas(plan: Plan) -> PlanAreas:
    areas, xy, label = plan.study.areas, plan.study.consumers.xy, plan.networks.label
    if areas is None:
        consumer, shape = (np.broadcast_to(np.int64(one), len(xy)) for one in (0, NONE))
        cluster = np.zeros(len(plan.networks), dtype=int)
        return PlanAreas(np.array([OUTSIDE]), consumer, cluster, shape, 0)
    shape, is_shared = areas.locate(xy)
    names = np.append(areas.names, OUTSIDE)
    consumer = np.append(areas.area, len(areas.names))[shape]
    pair = label.astype(np.int64) * len(names) + consumer
    pairs, counts = np.unique(pair[label != NONE], return_counts=True)
    of_cluster, of_area = np.divmod(pairs[np.argsort(-counts, kind="stable")], len(names))
    cluster = of_area[np.unique(of_cluster, return_index=True)[1]]
    return PlanAreas(names, consumer, cluster, shape, int(is_shared.sum()))


def log_areas(plan: Plan, progress: Progress) -> None:
    if plan.study.areas is None:
        return
    found, cluster = plan_areas(plan), plan.consumer_cluster
    counts = np.bincount(found.consumer, minlength=len(found.names))
    progress.info(f"{(counts[:-1] > 0).sum():,} of the {len(counts) - 1:,} areas hold consumers.")
    if counts[-1]:
        progress.warn(
            f"{counts[-1]:,} of {counts.sum():,} consumers lie in no area, and are totalled as "
            f"'{OUTSIDE}'."
        )
    if found.in_several:
        progress.warn(
            f"{found.in_several:,} consumers lie where areas overlap. Each counts once, in the "
            "smallest polygon that holds it."
        )
    is_abroad = (cluster != NONE) & (np.append(found.cluster, 0)[cluster] != found.consumer)
    if is_abroad.any():
        progress.info(
            f"{len(np.unique(cluster[is_abroad])):,} networks cross a border. Each is named for "
            "the area with most of its consumers, and each consumer's costs count where it lives."
        )
