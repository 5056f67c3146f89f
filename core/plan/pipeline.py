"""From a study to a plan: the steps in their order.

1. Tabulate what off-grid supply costs at every size.
2. Connect to existing transformers and LV lines those for whom that pays.
3. Group all others who lack power: by least cost, and by distance as a baseline.
4. Design each group's LV network.
5. Price every option, route the grid where it beats them, and link mini-grids. A densified
   cluster joins a new network beside it where that is cheaper.
6. Keep the cheaper plan.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from ..arrays import NONE, BoolArray, IntArray, combine, renumber
from ..errors import InputError
from ..geometry.segments import NO_SEGMENTS
from ..lv.budget import within_budget
from ..lv.crossings import network_lines
from ..lv.model import LvDesigns
from ..parallel.runner import FEWEST_FOR_WORKERS
from ..parallel.workspace import Workspace
from ..progress import SILENT, Progress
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
from .search.access import optimistic_access_yr, routed_access_yr
from .search.area import Area
from .search.compulsory import with_compulsory_groups
from .search.densify import densified_networks
from .search.in_parts import distance_groups, groups_in_parts, initial_groups_in_parts
from .search.surrogate import fit_surrogate

_THINNEST_TRIALS = 0.2
"""Trial designs for a smaller share of the consumers gain too little to pay for their start."""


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
    tables = study_cost_tables(study, scenario, progress.part(0, 0.15), work)
    done = 0.4 if len(study.existing.kva) else 0.15
    densified = densified_networks(study, tables, work, progress.part(0.15, done))
    is_left = ~study.has_power & (densified.label == NONE)
    plans, label = Comparison(progress.part(done, 1)), np.full(len(is_left), NONE)

    has_search = method is Method.LEAST_COST and is_left.any()
    has_baseline = not has_search or _baseline_could_win(int(is_left.sum()), tables)

    if has_search:
        part = plans.start(0.75 if has_baseline else 0.95)
        rest, its_work = _only(study, work, is_left)
        found = least_cost_groups(rest, tables, its_work, part.part(0, 0.65))
        label[is_left] = with_compulsory_groups(
            rest, tables, its_work, found, True, part.part(0.65, 0.7)
        )
        plan = plan_groups(study, scenario, tables, label, work, part.part(0.7, 1), densified)
        plans.add(plan)
        if ((merged := absorbing_groups(plan, work, part.part(1, 1))) != NONE).any():
            kept = plan.networks.where(plan.networks.total(1.0 * (merged != NONE)) == 0)
            plans.add(plan_groups(study, scenario, tables, merged, work, plans.start(0.05), kept))

    if has_baseline:
        part = plans.start()
        if is_left.any():
            rest, its_work = _only(study, work, is_left)
            found = distance_groups(rest, scenario, its_work, part.part(0, 0.35))
            label[is_left] = with_compulsory_groups(
                rest, tables, its_work, found, False, part.part(0.35, 0.35)
            )
        plans.add(plan_groups(study, scenario, tables, label, work, part.part(0.35, 1), densified))

    plan = plans.cheapest()
    warn_of_unserved(plan, progress)
    warn_of_broken_caps(plan, progress)
    log_rollout(plan, progress)
    return plan


def _baseline_could_win(consumers: int, tables: SupplyCostTables) -> bool:
    """Luck can favour RElect_MGEC in a small study, and so can hydro, which the search ignores."""
    is_small = consumers <= tables.scenario.offgrid.baseline_consumers
    return is_small or len(tables.resources.hydro) > 0


def _only(study: Study, work: Workspace, kept: BoolArray) -> tuple[Study, Workspace]:
    """The study and the regions of the `kept` consumers, for grouping them."""
    if kept.all():
        return study, work
    rows = np.flatnonzero(kept)
    consumers = combine(itemgetter(rows), study.consumers)
    return replace(study, consumers=consumers, existing=NOTHING), replace(
        work, region=work.regions(rows)
    )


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
    study: Study, offer: SupplyCostTables, work: Workspace, progress: Progress
) -> IntArray:
    """Each consumer's group, or `NONE`, from a search in which all modes of supply compete.

    What the grid costs a group depends on the lines that other groups pay for. So initial groups
    are routed first, and the search prices the grid by the way to their lines.
    """
    scenario, settings = offer.scenario, offer.scenario.offgrid
    area = Area(study.consumers, offer, study.barriers, study.frame.plane)
    surrogate = fit_surrogate(area, progress.part(0, 0.15))
    trials = min(settings.trial_designs, settings.plan_trial_consumers / len(study.consumers))
    trials *= settings.plan_trial_consumers >= _THINNEST_TRIALS * len(study.consumers)
    if not (len(study.sources) and scenario.options.grid):
        return groups_in_parts(area, surrogate, trials, work, progress.part(0.15, 1))

    area = replace(area, access_yr=optimistic_access_yr(study, scenario))
    initial, groups = initial_groups_in_parts(area, surrogate, work, progress.part(0.15, 0.4))
    access_yr = routed_access_yr(study, scenario, initial, groups, progress.part(0.4, 0.45))
    area = replace(area, access_yr=access_yr)
    label = groups_in_parts(area, surrogate, trials, work, progress.part(0.45, 1))
    # Initial groups get another chance where the search built nothing: the final lines differ.
    spare = renumber(np.where(label == NONE, initial, NONE), min_size=2)
    return np.where(spare == NONE, label, label.max() + 1 + spare)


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
    scenario = within_budget(scenario)
    others = network_lines(designed)[0] if designed else NO_SEGMENTS
    networks = design_groups(study, scenario, label, work, progress.part(0, 0.5), others)
    if designed:
        networks = joined(
            designed, replace(networks, group=networks.group + designed.group[-1] + 1)
        )
    if study.footprints:
        quiet = replace(progress.part(0.5, 0.5), info=SILENT.info, warn=SILENT.warn)
        price = partial(plan_networks, study, scenario, offer, progress=quiet)
        redesign = partial(design_parts, study, scenario, work, quiet)
        networks = with_open_land(networks, price, redesign)
    plan = plan_networks(study, scenario, offer, networks, progress.part(0.5, 1))
    warn_of_cramped_plants(plan, progress)
    return plan
