"""Designing the LV networks of a whole study, part by part."""

from __future__ import annotations

from dataclasses import fields, replace
from functools import partial
from operator import itemgetter

import numpy as np

from ..arrays import NONE, FloatArray, IntArray, combine, sum_by_label
from ..demand.consumers import Consumers
from ..demand.peak import joint_peak_kw, peak_sums
from ..files.archives import Arrays
from ..files.spool import Kept, Spool
from ..geometry.barriers import Barriers
from ..geometry.footprints import Footprints
from ..geometry.plane import Plane
from ..geometry.segments import NO_SEGMENTS
from ..lv.catalogue import LvCatalogue
from ..lv.crossings import uncrossed
from ..lv.design import design_networks
from ..lv.model import LvDesigns
from ..lv.stored import StoredDesigns, network_totals
from ..lv.wiring import Wiring
from ..parallel.splitting import compact_batches
from ..parallel.workspace import Workspace
from ..progress import Progress
from ..scenario.model import Scenario
from .model import Study

_NEAR_M = 3500.0
"""No line or site lies farther than this outside the box round its network's consumers."""
_BATCHES, _BATCH_RANGE = 8, (7000, 15_000)
"""Enough to keep cores busy. Smaller ones are slow, and larger ones take memory in transit."""
_TOTAL = "total_"
"""Marks the arrays of a part's result that have a row for each network."""
_WITH_LOSSES = 1.08
DROP_SHARE = 0.95
"""Of the allowed drop, what a network on an existing source is first designed for."""


def design_groups(
    study: Study,
    scenario: Scenario,
    label: IntArray,
    work: Workspace,
    progress: Progress,
    others: FloatArray = NO_SEGMENTS,
) -> LvDesigns:
    """The networks of each label, round the lines of `others`.

    Those that cross each other are designed a second time.
    """
    design = partial(design_parts, study, scenario, work)

    def again(own: IntArray, lines: FloatArray) -> LvDesigns:
        return design(progress.part(0.8, 0.8), own, np.concatenate([others, lines]))

    return uncrossed(
        design(progress.part(0, 0.8), label, others), again, work.runner, progress.part(0.8, 0.8)
    )


def design_at_sites(
    study: Study,
    scenario: Scenario,
    work: Workspace,
    progress: Progress,
    label: IntArray,
    others: FloatArray,
    site_xy: FloatArray,
    drop_share: float = DROP_SHARE,
) -> LvDesigns:
    """`design_parts`, but a network at an existing transformer or line is made to suit that.

    It uses only a share of the allowed drop, since others load its source too. It gets three
    phases where one has too little spare capacity.
    """
    grid, node = study.existing_grid(scenario), study.existing.node_at(site_xy)
    if grid is None:
        return design_parts(study, scenario, work, progress, label, others, site_xy)
    sums = (sum_by_label(label, one, len(node)) for one in peak_sums(study.consumers, scenario).T)
    kva = joint_peak_kw(*sums) * _WITH_LOSSES / scenario.lv.power_factor
    needs_three = kva > grid.spare_kva(grid.standing)[grid.supply.tree.root[node], 0]
    tighter = replace(scenario.lv, max_drop_pct=max(scenario.lv.max_drop_pct * drop_share, 0.1))
    kinds = (
        (scenario.lv, node == NONE),
        (tighter, (node != NONE) & ~needs_three),
        (replace(tighter, single_phase_kva=0.0), (node != NONE) & needs_three),
    )
    networks = no_networks(len(label), scenario)
    for at, (lv, marked) in enumerate(kinds):
        own, part = (
            np.where(np.append(marked, False)[label], label, NONE),
            progress.part(at / 3, (at + 1) / 3),
        )
        found = design_parts(study, replace(scenario, lv=lv), work, part, own, others, site_xy)
        networks = joined(networks, found)
    return networks


def no_networks(consumers: int, scenario: Scenario) -> LvDesigns:
    label = np.full(consumers, NONE)
    return LvDesigns(label, label[:0], Wiring.empty(), LvCatalogue(scenario))


def joined(first: LvDesigns, second: LvDesigns) -> LvDesigns:
    """The networks of both, which have no consumer in common, in the order of their groups."""
    return first.joined(second)


def design_parts(
    study: Study,
    scenario: Scenario,
    work: Workspace,
    progress: Progress,
    label: IntArray,
    others: FloatArray,
    site_xy: FloatArray | None = None,
) -> LvDesigns:
    """`design_networks` for batches of whole groups, round the lines of `others`.

    The nodes of several batches wait in the runner's folder.
    """
    parts = compact_batches(study.consumers.xy, label, _batch_size(study, scenario, label, others))
    task = partial(_design, scenario, study.barriers, study.frame.plane, study.roads, site_xy)

    def take(rows: IntArray) -> tuple[Consumers, IntArray, Footprints, FloatArray]:
        part = combine(itemgetter(rows), study.consumers)
        low, high = part.xy.min(axis=0) - _NEAR_M, part.xy.max(axis=0) + _NEAR_M
        return (
            part,
            label[rows],
            study.footprints.near(part.xy, _NEAR_M),
            _within(others, low, high),
        )

    if not parts:
        return no_networks(len(label), scenario)
    spool = Spool(work.runner.folder if len(parts) > 1 else None)
    network, designed = np.full(len(label), NONE, np.int32), dict[int, tuple[Arrays, Kept]]()
    for at, found in work.runner.each(task, parts, take, progress):
        network[parts[at]] = found["label"]
        totals = {key.removeprefix(_TOTAL): found[key] for key in found if key.startswith(_TOTAL)}
        nodes = {one.name: found[one.name] for one in fields(Wiring)}
        nodes["consumer"] = np.append(parts[at], NONE)[nodes["consumer"]]
        designed[at] = totals, spool.keep(nodes)
    in_order, before = [designed[at] for at in range(len(parts))], 0
    for rows, (totals, _) in zip(parts, in_order):
        network[rows[network[rows] != NONE]] += before
        before += len(totals["group"])
    if len(parts) == 1:
        return LvDesigns(
            network.astype(int), totals["group"], Wiring(**nodes), LvCatalogue(scenario)
        )
    return StoredDesigns.of_parts(network, in_order, LvCatalogue(scenario))


def _batch_size(study: Study, scenario: Scenario, label: IntArray, others: FloatArray) -> int:
    count = np.count_nonzero(label != NONE)
    size = int(np.clip(count // _BATCHES, *_BATCH_RANGE))
    if study.footprints:  # Each batch looks through them all.
        size = max(size, count // 50)
    if len(others):  # Going round lines is slow enough to share even when there is little to do.
        size = min(size, max(count * 3 // 5, _BATCH_RANGE[0] // 10))
    return min(size, scenario.parts.most_consumers)


def _design(
    scenario: Scenario,
    barriers: Barriers,
    plane: Plane,
    roads: FloatArray,
    site_xy: FloatArray | None,
    part: tuple[Consumers, IntArray, Footprints, FloatArray],
    progress: Progress,
) -> Arrays:
    one, label, footprints, others = part
    loads = (one.xy, one.power_w, one.energy_kwh_yr, label)
    designs = design_networks(
        *loads,
        scenario,
        barriers,
        plane,
        progress,
        site_xy,
        roads,
        one.class_index,
        footprints,
        others,
    )
    totals = {_TOTAL + name: values for name, values in network_totals(designs).items()}
    return {"label": designs.label, **totals, **vars(designs.wiring)}


def _within(segments: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
    """The segments whose boxes meet that from `low` to `high`."""
    for axis in range(2):
        start, end = segments[:, 0, axis], segments[:, 1, axis]
        is_below, is_above = (
            (start < low[axis]) & (end < low[axis]),
            (start > high[axis]) & (end > high[axis]),
        )
        segments = segments[~(is_below | is_above)]
    return segments
