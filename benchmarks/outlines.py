"""Cluster outlines on Gulu's networks: their overlap and their time, against convex hulls."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from shapely.geometry import MultiPoint
from shapely.ops import unary_union

from electriplan.core.arrays import NONE, members_by_label
from electriplan.core.demand.consumers import Consumers
from electriplan.core.geometry.shapes import Shapes, hulls
from electriplan.core.lv.model import LvDesigns
from electriplan.core.lv.wiring import Wiring
from electriplan.core.plan.model import Study
from electriplan.core.plan.pipeline import make_plan
from electriplan.core.report.tables.clusters import network_outlines
from electriplan.core.scenario.model import Scenario
from support.countries import tiled_gulu

from .measure import Figure

_COPIES = 9


def run() -> Iterator[Figure]:
    frame, xy, substations = tiled_gulu(1)
    consumers = Consumers.with_defaults(xy, Scenario().demand)
    plan = make_plan(Study(frame, consumers, np.stack([substations] * 2, axis=1)), Scenario())
    yield from figures(plan.networks, xy)


def figures(networks: LvDesigns, xy: np.ndarray) -> Iterator[Figure]:
    members, outlines = members_by_label(networks.label), network_outlines(networks)
    yield Figure("Overlap of convex hulls", _overlap_m2(hulls(xy, members, 10)), "m²")
    yield Figure("Overlap of outlines", _overlap_m2(outlines), "m²", at_most=10)
    pairs = list(zip(outlines.polygons(), members))
    yield Figure("Invalid outlines", sum(not one.is_valid for one, _ in pairs), at_most=0)
    missed = sum(not one.contains(MultiPoint(xy[own].tolist())) for one, own in pairs)
    yield Figure("Outlines that miss a consumer", missed, at_most=0)

    wiring, step = networks.wiring, np.ptp(xy, axis=0) + 1000
    copies = [
        replace(
            wiring, xy=wiring.xy + step * divmod(at, 3), network=wiring.network + at * len(pairs)
        )
        for at in range(_COPIES)
    ]
    many = replace(networks, wiring=Wiring.joined(copies))
    start_s = time.process_time()
    network_outlines(many)
    each_us = 1e6 * (time.process_time() - start_s) / _COPIES
    yield Figure("Time for each building", each_us / len(xy), "µs")
    yield Figure("Time for each clustered building", each_us / (networks.label != NONE).sum(), "µs")
    start_s = time.process_time()
    hulls(xy, members * _COPIES, 10)
    hulls_us = 1e6 * (time.process_time() - start_s) / _COPIES
    yield Figure("Time against convex hulls", each_us / hulls_us, "times")


def _overlap_m2(shapes: Shapes) -> float:
    polygons = shapes.polygons()
    return float(sum(one.area for one in polygons) - unary_union(polygons).area)
