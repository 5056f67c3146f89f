"""The stages of a plan whose work is local, each done part by part."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...archives import Arrays
from ...arrays import NONE, FloatArray, IntArray, inverse_order, renumber
from ...clustering.mgec import mgec
from ...clustering.variants import VARIANTS, Explorer
from ...demand.consumers import Consumers
from ...geometry.barriers import Barriers
from ...geometry.graphs import batches_of_groups
from ...geometry.plane import Plane, spatial_order
from ...lv.catalogue import Catalogue
from ...lv.design import design_networks
from ...lv.model import LvDesigns
from ...lv.passes import first_by_label
from ...lv.wiring import Wiring
from ...progress import Progress
from ...scenario.clustering import Clustering
from ...scenario.model import Scenario
from ...supply.offer import Offer
from ..groups import plan_networks
from ..model import Plan, Study
from ..offgrid.area import Area
from ..offgrid.draft import Villages, draft_area
from ..offgrid.grouping import group_area
from ..offgrid.sketch import Sketch
from .executor import Task
from .runner import Runner
from .splitting import seam_parts, split


@dataclass(frozen=True)
class Partwise:
    """The parts follow from the study and the scenario alone, never from the runner."""

    runner: Runner = field(default_factory=Runner)
    region: IntArray | None = None
    """Each consumer's. No group crosses a border."""

    def draft(self, area: Area, sketch: Sketch, progress: Progress) -> tuple[IntArray, Villages]:
        """`draft_area`, in parts."""
        task = partial(_draft, area.offer, area.barriers, area.plane, sketch)
        found = self._searched(area, task, progress)
        label = found.pop("label")
        member = first_by_label(label + 1, label.max() + 2)[1:]
        return label, Villages(**{name: values[member] for name, values in found.items()})

    def group(
        self, area: Area, sketch: Sketch, trial_designs: float, progress: Progress
    ) -> IntArray:
        """`group_area`, in parts."""
        task = partial(_group, area.offer, area.barriers, area.plane, sketch, trial_designs)
        return self._searched(area, task, progress)["label"]

    def cluster(self, study: Study, scenario: Scenario, progress: Progress) -> IntArray:
        """RElect_MGEC's labels. It is split only where that cannot change them, and by region."""
        one, limits = study.consumers, scenario.clustering
        order = spatial_order(one.xy, -one.power_w)
        xy, power_w = one.xy[order], one.power_w[order]
        is_local = VARIANTS[limits.variant].explorer is Explorer.DBSCAN
        most = scenario.parts.most_consumers if is_local else len(xy)
        parts = split(xy, self._regions(order), most, limits.eps_m + 1, tiles=False).parts
        task = partial(_cluster, limits, study.barriers, study.frame.plane)
        found = self.runner.map(task, parts, lambda rows: (xy[rows], power_w[rows]), progress)
        whole = {"label": np.full(len(xy), NONE)}
        _gather(whole, parts, found)
        return whole["label"][inverse_order(order)]

    def plan(
        self, study: Study, scenario: Scenario, offer: Offer, label: IntArray, progress: Progress
    ) -> Plan:
        """Design and supply each label's network. The grid is routed as one, in this process."""
        networks = self.design(study, scenario, label, progress.part(0, 0.5))
        return plan_networks(study, scenario, offer, networks, progress.part(0.5, 1))

    def design(
        self, study: Study, scenario: Scenario, label: IntArray, progress: Progress
    ) -> LvDesigns:
        """`design_networks` for batches of whole groups."""
        one, parts = study.consumers, batches_of_groups(label, scenario.parts.most_consumers)
        task = partial(_design, scenario, study.barriers, study.frame.plane, study.roads)

        def take(rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray, IntArray]:
            return one.xy[rows], one.power_w[rows], one.energy_kwh_yr[rows], label[rows]

        network, groups, wirings = np.full(len(label), NONE), [label[:0]], [Wiring.empty()]
        for rows, found in zip(parts, self.runner.map(task, parts, take, progress)):
            before, own = sum(map(len, groups)), found.pop("label")
            network[rows] = np.where(own == NONE, NONE, own + before)
            groups.append(found.pop("group"))
            wiring = Wiring(**found)
            consumer = np.append(rows, NONE)[wiring.consumer]
            wirings.append(replace(wiring, network=wiring.network + before, consumer=consumer))
            found.clear()
        wiring = Wiring.joined(wirings)
        return LvDesigns(network, np.concatenate(groups), wiring, Catalogue(scenario))

    def _searched(self, area: Area, task: Task, progress: Progress) -> Arrays:
        """Solve each part, and then solve again along each cut through settled land."""
        area, back = area.in_order()
        settings, region = area.offer.scenario.parts, self._regions(inverse_order(back))
        pieces = split(area.consumers.xy, region, settings.most_consumers, settings.gap_m)
        whole = {"label": np.full(len(back), NONE)}

        def solve(parts: list[IntArray], start: float, end: float) -> None:
            found = self.runner.map(
                task, parts, partial(_consumers, area), progress.part(start, end)
            )
            _gather(whole, parts, found)

        ends = np.linspace(0.8 if pieces.seams else 1, 1, len(pieces.seams) + 1).tolist()
        solve(pieces.parts, 0, ends[0])
        for seams, start, end in zip(pieces.seams, ends, ends[1:]):
            solve(seam_parts(seams, whole["label"]), start, end)
        return {name: values[back] for name, values in whole.items()}

    def _regions(self, order: IntArray) -> IntArray | None:
        return None if self.region is None else self.region[order]


def _gather(whole: Arrays, parts: list[IntArray], found: list[Arrays]) -> None:
    """Put each part's values, one a consumer, in place of those of its rows. Labels stay apart."""
    count, free = len(whole["label"]), whole["label"].max() + 1
    for rows, result in zip(parts, found):
        label = np.where(result["label"] == NONE, NONE, result["label"] + free)
        free += len(rows)
        for name, values in {**result, "label": label}.items():
            if name not in whole:
                whole[name] = np.empty((count, *values.shape[1:]))
            whole[name][rows] = values
    whole["label"] = renumber(whole["label"])


def _consumers(area: Area, rows: IntArray) -> tuple[Consumers, FloatArray | None]:
    part = area.take(rows)
    return part.consumers, part.access_yr


def _draft(
    offer: Offer,
    barriers: Barriers,
    plane: Plane,
    sketch: Sketch,
    part: tuple[Consumers, FloatArray | None],
    progress: Progress,
) -> Arrays:
    label, villages = draft_area(Area(part[0], offer, barriers, plane, part[1]), sketch, progress)
    return {"label": label, **vars(villages)}


def _group(
    offer: Offer,
    barriers: Barriers,
    plane: Plane,
    sketch: Sketch,
    trial_designs: float,
    part: tuple[Consumers, FloatArray | None],
    progress: Progress,
) -> Arrays:
    area = Area(part[0], offer, barriers, plane, part[1])
    return {"label": group_area(area, sketch, trial_designs, progress)}


def _cluster(
    limits: Clustering,
    barriers: Barriers,
    plane: Plane,
    part: tuple[FloatArray, FloatArray],
    progress: Progress,
) -> Arrays:
    return {"label": mgec(*part, limits, barriers, plane, progress).label}


def _design(
    scenario: Scenario,
    barriers: Barriers,
    plane: Plane,
    roads: FloatArray,
    part: tuple[FloatArray, FloatArray, FloatArray, IntArray],
    progress: Progress,
) -> Arrays:
    designs = design_networks(*part, scenario, barriers, plane, progress, roads=roads)
    return {"label": designs.label, "group": designs.group, **vars(designs.wiring)}
