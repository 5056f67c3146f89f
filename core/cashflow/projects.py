"""All that cash flows need of a plan, summed so that its size follows the number of clusters."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import NONE, BoolArray, FloatArray, IntArray, combine, ratio, renumber, sum_by_label
from ..deferred import row_slices
from ..errors import InputError
from ..geometry.frame import Frame
from ..plan.accounts import accounts
from ..plan.model import Plan
from ..plan.rollout.areas import plan_areas
from ..plan.rollout.memo import once_a_plan
from ..plan.rollout.schedule import schedule
from ..plan.standalone import UNSERVED
from ..scenario.model import Scenario
from ..supply.option import Mode
from .assets import Assets, generation_assets

_MOST_YEARS = 200
"""What the budgets put off for longer has no year."""


@dataclass(frozen=True)
class Customers:
    """New customers, in groups that share a project, a class, an area and a year."""

    project: IntArray
    class_index: IntArray
    area: IntArray
    """Where they live, as an index of `Projects.area_names`."""
    year: IntArray
    """When the plan connects them, or `NONE`."""
    delay_yr: IntArray
    """How long that is after their network is built, as for a household that forms later."""
    count: FloatArray
    sold_kwh_yr: FloatArray
    """Their levelised demand less what is not served."""
    investment: FloatArray


@dataclass(frozen=True)
class Supplies:
    """One entry a project."""

    cluster_id: IntArray
    """`NONE` for the stand-alone systems."""
    mode: IntArray
    option: NDArray[np.str_]
    pool: IntArray
    """The mini-grids that share a plant have one label; the others have `NONE`."""
    area: IntArray
    build_year: IntArray
    xy: FloatArray
    sizes: FloatArray
    """A column for each of `systems.SIZES`."""
    fixed_yr: FloatArray
    """Upkeep, staff, MV losses and the fuel that a running genset burns at no load."""
    variable_yr: FloatArray
    """The rest of the fuel, and grid energy, at the levelised demand."""
    cash_yr: FloatArray
    """The plan's annualised cash cost."""


@dataclass(frozen=True)
class Projects:
    """Each cluster whose network is built and then, as one project, all stand-alone systems."""

    scenario: Scenario
    """The one that the plan was priced with."""
    frame: Frame
    supplies: Supplies
    assets: Assets
    customers: Customers
    area_names: NDArray[np.str_]
    """Empty for a plan with no areas."""
    name: str = ""
    """The plan's."""

    def __len__(self) -> int:
        return len(self.supplies.mode)

    @cached_property
    def connections(self) -> FloatArray:
        return self.total(self.customers.count)

    @cached_property
    def lot(self) -> IntArray:
        """A label from 0 for what is tendered as one: a project, or mini-grids on one plant."""
        pool = self.supplies.pool
        return renumber(np.where(pool == NONE, np.arange(len(self)), len(self) + pool))

    def check_any(self) -> None:
        if not len(self):
            raise InputError(
                "The plan connects nobody, so it has no cash flow: its consumers have power "
                "already, or no supply on offer suits them."
            )

    def total(self, by_group: FloatArray) -> FloatArray:
        """Each project's sum over its groups of `customers`."""
        return sum_by_label(self.customers.project, by_group, len(self))

    def row(self, cluster_id: int | None) -> int:
        """The project of a cluster or, for None, of the stand-alone systems."""
        found = np.flatnonzero(self.supplies.cluster_id == (cluster_id or NONE))
        if not len(found):
            what = f"network for cluster {cluster_id}" if cluster_id else "stand-alone system"
            raise InputError(f"The plan builds no {what}, so that has no cash flow of its own.")
        return int(found[0])

    def where(self, kept: BoolArray) -> Projects:
        """The kept projects, numbered afresh."""
        number = np.cumsum(kept) - 1
        assets = combine(itemgetter(kept[self.assets.project]), self.assets)
        customers = combine(itemgetter(kept[self.customers.project]), self.customers)
        return replace(
            self,
            supplies=combine(itemgetter(kept), self.supplies),
            assets=replace(assets, project=number[assets.project]),
            customers=replace(customers, project=number[customers.project]),
        )


@once_a_plan
def plan_projects(plan: Plan) -> Projects:
    """Those who have power already, and those whom no supply suits, are in no project."""
    scenario, books, built = plan.scenario, accounts(plan), np.flatnonzero(plan.is_built)
    systems, money = books.generation, scenario.finance.discounting
    project, count = np.minimum(np.arange(len(books.mode)), len(built)), len(built) + 1

    def total(by_account: FloatArray) -> FloatArray:
        return sum_by_label(project, by_account, count)

    def of_clusters(values: NDArray[Any], standalone: object = NONE) -> NDArray[Any]:
        return np.concatenate([values[built], np.array([standalone])])

    components, upkeep_yr = generation_assets(systems, scenario), np.zeros(len(project))
    lives_yr = (*[scenario.lv.life_yr] * 3, scenario.grid.life_yr)
    for cost, life_yr in zip(books.network.values(), lives_yr):
        components.append((cost.investment, np.full(len(project), life_yr)))
        upkeep_yr += cost.cost_yr - cost.investment * money.yearly_factor(life_yr)
    working_l_yr = systems.diesel_kwh_yr * scenario.diesel.fuel_l_kwh
    variable_yr = systems.energy_yr + systems.fuel_yr * ratio(working_l_yr, systems.fuel_l_yr, 0.0)

    year = of_clusters(schedule(plan).cluster_year)
    supplies = Supplies(
        cluster_id=of_clusters(plan.cluster_id),
        mode=of_clusters(plan.cluster_mode, int(Mode.STANDALONE)),
        option=np.append(books.option[: len(built)], "standalone"),
        pool=of_clusters(plan.pools.label),
        area=of_clusters(plan_areas(plan).cluster),
        build_year=np.where(year < _last_year(plan), year, NONE),
        xy=of_clusters(plan.networks.site_xy, [np.nan, np.nan]),
        sizes=np.column_stack([total(size) for size in systems.sizes]),
        fixed_yr=total(systems.opex_yr - variable_yr + upkeep_yr),
        variable_yr=total(variable_yr),
        cash_yr=total(books.cost.cash_yr),
    )
    served = 1 - ratio(total(systems.unserved_kwh_yr), total(books.energy_kwh_yr), 0.0)
    customers = _customers(plan, np.maximum(served, 0), year)
    names = plan_areas(plan).names[: 0 if plan.study.areas is None else None]
    assets = Assets.of(project, components)
    name = plan.study.provenance.project
    found = Projects(scenario, plan.study.frame, supplies, assets, customers, names, name)
    return found.where(found.connections > 0)


def _customers(plan: Plan, served: FloatArray, build_year: IntArray) -> Customers:
    """`served` is the share of each project's demand that is met."""
    consumers, cluster, has_power = plan.study.consumers, plan.consumer_cluster, plan.has_power
    of_cluster = np.append(np.cumsum(plan.is_built) - 1, len(served) - 1)
    (systems, system), is_lit = plan.own.distinct, np.array(plan.own.names) != UNSERVED
    area, year = (
        plan_areas(plan).consumer,
        np.minimum(schedule(plan).consumer_year, _last_year(plan)),
    )
    groups, sums = np.zeros((4, 0), dtype=np.int64), np.zeros((3, 0))
    for rows in row_slices(len(consumers)):
        energy_kwh_yr, is_alone = consumers.energy_kwh_yr[rows], cluster[rows] == NONE
        has_system = is_lit[plan.own.choice[rows]] & (energy_kwh_yr > 0)
        is_new, project = ~has_power[rows] & (has_system | ~is_alone), of_cluster[cluster[rows]]
        own_kwh_yr = np.maximum(energy_kwh_yr - systems.unserved_kwh_yr[system[rows]], 0)
        sold_kwh_yr = np.where(is_alone, own_kwh_yr, energy_kwh_yr * served[project])
        keys = np.array([project, consumers.class_index[rows], area[rows], year[rows]], np.int64)
        amounts = np.array([np.ones(len(project)), sold_kwh_yr, plan.cost_of(rows).investment])
        groups, sums = _summed(
            np.hstack([groups, keys[:, is_new]]), np.hstack([sums, amounts[:, is_new]])
        )
    project, class_index, area, year = groups
    built = build_year[project]
    return Customers(
        project,
        class_index,
        area,
        np.where(year < _last_year(plan), year, NONE),
        np.where(built == NONE, 0, np.maximum(year - built, 0)),
        *sums,
    )


def _summed(keys: IntArray, amounts: FloatArray) -> tuple[IntArray, FloatArray]:
    """The distinct columns of `keys`, and the sums of those of `amounts` for each."""
    first, group = distinct_rows(list(keys))
    return keys[:, first], np.array([sum_by_label(group, one, len(first)) for one in amounts])


def distinct_rows(columns: list[IntArray]) -> tuple[IntArray, IntArray]:
    """The first row with each combination of labels, in ascending order, and each row's one."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for one in columns:
        key = key * (int(one.max(initial=0)) + 2) + one + 1
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    return first, group


def _last_year(plan: Plan) -> int:
    return plan.scenario.rollout.year_one + _MOST_YEARS
