"""The same study under several prices or demands."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..demand.growth import levelised_growth
from ..errors import InputError
from ..limits import SWEEP_CASES
from ..lv.model import LvDesigns
from ..progress import SILENT, Progress
from ..scenario.keys import with_settings
from ..scenario.model import Scenario
from .groups import plan_networks
from .model import Method, Plan, Study
from .parts.stages import Partwise
from .run import make_plan, study_offer

DEMAND = "demand"
"""In place of a setting's key: every consumer's power and energy, in percent."""
_SHAPE_LV = (DEMAND, "finance.discount_rate_pct")

Case = Mapping[str, float]
"""Settings by key."""


@dataclass(frozen=True)
class Outcome:
    case: Case
    plan: Plan


def list_cases(values: Mapping[str, Sequence[float]], combined: bool) -> list[Case]:
    """One value changed at a time, or every combination."""
    given = {key: list(dict.fromkeys(found)) for key, found in values.items() if len(found)}
    if not given:
        raise InputError("There is nothing to compare; list some prices, demands or rates.")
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
    while demand and discount rate stay. Look-up tables are reused wherever their inputs are.
    """
    varied = [_varied(study, scenario, case) for case in cases]
    steps = np.linspace(0, 1, len(cases) + 2).tolist()
    base = make_plan(study, scenario, method, progress.part(0, steps[1]))
    yield Outcome({}, base)
    designs: dict[tuple[float | None, ...], LvDesigns] = {(None, None): base.networks}
    for done, (case, (place, terms)) in enumerate(zip(cases, varied), 1):
        part = replace(progress.part(steps[done], steps[done + 1]), info=SILENT.info)
        if regroup:
            yield Outcome(case, make_plan(place, terms, method, part))
            continue
        key = tuple(case.get(name) for name in _SHAPE_LV)
        if key not in designs:
            designs[key] = Partwise().design(place, terms, base.networks.label, part.part(0, 0.3))
        offer = study_offer(place, terms, part.part(0.3, 0.7))
        yield Outcome(case, plan_networks(place, terms, offer, designs[key], part.part(0.7, 1)))


def _varied(study: Study, scenario: Scenario, case: Case) -> tuple[Study, Scenario]:
    terms = with_settings(scenario, {key: case[key] for key in case if key != DEMAND})
    scale, consumers = case.get(DEMAND, 100) / 100, study.consumers
    # Growing demand was levelised at the scenario's own discount rate.
    new, old = (levelised_growth(one.demand, one.finance.discounting) for one in (terms, scenario))
    consumers = replace(
        consumers,
        power_w=consumers.power_w * scale,
        energy_kwh_yr=consumers.energy_kwh_yr * (scale * (new / old)),
    )
    return replace(study, consumers=consumers), terms
