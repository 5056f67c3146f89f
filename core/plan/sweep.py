"""The same study under several prices or demands."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from ..arrays import NONE
from ..choices import DEMAND
from ..demand.growth import levelised_growth
from ..errors import InputError
from ..geometry.segments import NO_SEGMENTS
from ..limits import SWEEP_CASES
from ..lv.budget import within_budget
from ..lv.model import LvDesigns
from ..parallel.workspace import Workspace
from ..progress import SILENT, Progress
from ..scenario.defaults import scale_prices
from ..scenario.keys import with_settings
from ..scenario.model import Scenario
from ..supply.cost_tables import SupplyCostTables
from .model import Method, Plan, Study
from .networks import design_at_sites
from .pipeline import make_plan, plan_groups, study_cost_tables
from .pricing.choice import plan_networks
from .rollout.households import with_new_households

_SHAPE_LV = (DEMAND, "finance.discount_rate_pct")

Case = Mapping[str, float]
"""Settings by key. The value of a catalogue is a factor on its prices."""


@dataclass(frozen=True)
class Outcome:
    case: Case
    plan: Plan
    title: str = ""
    """For a plan of a scenario of its own."""


def list_cases(values: Mapping[str, Sequence[float]], combined: bool) -> list[Case]:
    """One value changed at a time, or every combination."""
    given = {key: list(dict.fromkeys(found)) for key, found in values.items() if len(found)}
    if not given:
        raise InputError(
            "There is nothing to compare; list some prices, demands or rates, give further "
            "scenario files, or ask to rank the assumptions."
        )
    counts = [len(found) for found in given.values()]
    SWEEP_CASES.check(math.prod(counts) if combined else sum(counts), "The comparison")
    if combined:
        return [dict(zip(given, picked)) for picked in product(*given.values())]
    return [{key: value} for key, found in given.items() for value in found]


def sweep(
    study: Study,
    scenario: Scenario,
    cases: Sequence[Case],
    method: Method,
    regroup: bool = False,
    progress: Progress = SILENT,
) -> Iterator[Outcome]:
    """The plan of the scenario as it is, and then that of each case.

    Unless told to `regroup`, every case keeps the first plan's clusters, and their LV designs too
    while demand, discount rate and LV settings stay.
    Look-up tables are reused wherever their inputs are.
    """
    study = with_new_households(study.grown(scenario), scenario, Workspace(), progress)[0]
    varied = [_varied(study, scenario, case) for case in cases]
    steps = np.linspace(0, 1, len(cases) + 2).tolist()
    base = make_plan(study, scenario, method, progress.part(0, steps[1]))
    yield Outcome({}, base)
    designs: dict[tuple[tuple[str, float], ...], LvDesigns] = {(): base.networks}
    for done, (case, (place, terms)) in enumerate(zip(cases, varied), 1):
        part = replace(progress.part(steps[done], steps[done + 1]), info=SILENT.info)
        if regroup:
            yield Outcome(case, make_plan(place, terms, method, part))
            continue
        key = tuple(one for one in case.items() if one[0] in _SHAPE_LV or one[0].startswith("lv."))
        offer, rest = study_cost_tables(place, terms, part.part(0, 0.4)), part.part(0.4, 1)
        if key in designs:
            plan = plan_networks(place, within_budget(terms), offer, designs[key], rest)
        else:
            plan = _redesigned(base, place, terms, offer, rest)
            designs[key] = plan.networks
        yield Outcome(case, plan)


def _redesigned(
    base: Plan, study: Study, scenario: Scenario, offer: SupplyCostTables, progress: Progress
) -> Plan:
    """The same clusters, designed again. Those on existing sources start there again."""
    work, label = Workspace(), base.networks.label
    is_fed, site_xy = np.append(base.is_densified, False)[label], base.networks.site_xy
    fed, part = np.where(is_fed, label, NONE), progress.part(0, 0)
    held = design_at_sites(study, within_budget(scenario), work, part, fed, NO_SEGMENTS, site_xy)
    return plan_groups(study, scenario, offer, np.where(is_fed, NONE, label), work, progress, held)


def case_scenario(scenario: Scenario, case: Case) -> Scenario:
    """With a case's settings. Its demand is the study's business."""
    values: dict[str, Any] = {key: case[key] for key in case if key != DEMAND}
    for one in scenario.settings():
        if one.key in values and isinstance(one.value, tuple):
            values[one.key] = scale_prices(one.value, one.declaration, values[one.key])
    return with_settings(scenario, values)


def _varied(study: Study, scenario: Scenario, case: Case) -> tuple[Study, Scenario]:
    terms = case_scenario(scenario, case)
    scale, consumers = case.get(DEMAND, 100) / 100, study.consumers
    # Growing demand was levelised at the scenario's own discount rate.
    new, old = (levelised_growth(one.demand, one.finance.discounting) for one in (terms, scenario))
    consumers = replace(
        consumers,
        power_w=consumers.power_w * scale,
        energy_kwh_yr=consumers.energy_kwh_yr * (scale * (new / old)),
    )
    return replace(study, consumers=consumers), terms
