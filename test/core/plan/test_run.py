import numpy as np
import pytest

from electriplan.core.demand.consumers import Consumers
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.shapes import Kind, Shapes
from electriplan.core.plan.model import Mode, Study
from electriplan.core.plan.run import make_plan
from electriplan.core.sample import make_sample
from electriplan.core.scenario.files import changed
from electriplan.core.scenario.model import Scenario

SAMPLE = make_sample()


def plan_with(**changes):
    scenario = changed(Scenario(), changes)
    consumers = Consumers.with_defaults(SAMPLE.buildings, scenario.demand, SAMPLE.power_w)
    grid = Shapes.from_paths(Kind.LINE, [[SAMPLE.grid]]).segments()
    return make_plan(Study(Frame(24, -12), consumers, grid), scenario)


@pytest.fixture(scope="module")
def plan():
    return plan_with()


def test_each_cluster_has_its_cheapest_option(plan):
    costs_yr = np.array([option.cost.cost_yr for option in plan.options])
    assert plan.clusters.total(plan.consumer_cost.cost_yr) == pytest.approx(
        np.nanmin(costs_yr, axis=0)
    )


def test_grid_costs_add_up_by_hand(plan):
    on_grid, consumers = plan.cluster_mode == Mode.GRID, plan.study.consumers
    kva = np.maximum(plan.clusters.total(consumers.power_w)[on_grid] / 900, 25).sum()
    mv = plan.extensions.network.length_m.sum() * 25 + kva * 120
    lv = plan.clusters.lv_m[on_grid].sum() * 6.407 + plan.clusters.consumers[on_grid].sum() * 125
    energy = plan.clusters.total(consumers.energy_kwh_yr)[on_grid].sum()
    left_at_20 = (mv / 2 + lv / 3) / 1.08**20
    yearly = 0.02 * (mv + lv) + energy * (0.95 * 1.05 * 0.08 + 0.05 * 2)
    mine = plan.consumer_mode == Mode.GRID
    assert on_grid.any()
    assert plan.consumer_cost.investment[mine].sum() == pytest.approx(mv + lv)
    assert plan.consumer_cost.cost_yr[mine].sum() == pytest.approx(
        (mv + lv - left_at_20) / 9.818147 + yearly
    )


def test_prices_move_the_plan(plan):
    no_grid = plan_with(grid={"energy_cost_kwh": 5})
    assert Mode.GRID not in no_grid.consumer_mode
    assert no_grid.total_cost_yr > plan.total_cost_yr
    assert set(plan_with(grid={"line_cost_km": 0}).cluster_mode) == {Mode.GRID}


def test_a_cluster_that_is_best_alone_gets_no_lines():
    alone = plan_with(grid={"connection_cost": 1e5}, minigrid={"connection_cost": 1e5})
    assert len(alone.clusters)
    assert set(alone.consumer_mode) == {Mode.STANDALONE}
    assert not alone.clusters.network.has_line.any()
