"""What a plan's tables need from the nodes of its LV networks, gathered part by part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, inverse_order
from ...files.archives import Arrays
from ...files.spool import Kept, Spool, rows_of
from ...geometry.corridors import MARGIN_M
from ...geometry.shapes import Kind, Shapes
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
    """These two have an entry for each cluster."""
    bill: list[BillLine]
    """Of the networks that are built."""
    outline_arrays: Kept
    meter_labels: dict[str, str]
    meters: Kept
    states: list[Kept]
    """For each of the networks' `parts`, the fields of its `Wiring` that service changes."""

    @property
    def outlines(self) -> Shapes:
        return Shapes(Kind.POLYGON, **self.outline_arrays)

    def meter_columns(self, rows: slice) -> list[Column]:
        """Of some consumers. An entry means nothing for one that has no network."""
        labels = self.meter_labels.items()
        return [Column(name, label, rows_of(self.meters, name, rows)) for name, label in labels]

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
    meters, homes = Arrays(), dict[int, IntArray]()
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
        for name, values in one.meters.items():
            if name not in meters:
                meters[name] = np.zeros(count, values.dtype)
            meters[name][rows] = values
        outlines, state = spool.keep(one.outline_arrays), spool.keep(one.states[0])
        found[at] = replace(one, outline_arrays=outlines, meters={}, states=[state])
    each, kept = [found[at] for at in range(len(parts))], spool.keep(meters)
    del meters
    back = inverse_order(np.concatenate([part.network for part in parts]))
    columns = joined_columns([one.source_columns for one in each])
    return Survey(
        np.concatenate([one.drop_pct for one in each])[back],
        [replace(one, values=one.values[back]) for one in columns],
        [_joined_line(lines) for lines in zip(*(one.bill for one in each))],
        spool.keep(_arrays(taken_shapes(joined_shapes([one.outlines for one in each]), back))),
        each[0].meter_labels,
        kept,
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
    meters = meter_columns(designs)
    return Survey(
        designs.drop_pct,
        source_columns(part.sources),
        lv_bill(designs.where(built), part.cluster[built], part.on_grid[built]),
        _arrays(outlines.where(each < count)),
        {one.name: one.label for one in meters},
        {one.name: np.ma.getdata(one.values) for one in meters},
        [{name: getattr(designs.wiring, name) for name in STATE}],
    )


def _arrays(shapes: Shapes) -> Arrays:
    return {"xy": shapes.xy, "path_sizes": shapes.path_sizes, "shape_sizes": shapes.shape_sizes}


def _joined_line(lines: Sequence[BillLine]) -> BillLine:
    names = ("cluster", "quantity", "cost")
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(one, name) for one in lines]) for name in names
    }
    return replace(lines[0], **arrays)
