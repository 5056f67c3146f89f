"""What a plan's tables need from the nodes of its LV networks, gathered part by part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, inverse_order
from ...files.spool import Kept, Spool
from ...geometry.corridors import MARGIN_M
from ...geometry.shapes import Shapes
from ...lv.crossings import near_boxes
from ...lv.model import LvDesigns, LvPart
from ...lv.sources import STATE, Sources
from ...lv.wiring import Wiring
from ...parallel.runner import Runner
from ...plan.model import Plan
from ...progress import SILENT, Progress
from ...supply.option import Mode
from ..table import Column
from .bill import BillLine, lv_bill
from .clusters import network_outlines
from .lv import meter_columns, source_columns
from .slicing import joined_columns, joined_shapes, taken_shapes

_NEIGHBOURS_M = 4 * MARGIN_M
"""Networks farther apart have no bearing on each other's outlines."""
_KEY = "_survey"


@dataclass(frozen=True)
class Survey:
    """The networks in service: on their sources, with the voltages and currents that gives."""

    drop_pct: FloatArray
    source_columns: list[Column]
    outlines: Shapes
    """These three have an entry for each cluster."""
    bill: list[BillLine]
    """Of the networks that are built."""
    meter_columns: list[Column]
    """An entry for each consumer, which means nothing where it has no network."""
    states: list[Kept]
    """For each of the networks' `parts`, the fields of its `Wiring` that service changes."""

    def in_service(self, number: int, part: LvPart) -> LvDesigns:
        designs = part.load()[0]
        return replace(designs, wiring=replace(designs.wiring, **self.states[number]))


def survey(plan: Plan, runner: Runner | None = None, progress: Progress = SILENT) -> Survey:
    """Made once for a plan. To have workers make it, ask with their `runner` before any table."""
    if _KEY not in vars(plan):
        vars(plan)[_KEY] = _surveyed(plan, runner or Runner(), progress)
    found: Survey = vars(plan)[_KEY]
    return found


def _surveyed(plan: Plan, runner: Runner, progress: Progress) -> Survey:
    networks, count = plan.networks, len(plan.study.consumers)
    parts = networks.parts()
    spool, found = Spool(runner.folder if len(parts) > 1 else None), dict[int, Survey]()
    meters, homes = list[Column](), dict[int, IntArray]()
    is_built, on_grid = plan.is_built, plan.cluster_mode == Mode.GRID
    pairs = near_boxes(networks.bounds, np.full(len(networks), len(parts) > 1), _NEIGHBOURS_M)

    def take(at: int) -> _Part:
        cluster, (designs, homes[at]) = parts[at].network, parts[at].load()
        is_own, is_near = np.zeros((2, len(networks)), dtype=bool)
        is_own[cluster] = True
        is_near[pairs[is_own[pairs[:, 0]] != is_own[pairs[:, 1]]]] = True
        sources, beside = plan.sources.of_part(designs, cluster), networks.nodes(is_near & ~is_own)
        return _Part(sources, cluster, is_built[cluster], on_grid[cluster], beside)

    consumers = networks.consumers
    sizes = [int(consumers[part.network].sum()) for part in parts]
    for at, one in runner.unkept(_survey_part, sizes, take, progress):
        rows = homes.pop(at)
        meters = meters or [
            replace(own, values=np.zeros(count, own.values.dtype)) for own in one.meter_columns
        ]
        for whole, own in zip(meters, one.meter_columns):
            whole.values[rows] = own.values
        found[at] = replace(one, meter_columns=[], states=[spool.keep(one.states[0])])
    each = [found[at] for at in range(len(parts))]
    back = inverse_order(np.concatenate([part.network for part in parts]))
    columns = joined_columns([one.source_columns for one in each])
    return Survey(
        np.concatenate([one.drop_pct for one in each])[back],
        [replace(one, values=one.values[back]) for one in columns],
        taken_shapes(joined_shapes([one.outlines for one in each]), back),
        [_joined_line(lines) for lines in zip(*(one.bill for one in each))],
        meters,
        [one.states[0] for one in each],
    )


@dataclass(frozen=True)
class _Part:
    sources: Sources
    cluster: IntArray
    is_built: BoolArray
    on_grid: BoolArray
    neighbours: Wiring
    """Other parts' networks, which the outlines must keep clear of."""


def _survey_part(part: _Part, progress: Progress) -> Survey:
    designs, built = part.sources.in_service, part.is_built
    count, (others, other) = len(designs), np.unique(part.neighbours.network, return_inverse=True)
    each = np.arange(count + len(others))
    both = Wiring.joined([designs.wiring, replace(part.neighbours, network=count + other)])
    outlines = network_outlines(replace(designs, group=each, wiring=both))
    return Survey(
        designs.drop_pct,
        source_columns(part.sources),
        outlines.where(each < count),
        lv_bill(designs.where(built), part.cluster[built], part.on_grid[built]),
        meter_columns(designs),
        [{name: getattr(designs.wiring, name) for name in STATE}],
    )


def _joined_line(lines: Sequence[BillLine]) -> BillLine:
    names = ("cluster", "quantity", "cost")
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(one, name) for one in lines]) for name in names
    }
    return replace(lines[0], **arrays)
