"""Samples of the benchmarks `plan_gap`, `plan_offers` and `plan_edits`."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from electriplan.core.arrays import combine
from electriplan.core.demand.consumers import Consumers
from electriplan.core.plan.model import Method, Study
from electriplan.core.plan.pipeline import make_plan
from electriplan.core.plan.search.area import Area
from electriplan.core.plan.search.blocks import Blocks
from electriplan.core.plan.search.surrogate import LvCostSurrogate
from electriplan.core.scenario.keys import with_settings
from electriplan.core.supply.option import Mode
from reference.optimum import least_cost_yr
from support.close_calls import FORMAT_1, FRAME, cheaper, tiny_case, villages_case, without_grid
from support.planner_edits import KINDS, price_locally, random_edits, recost_saving_yr
from support.plans import CRS, SCENARIO, small_study


@cache
def village_plan(seed):
    return make_plan(*villages_case(seed, 60))


@pytest.mark.parametrize("seed", [8, 12, 16])
def test_a_tiny_plan_is_the_best_of_all(seed):
    plan = make_plan(*tiny_case(seed))
    assert plan.total_cost_yr == pytest.approx(least_cost_yr(plan.study, plan.offer), 0.002)


@pytest.mark.parametrize(("seed", "key"), [(0, "minigrid.site_cost"), (1, "grid.line_cost_km")])
def test_neither_the_grid_nor_a_lower_price_makes_a_plan_dearer(seed, key):
    (study, scenario), cost_yr = villages_case(seed, 60), village_plan(seed).total_cost_yr
    assert cost_yr <= make_plan(without_grid(study), scenario).total_cost_yr
    assert make_plan(study, cheaper(scenario, key, 0.9)).total_cost_yr <= 1.001 * cost_yr


def test_the_grid_does_not_break_up_a_cheaper_pool():
    """The grid beats each village's own plant, but not one plant for both."""
    village = np.random.default_rng(0).uniform(0, 80, (30, 2))
    xy = np.concatenate([village, village + np.array([500, 0])])
    scenario = with_settings(
        FORMAT_1,
        {
            "offgrid.longest_side_m": 200,
            "offgrid.trial_designs": 0,
            "grid.link_terminal_cost": 0,
            "grid.line_cost_km": 2000,
        },
    )
    scenario = cheaper(scenario, "lv.transformers", 0.1)
    study = Study(FRAME, Consumers.with_defaults(xy, scenario.demand), np.full((1, 2, 2), -100.0))
    pooled = make_plan(without_grid(study), scenario)
    assert len(pooled.pools) == 1
    near = make_plan(study, scenario, Method.RELECT_MGEC)
    # So far off that the grid costs a little more than the pool.
    metre_yr = near.grid.works.lines.cost_yr.sum() / near.grid.extensions.network.length_m.sum()
    further_m = (pooled.total_cost_yr - near.total_cost_yr + 100) / metre_yr
    study = replace(study, sources=study.sources - further_m / np.sqrt(2))
    broken = make_plan(study, scenario, Method.RELECT_MGEC)
    assert set(broken.consumer_mode) == {Mode.GRID}
    assert broken.total_cost_yr > pooled.total_cost_yr
    assert make_plan(study, scenario).total_cost_yr <= pooled.total_cost_yr


def test_no_edit_saves_much_and_recost_agrees(tmp_path):
    plan = make_plan(small_study(), SCENARIO)
    edits = random_edits(plan, 20, np.random.default_rng(0))
    price_locally(plan, edits)
    assert {one.kind for one in edits} == set(KINDS)
    assert max(one.saving_yr for one in edits) < 0.001 * plan.total_cost_yr
    dissolved = next(one for one in edits if one.kind == "dissolve")
    saving_yr = recost_saving_yr(plan, [dissolved], tmp_path / "plan.gpkg", CRS)
    assert saving_yr == pytest.approx(dissolved.saving_yr, 0.01)


def test_blocks_cost_little_and_owe_nothing_to_row_order():
    study, scenario = villages_case(1, 60)
    large = with_settings(scenario, {"offgrid.baseline_consumers": 0})
    plan = make_plan(study, large)
    assert plan.total_cost_yr < 1.01 * village_plan(1).total_cost_yr
    backwards = replace(study, consumers=combine(lambda column: column[::-1], study.consumers))
    assert np.array_equal(make_plan(backwards, large).networks.label[::-1], plan.networks.label)


def test_blocks_are_small_beside_a_network_however_dense_the_homes():
    xy = 4.0 * np.indices((40, 40)).reshape(2, -1).T
    tables = village_plan(1).offer
    area = Area(Consumers.with_defaults(xy, tables.scenario.demand, np.full(1600, 500.0)), tables)
    blocks = Blocks.of(area, LvCostSurrogate.rough(tables.scenario), True)
    assert len(blocks) < 100
    assert 0.5 * np.bincount(blocks.block).max() <= area.tariff.catalogue.most_kw / 8
