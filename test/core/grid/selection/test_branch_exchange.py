import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from electriplan.core.grid.design.designer import MvDesigner
from electriplan.core.grid.routing.router import make_router
from electriplan.core.grid.selection.branch_exchange import _common_ancestors, exchange_branches
from electriplan.core.tree import RadialTree
from support.grid import scenario_with
from support.places import randoms

GRID = np.array([[[-1000.0, 0.0], [30_000.0, 0.0]]])


def street(peak_kw):
    """Transformers every 500 m, 1 km from the grid: the shortest tree taps it once."""
    xy = np.column_stack([500.0 * np.arange(50), 1000 + np.arange(50)])
    router, peak_kw = make_router(xy, GRID), np.full(50, peak_kw)
    designer = MvDesigner(peak_kw, 2600 * peak_kw, scenario_with())
    return router, router.route(np.ones(50, dtype=bool)), designer


def test_a_heavy_trunk_beside_the_grid_is_split_into_feeders():
    router, lines, designer = street(300.0)
    fed = exchange_branches(router, lines, designer)
    assert lines.network.tree.is_root.sum() == 1 < fed.network.tree.is_root.sum()
    assert fed.network.xy[fed.node] == pytest.approx(router.xy)
    assert not fed.network.xy[fed.network.tree.is_root, 1].any()
    # By hand: five feeders, each tapped in its middle, take 27.5 km of the smallest conductor.
    assert designer.priced(fed)[1].sum() < 1.15 * 27_500 * designer.cost_yr_m
    assert designer.priced(lines)[1].sum() > 1.5 * 27_500 * designer.cost_yr_m


def test_a_light_trunk_stays():
    router, lines, designer = street(5.0)
    assert exchange_branches(router, lines, designer) is lines


@settings(max_examples=10)
@given(randoms)
def test_common_ancestors_are_those_of_networkx(random):
    parent = np.array([-1, -1, *(random.integers(max(at - 4, 0), at) for at in range(2, 40))])
    graph = nx.DiGraph((above, node) for node, above in enumerate(parent.tolist()))
    pairs = random.integers(40, size=(20, 2))
    expected = dict(nx.tree_all_pairs_lowest_common_ancestor(graph, -1, set(map(tuple, pairs))))
    found = _common_ancestors(RadialTree(parent), *pairs.T)
    assert found.tolist() == [expected[tuple(pair)] for pair in pairs]
