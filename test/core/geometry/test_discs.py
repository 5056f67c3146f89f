import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from shapely.geometry import Point
from shapely.ops import unary_union

from electriplan.core.geometry.discs import unite_discs
from electriplan.core.geometry.plane import Plane
from support.places import hamlets, partition, randoms


def assert_matches_geos(xy, radius_m):
    union = unite_discs(xy, radius_m)
    linked = connected_components(cdist(xy, xy) <= 2 * radius_m + 1e-9)[1]
    assert partition(union.label) == partition(linked)
    for part, outline in enumerate(union.outlines.polygons()):
        discs = unary_union([Point(at).buffer(radius_m, 32) for at in xy[union.label == part]])
        assert outline.is_valid
        assert union.area_m2[part] == pytest.approx(discs.area, rel=5e-4)
        assert outline.symmetric_difference(discs).area < 0.012 * discs.area


@given(randoms)
def test_matches_geos(random):
    assert_matches_geos(hamlets(random, random.integers(1, 90)), random.uniform(5, 90))


@given(randoms, st.sampled_from([4, 5, 6, 50**0.5, 8, 10, 125**0.5]))
def test_a_lattice_with_twins_and_discs_that_just_touch(random, radius_m):
    assert_matches_geos(random.integers(0, 8, (50, 2)) * 10.0, radius_m)


@pytest.mark.parametrize("count", [1, 2, 3, 9])
@pytest.mark.parametrize("step", [(0, 0), (30, 0), (0, 30), (-20, 20), (101, 0)])
def test_rows(count, step):
    assert_matches_geos(np.arange(count)[:, None] * np.array(step, dtype=float), 50)


def test_a_ring_of_houses_has_a_hole_with_an_island():
    angle = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    xy = np.vstack([300 * np.column_stack([np.cos(angle), np.sin(angle)]), [0, 0]])
    assert unite_discs(xy, 50).outlines.shape_sizes.tolist() == [2, 1]


def test_the_radius_is_in_ground_metres_far_from_the_origin():
    plane, xy = Plane(6.371e6), np.array([[1e6, 0], [1e6, 100.5], [1e6, 201.3]])
    assert plane.length_m(xy[0], xy[1]) < 100 < plane.length_m(xy[1], xy[2])
    union = unite_discs(xy, 50, plane)
    assert union.label.tolist() == [0, 0, 1]
    assert union.area_m2[1] == pytest.approx(np.pi * 50**2)
