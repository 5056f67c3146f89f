from itertools import product
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import minimize

from electriplan.core.errors import InputError
from electriplan.core.grid.design.designer import MvDesigner
from electriplan.core.grid.design.upgrades import upgrade_greedily, upgrade_thoroughly
from electriplan.core.grid.extend import Selection
from electriplan.core.grid.routing.router import make_router
from electriplan.core.grid.selection import reduction
from electriplan.core.grid.selection.candidates import candidate_lines
from electriplan.core.grid.selection.milp import solve_milp
from electriplan.core.grid.selection.primal_dual import prize_collecting_tree
from electriplan.core.network.steiner import fermat_points
from electriplan.core.report.tables.lines import mv_table
from electriplan.core.tree import RadialTree
from support.grid import LINE, extended, profit, scenario_with, sources_of, substations_at
from support.places import hamlets, randoms


@settings(max_examples=15)
@given(randoms)
def test_fermat_points_are_where_an_optimiser_ends(random):
    corners = random.uniform(0, 100, (3, 2))

    def total_m(xy):
        return np.hypot(*(corners - xy).T).sum()

    best = minimize(total_m, corners.mean(axis=0), method="Nelder-Mead").fun
    assert total_m(fermat_points(corners[None])[0]) <= best + 1e-9


def test_a_square_gets_its_steiner_tree():
    design = extended([[0, 1000], [1000, 0], [1000, 1000]], 1e6, 1, substations_at([[0, 0]]))
    assert design.extensions.network.length_m.sum() == pytest.approx(1000 * (1 + 3**0.5), rel=2e-3)


def test_a_line_does_not_bend_for_a_hamlet_that_cannot_pay_for_the_bend():
    design = extended([[4000, 5000], [0, 12_000]], [10, 1e6], 1, substations_at([[0, 0]]))
    assert design.served.tolist() == [False, True]
    assert design.extensions.network.length_m.sum() == pytest.approx(12_000)


def plain_moats(ends, length, prize):
    """Goemans and Williamson's growth, a step at a time."""
    grid, width, built = len(prize) - 1, np.zeros(len(prize)), []
    label, left = np.arange(len(prize)), prize.copy()
    while True:
        grows = (left[label] > 1e-9) & (label != label[grid])
        if not grows.any():
            return built
        speed = grows[ends].sum(axis=1) * (label[ends[:, 0]] != label[ends[:, 1]])
        wait = np.where(speed, (length - width[ends].sum(axis=1)) / np.maximum(speed, 1), np.inf)
        step = min(wait.min(), left[label[grows]].min())
        width += step * grows
        left[np.unique(label[grows])] -= step
        if step == wait.min():
            built.append(wait.argmin())
            one, other = label[ends[built[-1]]]
            left[one] += left[other]
            label[label == other] = one


@given(randoms)
def test_moats_grow_as_published(random):
    xy = random.uniform(0, 1000, (15, 2))
    ends = np.column_stack(np.triu_indices(15, 1))
    length, prize = np.hypot(*(xy[ends[:, 0]] - xy[ends[:, 1]]).T), random.exponential(150, 15)
    assert prize_collecting_tree(ends, length, prize).tolist() == plain_moats(ends, length, prize)


def test_a_town_is_joined_before_the_duals_grow_and_a_far_farm_is_not():
    xy = np.array([[0, 100], [0, 210], [0, 330], [0, 460], [0, 5000], [0, 0.0]])
    ends = np.column_stack(np.triu_indices(6, 1))
    length = np.hypot(*(xy[ends[:, 0]] - xy[ends[:, 1]]).T)
    with patch.object(reduction, "prize_collecting_tree", wraps=prize_collecting_tree) as grow:
        built = reduction.reduced_prize_tree(ends, length, np.full(6, 200.0))
    assert sorted(ends[built].tolist()) == [[0, 1], [0, 5], [1, 2], [2, 3]]
    assert len(grow.call_args.args[2]) == 2


@settings(max_examples=6)
@given(randoms)
def test_the_milp_finds_the_best_of_all_subsets(random):
    xy, saving_yr = hamlets(random, 7, 10_000), random.exponential(7000, 7)
    substations = substations_at(random.uniform(0, 10_000, (1, 2)), investment=4e4)
    router = make_router(xy, sources_of(substations, LINE))
    designer = MvDesigner(saving_yr, saving_yr, scenario_with(electrical_limits=False), substations)
    stakes, everyone = designer.stakes(saving_yr), np.ones(7, dtype=bool)
    lines = candidate_lines(router, everyone, [], substations, substations.matters)
    graph = nx.Graph([("grid", 7, {"weight": 4e4 * designer.yearly_factor})])
    for (one, other), priced_m in zip(lines.ends.tolist(), lines.priced_m):
        graph.add_edge(one if one <= 7 else "grid", other, weight=priced_m * stakes.cost_per_m)
    profits = []
    for chosen in product([False, True], repeat=8):
        part = graph.subgraph(["grid", *np.flatnonzero(chosen).tolist()])
        if nx.is_connected(part):
            cost = nx.minimum_spanning_tree(part).size("weight")
            profits.append(saving_yr[list(chosen[:7])].sum() - cost)
    result = solve_milp(lines, stakes, designer)
    slack = 1e-3 * saving_yr.sum()
    assert profit(stakes, result.lines) == pytest.approx(max(profits), abs=slack)
    assert max(profits) - 1e-3 <= result.most_profit <= max(profits) + slack


@pytest.mark.parametrize(
    ("capacity_kw", "limits"),
    [(np.inf, {"voltage_kv": 11, "max_circuits": 1}), (1500, {"electrical_limits": False}),
     (np.inf, {"max_extension_km": 9, "electrical_limits": False})],
)  # fmt: skip
def test_each_limit_binds_the_milp_and_its_bound(capacity_kw, limits):
    xy = [[0, 5000], [3000, 7000], [0, 11_000]]
    saving_yr, peak_kw = np.array([9e4, 8e4, 7e4]), np.array([400, 700, 600])

    def solved(capacity_kw, **grid):
        source = substations_at([[0, 0]], capacity_kw)
        design = extended(xy, saving_yr, peak_kw, source, Selection.MILP, energy_cost_kwh=0, **grid)
        return design, (saving_yr - design.cost.cost_yr)[design.served].sum()

    design, profit = solved(capacity_kw, **limits)
    assert profit <= design.bound_yr + 1e-3
    assert profit == pytest.approx(design.bound_yr, rel=2e-3)
    assert design.bound_yr < 0.99 * solved(np.inf, electrical_limits=False)[1]
    assert peak_kw[design.served].sum() <= capacity_kw
    if design.works.electrics:
        assert mv_table(design)["drop_pct"].max() <= 5


@settings(max_examples=15)
@given(randoms)
def test_thorough_upgrades_are_the_cheapest_of_all(random):
    tree = RadialTree(np.array([-1, 0, *(random.integers(1, node) for node in range(2, 6))]))
    length = np.append(0, random.uniform(0.1, 1, 5))
    usage = np.outer(length * random.uniform(0.2, 1, 6), [1, 0.6, 0.3])
    usage *= 1.7 / tree.sum_upstream(usage[:, 0]).max()
    cost, nodes = np.outer(length, [1, 1.2, 1.8]), np.arange(6)

    def total(row):
        return cost[nodes, row].sum() if tree.sum_upstream(usage[nodes, row]).max() <= 1 else np.inf

    best = min(total([0, *row]) for row in product(range(3), repeat=5))
    assert total(upgrade_thoroughly(tree, usage, cost)) == pytest.approx(best, rel=0.01)
    assert total(upgrade_greedily(tree, usage, cost)) < 1.4 * best


def test_the_milp_refuses_too_many_places():
    with pytest.raises(InputError, match="takes 2 places, and there are 3"):
        extended([[0, 1], [0, 2], [0, 3]], 1, 1, selection=Selection.MILP, milp_max_places=2)
