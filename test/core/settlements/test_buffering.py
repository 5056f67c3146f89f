import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from electriplan.core.settlements.buffering import buffer_settlements
from support.data import places
from support.places import hamlets, partition


def test_batches_give_the_groups_of_all_pairs():
    xy = np.random.default_rng(0).uniform(0, 60_000, (70_000, 2))
    found = buffer_settlements(xy, 50, np.ones(len(xy)), 4)
    tree = cKDTree(xy)
    linked = connected_components(tree.sparse_distance_matrix(tree, 100))[1]
    is_kept = np.bincount(linked)[linked] >= 4
    assert ((found.label >= 0) == is_kept).all()
    assert len(set(zip(found.label[is_kept], linked[is_kept]))) == len(found) > 500
    assert len(set(linked[is_kept])) == len(found)
    middles = np.array([one.centroid.coords[0] for one in found.outlines.polygons()])
    assert np.abs(middles - found.centre_xy(np.zeros(len(xy)))).max() < 100


def test_row_order_changes_no_id():
    random = np.random.default_rng(1)
    xy, order = hamlets(random, 300), random.permutation(300)
    label = buffer_settlements(xy, 10, np.ones(300), 2).label
    assert len(partition(label)) > 3
    assert (buffer_settlements(xy[order], 10, np.ones(300), 2).label == label[order]).all()


@pytest.mark.parametrize(("least_m2", "groups", "held"), [(0, 3212, 26_946), (100, 1451, 24_343)])
def test_gulu_baseline(least_m2, groups, held):
    frame, xy, rows = places("gulu/buildings.shp")
    roof_m2 = np.array([row["area"] for row in rows], dtype=float)
    found = buffer_settlements(xy, 50, roof_m2, least_m2, frame.plane)
    assert (len(found), found.points.sum()) == (groups, held)


def test_near_twins_stay_sound_across_a_country():
    random = np.random.default_rng(0)
    towns = random.uniform(-9e5, 9e5, (12, 1, 2)) + random.uniform(0, 300, (12, 200, 2))
    xy = np.concatenate([towns, towns + 0.02]).reshape(-1, 2)
    found = buffer_settlements(xy, 70, np.ones(len(xy)))
    assert len(found) == 12
    assert [one.area for one in found.outlines.polygons()] == pytest.approx(found.land_m2, rel=0.01)
