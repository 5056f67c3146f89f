"""The households that population growth adds while a plan is built."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import limits
from ...arrays import NONE, BoolArray, FloatArray, IntArray, apportion, combine
from ...errors import InputError
from ...geometry.plane import spatial_order
from ...parallel.workspace import Workspace
from ...progress import SILENT, Progress
from ...scenario.model import Scenario
from ...scenario.rollout import Rollout, listed
from ..model import Study

_LARGEST_HOUSEHOLD = 10
"""As a multiple of the median power. A larger load is a business that was given no class."""
_CELL_M = 25.0
_GOLDEN = (5**0.5 - 1) / 2


def with_new_households(
    study: Study, scenario: Scenario, work: Workspace, progress: Progress = SILENT
) -> tuple[Study, Workspace]:
    """Append the new households, unless the study has them already.

    Each shares the plot, class, demand and region of one of today's. Those are picked evenly along
    the map, so every settlement grows by the same share.
    """
    rate, consumers = scenario.rollout.population_growth_pct_yr / 100, study.consumers
    if not rate or study.arrival is not None:
        return study, work
    order = spatial_order(consumers.xy, consumers.power_w, consumers.energy_kwh_yr)
    order = order[np.argsort(_z_order(consumers.xy[order]), kind="stable")]
    homes = order[_is_household(study, scenario)[order]]
    years = _growth_years(scenario)
    by_year = apportion(np.diff(len(homes) * (1 + rate) ** np.arange(years + 1)))
    count = int(by_year.sum())
    limits.FEATURES.check(len(consumers) + count, "The study with its new households")
    progress.info(
        f"Population growth adds {count:,} households to {len(homes):,} in {years} years. They "
        "are designed, priced and counted with the others."
    )
    if not count:
        return study, work
    hosts = homes[((np.arange(count) + 0.5) * (len(homes) / count)).astype(np.int64)]
    # Steps of the golden ratio spread each year's households over the whole map.
    hosts = hosts[np.argsort(np.arange(count) * _GOLDEN % 1)]
    rows = np.append(np.arange(len(consumers)), hosts)
    arrival = np.append(np.full(len(consumers), NONE), np.repeat(np.arange(years), by_year))
    grown = replace(study, consumers=combine(lambda one: one[rows], consumers), arrival=arrival)
    return grown, replace(work, region=work.regions(rows))


def with_kept_households(
    study: Study, earlier: IntArray, old: Scenario, new: Scenario, progress: Progress
) -> Study:
    """For an edited plan, whose consumers were those at `earlier`, or `NONE` if they are added."""
    rates = [one.rollout.population_growth_pct_yr for one in (old, new)]
    if rates[0] != rates[1] or (rates[0] and _growth_years(old) != _growth_years(new)):
        progress.warn(
            "This scenario has another growth of population than the plan. Re-costing adds and "
            "removes no household, so make a new plan for that."
        )
    if study.arrival is None:
        return study
    return replace(study, arrival=np.append(study.arrival, NONE)[earlier])


def arrival_years(study: Study) -> IntArray:
    """The year from 0 in which each consumer's household forms; `NONE` for those of today."""
    if study.arrival is None:
        return np.broadcast_to(np.int64(NONE), len(study.consumers))
    return study.arrival


def named_classes(scenario: Scenario, name: str) -> list[int]:
    """The indices of the classes that a setting of `rollout` lists."""
    text, demand = getattr(scenario.rollout, name), scenario.demand
    found = {one: demand.class_index(one) for one in listed(text)}
    for one, index in found.items():
        # A scenario with classes of its own need not keep those of the default.
        if index is None and text != getattr(Rollout(), name):
            raise InputError(
                f"Setting 'rollout.{name}' names class '{one[:40]}'; {demand.class_advice(one)}"
            )
    return [index for index in found.values() if index is not None]


def _z_order(xy: FloatArray) -> IntArray:
    """Morton's code of each place's cell: a key under which neighbours mostly sort together."""
    east, north = (np.round(xy - xy.min(axis=0), 3) // _CELL_M).astype(np.int64).T
    code = np.zeros(len(xy), dtype=np.int64)
    for bit in range(int(max(east.max(), north.max())).bit_length()):
        code |= ((east >> bit & 1) << 2 * bit) | ((north >> bit & 1) << 2 * bit + 1)
    return code


def _is_household(study: Study, scenario: Scenario) -> BoolArray:
    kind, power_w = study.consumers.class_index, study.consumers.power_w
    found = np.zeros(len(kind), dtype=bool)
    for index in named_classes(scenario, "household_classes"):
        if len(loads_w := power_w[(kind == index) & (power_w > 0)]):
            found |= (kind == index) & (power_w <= _LARGEST_HOUSEHOLD * np.median(loads_w))
    return found


def _growth_years(scenario: Scenario) -> int:
    settings = scenario.rollout
    to_last_target = max(settings.target_pct, default=NONE) + 1
    return settings.population_years or to_last_target or scenario.demand.growth_years
