"""Projects that can be worked by hand, and the rule that ties cash flows to any plan."""

from dataclasses import replace

import numpy as np
import pytest

from electriplan.core.arrays import NONE
from electriplan.core.cashflow.appraisal import appraise
from electriplan.core.cashflow.assets import Assets
from electriplan.core.cashflow.projects import Customers, Projects, Supplies, plan_projects
from electriplan.core.geometry.frame import Frame
from electriplan.core.scenario.keys import with_settings
from electriplan.core.scenario.model import Scenario
from electriplan.core.supply.option import Mode


def under(projects, **settings):
    """The appraisal with further settings, named as in `tariff__price_kwh`."""
    values = {key.replace("__", "."): value for key, value in settings.items()}
    return appraise(projects, with_settings(projects.scenario, values))


def villages(investments=(6000,), pool=None, delay_yr=0, **settings):
    """Mini-grids over 4 years at 10%, each with 10 homes of 120 kWh and a shop of 800 kWh.

    Each has a plant that lasts 8 years and a battery of 1,000 that lasts 2. Running costs are 300
    a year and 0.10 a kWh. The homes lie in the North, and the shop in the South.
    """
    scenario = with_settings(Scenario(), {"finance.years": 4, **settings})
    count = len(investments)
    each, ones = np.arange(count), np.ones(count)
    supplies = Supplies(
        cluster_id=each + 1,
        mode=np.full(count, int(Mode.MINIGRID)),
        option=np.full(count, "minigrid_pv_battery"),
        pool=np.full(count, NONE) if pool is None else np.array(pool),
        area=each * 0,
        build_year=2030 + each % 3,
        xy=np.column_stack([each % 200, each // 200]) * 1000.0,
        sizes=np.outer(ones, [2, 0, 0, 4, 0]),
        fixed_yr=300 * ones,
        variable_yr=200 * ones,
        cash_yr=np.nan * ones,
    )
    plants = np.array(investments, dtype=float)
    delays = np.tile([0, delay_yr], count)
    customers = Customers(
        project=np.repeat(each, 2),
        class_index=np.tile([0, scenario.demand.class_index("shop")], count),
        area=np.tile([0, 1], count),
        year=np.repeat(supplies.build_year, 2) + delays,
        delay_yr=delays,
        count=np.tile([10.0, 1.0], count),
        sold_kwh_yr=np.tile([1200.0, 800.0], count),
        investment=np.outer(plants + 1000, [0.6, 0.4]).ravel(),
    )
    assets = Assets.of(each, [(plants, 8 * ones), (1000 * ones, 2 * ones)])
    names = np.array(["North", "South"])
    return Projects(scenario, Frame(24, -12), supplies, assets, customers, names)


def assert_cash_flows_reconcile(plan):
    """Each project's discounted costs and its year 0 are those of its consumers in the plan."""
    projects, money = plan_projects(plan), plan.scenario.finance.discounting
    at_once = replace(projects.customers, delay_yr=0 * projects.customers.delay_yr)
    found = appraise(replace(projects, customers=at_once))
    flows, cost = found.flows, plan.consumer_cost
    cluster_id = np.append(plan.cluster_id, NONE)[plan.consumer_cluster]
    members = projects.supplies.cluster_id[:, None] == cluster_id
    assert cost.cash_yr[~members.any(axis=0)].sum() == 0
    weights = (1 + money.rate) ** -np.arange(money.years + 1.0)
    paid_yr = (flows.invest + flows.opex) @ weights / weights[1:].sum()
    assert paid_yr == pytest.approx(members @ cost.cash_yr, rel=1e-8)
    assert flows.invest[:, 0] == pytest.approx(members @ cost.investment, rel=1e-8)
    assert (flows.opex >= 0).all() and (flows.purchases >= 0).all()
    sells = flows.sold_kwh.any(axis=1)
    assert (found.returns.npv[sells] == 0).all()
    return found
