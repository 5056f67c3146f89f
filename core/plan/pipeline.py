"""From a study to a plan: the steps in their order.

1. Tabulate what off-grid supply costs at every size.
2. Connect to existing transformers and LV lines those for whom that pays.
3. Group all others who lack power, by least cost or by distance.
4. Design each group's LV network.
5. Price every option, route the grid where it beats them, and link mini-grids. A densified
   cluster joins a new network beside it where that is cheaper.

Unless the study is large, least cost takes steps 3 to 5 in both ways, without the grid and with
it. It improves the cheapest plan by trial designs.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import itemgetter

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, combine, renumber
from ..errors import InputError
from ..geometry.segments import NO_SEGMENTS
from ..grid.substations import NO_SUBSTATIONS
from ..lv.budget import within_budget
from ..lv.crossings import network_lines
from ..lv.model import LvDesigns
from ..parallel.runner import FEWEST_FOR_WORKERS
from ..parallel.workspace import Workspace
from ..progress import SILENT, Progress, Stage
from ..scenario.model import Scenario
from ..supply.cost_tables import SupplyCostTables, build_cost_tables
from ..supply.resources.maps import make_resources
from .caps import warn_of_broken_caps, warn_of_unserved
from .comparison import Comparison
from .existing.model import NOTHING
from .land import warn_of_cramped_plants, with_open_land
from .model import Method, Plan, Study
from .networks import design_groups, design_parts, joined
from .pricing.choice import plan_networks
from .rollout.households import with_new_households
from .rollout.schedule import first_classes, log_rollout
from .search.absorb import absorbing_groups
from .search.access import GridAccess
from .search.area import Area
from .search.compulsory import with_compulsory_groups
from .search.densify import densified_networks
from .search.in_parts import PartSearch, distance_groups
from .search.surrogate import fit_surrogate
from .search.trials.improve import Improver

_LEAST_CHANCE = 0.2
"""In a large study, a group that would not pay this share of its own MV line is not designed."""


def make_plan(
    study: Study,
    scenario: Scenario,
    method: Method = Method.LEAST_COST,
    progress: Progress = SILENT,
    work: Workspace | None = None,
) -> Plan:
    """Every consumer's supply. In a small study, least cost returns RElect_MGEC's if cheaper."""
    if method not in list(Method):
        raise InputError(f"There is no method {method!r}; give a `Method`, or its number.")
    study, method = study.grown(scenario), Method(method)
    if not len(study.sources):
        progress.info("No grid or substation is given, so all supply is off-grid.")
    first_classes(scenario)  # A misspelt class is refused before the work.
    study, work = with_new_households(study, scenario, work or Workspace(), progress)
    tables = study_cost_tables(study, scenario, progress.stage(Stage.SUPPLY).part(0, 0.15), work)
    done = 0.15
    if len(study.existing.kva):
        done, progress = 0.4, progress.stage(Stage.EXISTING)
    densified = densified_networks(study, tables, work, progress.part(0.15, done))
    steps, rest = _Steps(study, tables, work, densified), progress.part(done, 1)
    if method is Method.LEAST_COST and steps.is_left.any():
        plan = _least_cost_plan(steps, rest)
    else:
        plan = steps.by_distance(rest)
    warn_of_unserved(plan, progress)
    warn_of_broken_caps(plan, progress)
    log_rollout(plan, progress)
    return plan


@dataclass(frozen=True)
class _Steps:
    """Steps 3 to 5, for the consumers that existing sources have not taken."""

    study: Study
    tables: SupplyCostTables
    work: Workspace
    densified: LvDesigns

    @cached_property
    def is_left(self) -> BoolArray:
        return np.asarray(~self.study.has_power & (self.densified.label == NONE))

    @cached_property
    def left(self) -> tuple[Study, Workspace]:
        """The study and the regions of those who are left, for grouping them."""
        if self.is_left.all():
            return self.study, self.work
        rows = np.flatnonzero(self.is_left)
        consumers = combine(itemgetter(rows), self.study.consumers)
        return (
            replace(self.study, consumers=consumers, existing=NOTHING),
            replace(self.work, region=self.work.regions(rows)),
        )

    def by_distance(self, progress: Progress) -> Plan:
        if not self.is_left.any():
            return self.planned(np.full(len(self.is_left), NONE), self.densified, progress)
        (rest, work), part = self.left, progress.stage(Stage.BASELINE).part(0, 0.35)
        found = distance_groups(rest, self.tables.scenario, work, part)
        return self._with_rule(found, False, progress.part(0.35, 1))

    def by_search(self, search: PartSearch, plans: Comparison, share: float) -> Plan:
        """Adds the search's plan to the `plans`, and then any with densified clusters absorbed."""
        (rest, work), part = self.left, plans.start(share).stage(Stage.GROUPING)
        found = least_cost_groups(rest, self.tables, work, part.part(0, 0.35), search)
        plans.add(plan := self._with_rule(found, True, part.part(0.35, 1)))
        if ((merged := absorbing_groups(plan, self.work, part.part(1, 1))) != NONE).any():
            kept = plan.networks.where(plan.networks.total(1.0 * (merged != NONE)) == 0)
            plans.add(self.planned(merged, kept, plans.start(0)))
        return plan

    def improved(
        self, improver: Improver, others: list[Plan], plans: Comparison, share: float
    ) -> None:
        """Adds to the `plans` their cheapest after trial designs, which draw on the `others`."""
        best, part = plans.best, plans.start(share).stage(Stage.GROUPING)
        others = [one for one in others if one is not best]
        if found := improver.regrouped(best, others, part.part(0, 0.8)):
            stays, label = found
            plans.add(self.planned(label, best.networks.where(stays), part.part(0.8, 1)))

    def planned(self, label: IntArray, designed: LvDesigns, progress: Progress) -> Plan:
        study, tables = self.study, self.tables
        return plan_groups(study, tables.scenario, tables, label, self.work, progress, designed)

    def repriced(self, plan: Plan, progress: Progress, most_yr: FloatArray | None = None) -> Plan:
        """The networks of a plan of the same consumers, with this study's grid on offer."""
        terms = (self.study, plan.scenario, self.tables, plan.networks)
        found = plan_networks(*terms, progress.stage(Stage.PRICING), most_yr)
        warn_of_cramped_plants(found, progress)
        return found

    def _with_rule(self, found: IntArray, regroup: bool, progress: Progress) -> Plan:
        (rest, work), label = self.left, np.full(len(self.is_left), NONE)
        label[self.is_left] = with_compulsory_groups(
            rest, self.tables, work, found, regroup, progress.part(0, 0)
        )
        return self.planned(label, self.densified, progress)


def _least_cost_plan(steps: _Steps, progress: Progress) -> Plan:
    study, tables, scenario = steps.study, steps.tables, steps.tables.scenario
    rest, work = steps.left
    search = _part_search(rest, tables, work, progress.stage(Stage.GROUPING).part(0, 0.05))
    plans = Comparison(progress.part(0.05, 1))
    if len(rest.consumers) > scenario.offgrid.baseline_consumers:
        # The search ignores hydro, so there the baseline could win at any size.
        has_hydro = len(tables.resources.hydro) > 0
        steps.by_search(search, plans, 0.6 if has_hydro else 1)
        if has_hydro:
            plans.add(steps.by_distance(plans.start()))
        return plans.cheapest()

    improver = Improver(study, tables, search.surrogate, steps.is_left, steps.work.region)
    has_grid = len(study.sources) and scenario.options.grid
    if not has_grid or len(study.existing.kva) or scenario.grid.connect_within_km:
        made = [steps.by_search(search, plans, 0.4), steps.by_distance(plans.start(0.25))]
        plans.add(made[1])
        steps.improved(improver, made, plans, 1)
        return plans.cheapest()

    # First just what a run without the grid does, so that the grid cannot make the plan dearer.
    bare = replace(steps, study=replace(study, sources=NO_SEGMENTS, substations=NO_SUBSTATIONS))
    without = Comparison(plans.start(0.5))
    made = [bare.by_search(search, without, 0.4), bare.by_distance(without.start(0.3))]
    without.add(baseline := made[1])
    bare.improved(improver, made, without, 1)

    made = [steps.by_search(search, plans, 0.25), without.best]
    # Among buildings, a network's site depends on its supply.
    part = plans.start(0.03)
    made.append(steps.by_distance(part) if study.footprints else steps.repriced(baseline, part))
    plans.add(made[-1])
    if without.best is not baseline or study.footprints:
        plans.add(steps.repriced(without.best, plans.start(0.02)))
    # The grid is routed before mini-grids are linked, and so can break up a cheaper pool.
    for most_yr in (without.best.cluster_cost.cost_yr, np.zeros(len(without.best.networks))):
        if plans.best.total_cost_yr > without.best.total_cost_yr:
            plans.add(steps.repriced(without.best, plans.start(0), most_yr))
    steps.improved(improver, made, plans, 1)
    return plans.cheapest()


def study_cost_tables(
    study: Study, scenario: Scenario, progress: Progress = SILENT, work: Workspace | None = None
) -> SupplyCostTables:
    """The look-up tables of the study's classes, sun and wind."""
    resources = study.resources or make_resources(
        study.consumers.xy, study.frame.latitude_deg, scenario, progress=progress
    )
    pool = work.runner.pool if work and len(study.consumers) >= FEWEST_FOR_WORKERS else None
    consumers = study.grown(scenario).consumers
    return build_cost_tables(consumers, resources, scenario, progress, executor=pool)


def least_cost_groups(
    study: Study,
    offer: SupplyCostTables,
    work: Workspace,
    progress: Progress,
    search: PartSearch | None = None,
) -> IntArray:
    """Each consumer's group, or `NONE`, from a search in which all modes of supply compete.

    What the grid costs a group depends on the lines that other groups pay for. So initial groups
    are routed first, and the search prices the grid by the way to their lines.
    """
    search = search or _part_search(study, offer, work, progress.part(0, 0))
    if not (len(study.sources) and offer.scenario.options.grid):
        return search.groups(None, progress)
    scenario = offer.scenario
    initial, groups = search.initial(GridAccess.optimistic(study, scenario), progress.part(0, 0.5))
    access = GridAccess.routed(study, scenario, groups, progress.part(0.5, 0.6))
    label = search.groups(access, progress.part(0.6, 1), initial)
    # Initial groups get another chance where the search built nothing: the final lines differ.
    is_spare = (label == NONE) & (initial != NONE)
    if search.is_coarse:
        spur_yr = access.cost_yr(groups.site_xy, study.frame.plane)
        is_spare &= np.append(groups.saving_yr > _LEAST_CHANCE * spur_yr, False)[initial]
    spare = renumber(initial[is_spare], min_size=2)
    label[is_spare] = np.where(spare == NONE, NONE, label.max() + 1 + spare)
    return label


def _part_search(
    study: Study, offer: SupplyCostTables, work: Workspace, progress: Progress
) -> PartSearch:
    area = Area(study.consumers, offer, study.barriers, study.frame.plane)
    return PartSearch(area, fit_surrogate(area, progress), work)


def plan_groups(
    study: Study,
    scenario: Scenario,
    offer: SupplyCostTables,
    label: IntArray,
    work: Workspace,
    progress: Progress,
    designed: LvDesigns | None = None,
) -> Plan:
    """Design each label's network in parts, then price them all and route the grid as one.

    The networks that are `designed` already, for consumers with no label, come first.
    """
    scenario, progress = within_budget(scenario), progress.stage(Stage.LV)
    others = network_lines(designed)[0] if designed else NO_SEGMENTS
    networks = design_groups(study, scenario, label, work, progress.part(0, 0.5), others)
    if designed:
        networks = joined(designed, networks.regrouped(networks.group + designed.group[-1] + 1))
    if study.footprints:
        quiet = replace(progress.part(0.5, 0.5), info=SILENT.info, warn=SILENT.warn)
        price = partial(plan_networks, study, scenario, offer, progress=quiet)
        redesign = partial(design_parts, study, scenario, work, quiet)
        networks = with_open_land(networks, price, redesign)
    plan = plan_networks(
        study, scenario, offer, networks, progress.stage(Stage.PRICING).part(0.5, 1)
    )
    warn_of_cramped_plants(plan, progress)
    return plan
