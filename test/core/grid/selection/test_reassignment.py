from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

from electriplan.core.grid.extend import Selection
from electriplan.core.grid.selection import districts, reassignment, supply_areas
from electriplan.core.report.tables.lines import substation_table
from electriplan.core.tree import RadialTree
from support.grid import extended, substations_at
from support.grid_studies import full_substations
from support.places import randoms


def assert_within_capacity(study, design):
    sent_kw = substation_table(design.works, study.substations)["flow_kw"]
    assert (sent_kw <= study.substations.capacity_kw + 1e-6).all()
    lines = design.extensions
    assert lines.network.xy[lines.node[lines.served]] == pytest.approx(study.xy[lines.served])


def test_full_substations_lose_under_two_percent_of_the_milps_bound():
    study = full_substations(2, 8, 3, 0.7, "barriers")
    assert study.net_saving_yr(study.design()) >= 0.98 * study.design(Selection.MILP).bound_yr > 0


@pytest.mark.parametrize("seed", [0, 3, 5])
def test_full_substations_lose_under_two_percent_of_the_best_of_all_ways(seed):
    study = full_substations(seed, 10, 3, 0.8)
    design = study.design()
    assert_within_capacity(study, design)
    assert study.net_saving_yr(design) >= 0.98 * study.enumerated_saving_yr() > 0


def test_two_full_substations_swap_places_so_that_all_fit():
    # Each taking its nearest first leaves 20 and 40 kW of room, and 60 kW unserved.
    xy, peak_kw = [[1000, 0], [2000, 0], [9000, 0], [5000, 500]], np.array([40, 40, 60, 60])
    yards = substations_at([[0, 0], [10_000, 0]], 100)
    assert extended(xy, 1000 * peak_kw, peak_kw, yards, electrical_limits=False).served.all()


def test_blocks_and_districts_keep_the_capacities_and_most_of_the_gain():
    study = full_substations(3, 70, 5, 0.6, electrical_limits=True)
    with patch.object(reassignment, "_MOST_ROUNDS", 6):
        whole = study.design()
        with (
            patch.object(reassignment, "_MOST_TOGETHER", 3),
            patch.object(districts, "MOST_PLACES", 35),
            patch.object(reassignment, "MOST_PLACES", 35),
        ):
            in_parts = study.design()
    assert_within_capacity(study, in_parts)
    assert study.net_saving_yr(in_parts) > 0.95 * study.net_saving_yr(whole)


@settings(max_examples=15)
@given(randoms)
def test_the_knapsack_finds_the_best_subtree_that_fits(random):
    parent = np.array([0, *(random.integers(node) for node in range(1, 7))])
    cost_m, prize_m, load_kw = np.pad(random.uniform(1, 20, (3, 6)), ((0, 0), (1, 0)))
    load_kw, tree = np.round(load_kw), RadialTree(np.append(-1, parent[1:]))

    def profit_m(served):
        return 3 * prize_m @ served - cost_m @ (tree.sum_downstream(served) > 0)

    subsets = [np.array([0, *bits]) for bits in product([0, 1], repeat=6)]
    chosen = supply_areas._Knapsack(parent, cost_m, 3 * prize_m, load_kw, 30.0).chosen(30.0)
    assert load_kw[chosen].sum() <= 30
    best_m = max(profit_m(one) for one in subsets if load_kw @ one <= 30)
    assert profit_m(1 * np.isin(np.arange(7), chosen)) == pytest.approx(best_m)
