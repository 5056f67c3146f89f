"""The steps of a plan as release 90e2985 offered them."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.arrays import IntArray
from ..core.lv.model import LvDesigns
from ..core.parallel.workspace import Workspace
from ..core.plan.comparison import Planner, cheapest_plan
from ..core.plan.model import Plan, Study
from ..core.plan.networks import design_groups
from ..core.plan.pipeline import least_cost_groups, plan_groups
from ..core.plan.search import in_parts
from ..core.plan.search.area import Area
from ..core.plan.search.compulsory import with_compulsory_groups
from ..core.plan.search.initial import InitialGroups
from ..core.plan.search.surrogate import LvCostSurrogate
from ..core.progress import SILENT, Progress
from ..core.scenario.model import Scenario
from ..core.supply.cost_tables import SupplyCostTables


@dataclass(frozen=True)
class Partwise(Workspace):
    def draft(
        self, area: Area, sketch: LvCostSurrogate, progress: Progress
    ) -> tuple[IntArray, InitialGroups]:
        return in_parts.PartSearch(area, sketch, self).initial(None, progress)

    def group(
        self, area: Area, sketch: LvCostSurrogate, trial_designs: float, progress: Progress
    ) -> IntArray:
        return in_parts.groups_in_parts(area, sketch, trial_designs, self, progress)

    def cluster(self, study: Study, scenario: Scenario, progress: Progress) -> IntArray:
        return in_parts.distance_groups(study, scenario, self, progress)

    def plan(
        self,
        study: Study,
        scenario: Scenario,
        offer: SupplyCostTables,
        label: IntArray,
        progress: Progress,
    ) -> Plan:
        return plan_groups(study, scenario, offer, label, self, progress)

    def design(
        self, study: Study, scenario: Scenario, label: IntArray, progress: Progress
    ) -> LvDesigns:
        return design_groups(study, scenario, label, self, progress)


def mgec_plan(
    study: Study, scenario: Scenario, offer: SupplyCostTables, work: Workspace, progress: Progress
) -> Plan:
    study = study.grown(scenario)
    label = in_parts.distance_groups(study, scenario, work, progress.part(0, 0.35))
    label = with_compulsory_groups(study, offer, work, label, False, progress.part(0.35, 0.35))
    return plan_groups(study, scenario, offer, label, work, progress.part(0.35, 1))


def least_cost_plan(
    study: Study,
    scenario: Scenario,
    offer: SupplyCostTables,
    work: Workspace,
    rival: Planner,
    progress: Progress = SILENT,
) -> Plan:
    def searched(part: Progress) -> Plan:
        label = least_cost_groups(study, offer, work, part.part(0, 0.65))
        label = with_compulsory_groups(study, offer, work, label, True, part.part(0.65, 0.7))
        return plan_groups(study, scenario, offer, label, work, part.part(0.7, 1))

    return cheapest_plan(progress, (0.75, searched), (0.25, rival))
