"""From consumers to a priced off-grid plan, by any of the three methods."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum

from ...arrays import IntArray
from ...clustering.costdriven.merging import Exploration
from ...progress import SILENT, Progress
from ...scenario.files import changed
from ...scenario.model import Scenario
from ...supply.offer import Offer
from ..contest import cheapest_plan
from ..model import Plan, Study
from ..parts.stages import Partwise
from .area import Area
from .grouping import group_area
from .published import Curve, Layers, estimate_layers, explore, merge_traditionally
from .sketch import fit_sketch


class OffgridMethod(IntEnum):
    LEAST_COST = 0
    ENHANCED = 1
    TRADITIONAL = 2


def without_mv(scenario: Scenario) -> Scenario:
    """As in the paper: no grid, and no MV link between mini-grids."""
    return changed(scenario, {"options": {"grid": False}, "grid": {"link_minigrids": False}})


class OffgridPlanner:
    """Plans one study by any method, and does the work that they share only once."""

    def __init__(self, study: Study, offer: Offer) -> None:
        self.study, self.offer = study, replace(offer, scenario=without_mv(offer.scenario))
        whole = Area(study.consumers, self.offer, study.barriers, study.frame.plane)
        self.area, self._back = whole.in_order()
        self.plans: dict[OffgridMethod, Plan] = {}
        """Those made so far."""
        self.layers: Layers | None = None
        """They owe nothing to the least size of a mini-grid, so cases may pass them on."""

    def plan(self, method: OffgridMethod, progress: Progress = SILENT) -> Plan:
        if method not in self.plans:
            make = (self._least_cost, self._enhanced, self._traditional)[method]
            self.plans[method] = make(progress)
        return self.plans[method]

    def curve(self, progress: Progress = SILENT) -> Curve:
        """Up to the last merge that was explored: for the traditional method alone, its own."""
        layers = self.layers
        if layers is None:
            hierarchy = merge_traditionally(self.area, progress.part(0, 0.1))
            exploration = Exploration(hierarchy, len(hierarchy.merges))
            layers = estimate_layers(self.area, exploration, progress.part(0.1, 1))
        return layers.evaluate(self.area)[1]

    def _priced(self, label: IntArray, progress: Progress) -> Plan:
        offer = self.offer
        return Partwise().plan(self.study, offer.scenario, offer, label[self._back], progress)

    def _traditional(self, progress: Progress) -> Plan:
        label = merge_traditionally(self.area, progress.part(0, 0.5)).label()
        return self._priced(self.area.worth_designing(label), progress.part(0.5, 1))

    def _enhanced(self, progress: Progress) -> Plan:
        if self.layers is None:
            exploration = explore(self.area, progress.part(0, 0.1))
            self.layers = estimate_layers(self.area, exploration, progress.part(0.1, 0.9))
        return self._priced(self.layers.evaluate(self.area)[0], progress.part(0.9, 1))

    def _searched(self, progress: Progress) -> Plan:
        sketch = fit_sketch(self.area, progress.part(0, 0.1))
        trials = self.offer.scenario.offgrid.trial_designs
        label = group_area(self.area, sketch, trials, progress.part(0.1, 0.9))
        return self._priced(label, progress.part(0.9, 1))

    def _least_cost(self, progress: Progress) -> Plan:
        return cheapest_plan(
            progress,
            (0.5, self._searched),
            (0.45, lambda part: self.plan(OffgridMethod.ENHANCED, part)),
            (0.05, lambda part: self.plan(OffgridMethod.TRADITIONAL, part)),
        )
