import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import LineString, MultiLineString, Point

from electriplan.core.choices import LINKAGES
from electriplan.core.geometry.barriers import Barriers
from electriplan.core.geometry.shapes import Shapes
from electriplan.core.grid.allocation import allocate_by_peak, list_shares
from electriplan.core.grid.pruning import route_everyone
from electriplan.core.grid.routing.grouping import Grouping
from electriplan.core.grid.routing.router import make_router
from electriplan.core.grid.routing.straight import StraightRouter
from reference import routing as reference
from support.places import hamlets, random_grid, randoms, river_and_reserve


def assert_sound(extensions, xy, sources):
    """Every served village is on a tree that starts on the grid, and no line is idle."""
    network, served = extensions.network, extensions.served
    assert network.xy[extensions.node[served]] == pytest.approx(xy[served])
    grid = MultiLineString(sources.tolist())
    assert all(grid.distance(Point(root)) < 1e-6 for root in network.xy[network.tree.is_root])
    assert (extensions.carried(np.ones(len(xy))) > 0).all()


@given(randoms, st.sampled_from(LINKAGES))
def test_matches_the_paper(random, linkage):
    xy, sources = hamlets(random, random.integers(1, 28), 20_000), random_grid(random)
    peak_kw = random.uniform(1, 50, len(xy))
    extensions = route_everyone(StraightRouter(xy, sources, Grouping(1500, linkage)))
    graph = reference.route(xy, sources, 1500, linkage)
    length_m = extensions.network.length_m
    assert length_m.sum() == pytest.approx(reference.length_m(graph))
    expected = reference.allocate(graph, xy, peak_kw, 1.0)
    assert allocate_by_peak(extensions, peak_kw, length_m) == pytest.approx(expected)
    assert_sound(extensions, xy, sources)


@settings(max_examples=20)
@given(randoms)
def test_the_neighbourhood_misses_no_tap_among_many_villages(random):
    xy, sources = hamlets(random, 400, 20_000), random_grid(random)
    router = StraightRouter(xy, sources)
    expected_m = reference.greedy_length_m(xy, sources)
    assert route_everyone(router).network.length_m.sum() == pytest.approx(expected_m)


def test_a_village_taps_the_middle_of_a_new_line():
    xy, substation = np.array([[1000.0, 0], [600, 900]]), np.zeros((1, 2, 2))
    network = route_everyone(StraightRouter(xy, substation)).network
    assert sorted(network.segments.tolist()) == [
        [[0, 0], [600, 0]],
        [[600, 0], [600, 900]],
        [[600, 0], [1000, 0]],
    ]


@given(randoms)
def test_shares_sum_to_one_with_twins_rows_and_idle_villages(random):
    xy = random.integers(0, 8, (60, 2)) * [900.0, random.choice([0, 900])]
    peak_kw = random.choice([0.0, 5, 20], len(xy), p=[0.6, 0.2, 0.2])
    sources = np.array([[[0.0, 0], [0, 2000]]])
    extensions = route_everyone(StraightRouter(xy, sources, Grouping()))
    network, shares = extensions.network, list_shares(extensions, peak_kw)
    assert extensions.served.all()
    assert_sound(extensions, xy, sources)
    totals = np.bincount(shares.node, shares.share, len(network.tree))
    assert totals == pytest.approx(network.has_line.astype(float))
    listed = np.bincount(shares.village, shares.share * network.length_m[shares.node], len(xy))
    assert listed == pytest.approx(allocate_by_peak(extensions, peak_kw, network.length_m))


@settings(max_examples=20)
@given(randoms)
def test_no_line_crosses_a_barrier(random):
    xy, sources = hamlets(random, 60, 20_000), random_grid(random)
    barriers, shapes = river_and_reserve(random, 20_000)
    router = make_router(xy, sources, barriers, grouping=Grouping())
    extensions = router.extend(router.route(random.random(len(xy)) < 0.5), np.ones(len(xy), bool))
    assert_sound(extensions, xy, sources)
    for line in extensions.network.segments:
        assert not any(shape.intersects(LineString(line)) for shape in shapes)


def test_a_village_behind_a_barrier_goes_by_its_end_to_the_nearest_point_of_the_grid():
    wall = Barriers(Shapes.lines(np.array([[[-300.0, 500], [300, 500]]])))
    grid = np.array([[[-5000.0, 0], [5000, 0]]])
    extensions = route_everyone(make_router(np.array([[0.0, 1000]]), grid, wall))
    assert extensions.network.length_m.sum() == pytest.approx(np.hypot(300, 500) + 500, abs=3)


@given(randoms)
def test_extending_keeps_the_old_lines_and_adds_the_shortest(random):
    xy, sources = hamlets(random, 50, 20_000), random_grid(random)
    first, router = random.random(len(xy)) < 0.5, StraightRouter(xy, sources)
    before = router.route(first)
    after = router.extend(before, ~first)
    added_m = reference.greedy_length_m(
        xy[~first], np.concatenate([sources, before.network.segments])
    )
    assert after.network.length_m.sum() == pytest.approx(before.network.length_m.sum() + added_m)
    assert after.served.all()
    assert_sound(after, xy, sources)
