import numpy as np
import pytest
from shapely.geometry import MultiPoint

from electriplan.core.settlements.density import dense_settlements


def assert_parted(found):
    one, other = found.outlines.polygons()
    assert one.intersection(other).area == pytest.approx(0, abs=1e-6)
    for at, outline in enumerate((one, other)):
        assert outline.is_valid
        assert outline.contains(MultiPoint(found.xy[found.label == at].tolist()))
    assert found.land_m2.sum() == pytest.approx(one.union(other).area, rel=0.02)


def test_fringes_that_meet_share_their_land_half_way():
    xy = np.array([[-80, 0], [0, 0], [90, 0], [150, 0], [240, 0], [320, 0.0]])
    found, _ = dense_settlements(xy, np.array([50, 1, 1, 1, 1, 50.0]), 100, 50)
    assert_parted(found)
    assert min(one.bounds[2] for one in found.outlines.polygons()) == pytest.approx(120, abs=0.1)


def test_the_hull_of_merged_clusters_leaves_a_hole_for_one_inside():
    xy = np.array([[0, 0], [2000, 0], [1000, 2000], [1000, 700.0]])
    label = dense_settlements(xy, np.full(4, 9.0), 100, 5)[0].label
    assert_parted(dense_settlements(xy, np.full(4, 9.0), 100, 5, [(label[:3] + 1).tolist()])[0])
