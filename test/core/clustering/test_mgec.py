import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString

from electriplan.core.clustering.mgec import mgec
from electriplan.core.geometry.barriers import NO_BARRIERS
from electriplan.core.scenario.clustering import Clustering
from reference import mgec as reference
from support.data import places
from support.places import hamlets, partition, randoms, river_and_reserve

readings = st.sampled_from(["branch_total", "longest_path"])


def random_limits(random, reach):
    return Clustering(
        eps_m=random.uniform(60, 400),
        min_consumers=int(random.integers(1, 7)),
        max_long_m=random.choice([0, 120, 300, 700]),
        pot_max_w=random.choice([0, 1500, 6000]),
        reach=reach,
    )


def trees_of(clusters):
    """Each cluster as a NetworkX tree."""
    forest, network = nx.Graph(), clusters.network
    forest.add_nodes_from(range(len(clusters.label)))
    for node in np.flatnonzero(~network.tree.is_root).tolist():
        parent = int(network.tree.parent[node])
        forest.add_edge(parent, node, length=math.dist(network.xy[parent], network.xy[node]))
    return [
        forest.subgraph(nx.node_connected_component(forest, at)) for at in clusters.centre.tolist()
    ]


@given(randoms, readings, st.booleans())
def test_matches_the_paper(random, reach, with_barriers):
    xy, limits = hamlets(random, 45), random_limits(random, reach)
    power_w = random.choice([100.0, 200, 800, 2000], len(xy), p=[0.4, 0.4, 0.15, 0.05])
    barriers, shapes = river_and_reserve(random) if with_barriers else (NO_BARRIERS, [])
    clusters = mgec(xy, power_w, limits, barriers)
    expected = reference.mgec(
        xy,
        power_w,
        limits.eps_m,
        limits.min_consumers,
        limits.max_long_m or math.inf,
        limits.pot_max_w or math.inf,
        shapes,
        reach == "longest_path",
    )
    expected = {frozenset(tree): tree for tree in expected}
    assert partition(clusters.label) == set(expected)
    for tree, centre, reach_m in zip(trees_of(clusters), clusters.centre, clusters.reach_m):
        twin = expected[frozenset(tree)]
        assert set(map(frozenset, tree.edges)) == set(map(frozenset, twin.edges))
        assert centre in twin.graph["centres"]
        assert reach_m == pytest.approx(twin.graph["reach"])


@given(randoms, readings)
def test_every_limit_holds_with_twins_rows_and_idle_consumers(random, reach):
    xy, limits = np.round(hamlets(random, 250) / 20) * 20, random_limits(random, reach)
    power_w = random.choice([0.0, 100, 1500], len(xy), p=[0.2, 0.75, 0.05])
    barriers, shapes = river_and_reserve(random)
    clusters = mgec(xy, power_w, limits, barriers)
    assert partition(clusters.label) == {frozenset(tree) for tree in trees_of(clusters)}
    for tree, centre in zip(trees_of(clusters), clusters.centre.tolist()):
        assert len(tree) >= limits.min_consumers
        assert power_w[list(tree)].sum() <= (limits.pot_max_w or math.inf)
        assert power_w[list(tree)].max() < (limits.pot_max_w or math.inf)
        reach_m = reference.node_reach(tree, centre, reach == "longest_path")
        assert reach_m <= (limits.max_long_m or math.inf) + 1e-6
    for line in clusters.network.segments:
        assert not any(shape.intersects(LineString(line)) for shape in shapes)


@given(randoms)
def test_row_order_does_not_matter_even_on_a_lattice(random):
    xy = np.unique(random.integers(0, 14, (120, 2)), axis=0) * 30.0
    order, power_w = random.permutation(len(xy)), np.full(len(xy), 100.0)
    limits = Clustering(eps_m=70, min_consumers=4, max_long_m=200)
    first, second = mgec(xy, power_w, limits), mgec(xy[order], power_w, limits)
    assert first.label[order].tolist() == second.label.tolist()
    assert first.site_xy.tolist() == second.site_xy.tolist()


def test_a_tie_goes_to_the_centre_with_most_lines():
    # The nodes at 0 and 100 both have a heaviest branch of 130 m.
    xy = np.array([[-30.0, 0], [0, 0], [100, 0], [109, 12], [109, -12]])
    clusters = mgec(xy, np.ones(5), Clustering(min_consumers=2))
    assert (clusters.centre.tolist(), clusters.reach_m.tolist()) == ([2], [130])


def test_gulu_baseline():
    frame, xy, _ = places("gulu/buildings.shp")
    clusters = mgec(xy, np.full(len(xy), 100.0), Clustering(), plane=frame.plane)
    found = (len(clusters), clusters.consumers.sum(), clusters.lv_m.sum() / 1000)
    assert found == pytest.approx((551, 24_425, 1044), rel=0.001)
