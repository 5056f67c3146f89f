"""What a plan's tables need from the nodes of its LV networks, gathered part by part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, inverse_order, members_by_label
from ...files.spool import Kept, Spool
from ...geometry.shapes import Shapes, hulls
from ...lv.model import LvDesigns, LvPart
from ...lv.sources import STATE, Sources
from ...parallel.runner import Runner
from ...plan.model import Plan
from ...progress import SILENT, Progress
from ...supply.option import Mode
from ..table import Column
from .bill import BillLine, lv_bill
from .lv import meter_columns, source_columns
from .slicing import joined_columns, joined_shapes, taken_shapes

_OUTLINE_MARGIN_M = 10.0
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
    parts, count = plan.networks.parts(), len(plan.study.consumers)
    spool, found = Spool(runner.folder if len(parts) > 1 else None), dict[int, Survey]()
    meters, homes = list[Column](), dict[int, IntArray]()
    is_built, on_grid = plan.is_built, plan.cluster_mode == Mode.GRID

    def take(at: int) -> tuple[Sources, IntArray, BoolArray, BoolArray, FloatArray]:
        cluster, (designs, homes[at]) = parts[at].network, parts[at].load()
        sources = plan.sources.of_part(designs, cluster)
        return (
            sources,
            cluster,
            is_built[cluster],
            on_grid[cluster],
            plan.study.consumers.xy[homes[at]],
        )

    consumers = plan.networks.consumers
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


def _survey_part(
    part: tuple[Sources, IntArray, BoolArray, BoolArray, FloatArray], progress: Progress
) -> Survey:
    sources, cluster, is_built, on_grid, xy = part
    designs = sources.in_service
    return Survey(
        designs.drop_pct,
        source_columns(sources),
        hulls(xy, members_by_label(designs.label), _OUTLINE_MARGIN_M),
        lv_bill(designs.where(is_built), cluster[is_built], on_grid[is_built]),
        meter_columns(designs),
        [{name: getattr(designs.wiring, name) for name in STATE}],
    )


def _joined_line(lines: Sequence[BillLine]) -> BillLine:
    names = ("cluster", "quantity", "cost")
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(one, name) for one in lines]) for name in names
    }
    return replace(lines[0], **arrays)
