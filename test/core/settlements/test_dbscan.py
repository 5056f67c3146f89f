import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from sklearn.cluster import DBSCAN

from electriplan.core.settlements.dbscan import dbscan
from support.data import places
from support.places import hamlets, partition, randoms


def assert_matches_scikit_learn(xy, eps_m, min_points, weight=None):
    label = dbscan(xy, eps_m, min_points, weight=weight)
    oracle = DBSCAN(eps=eps_m, min_samples=min_points).fit(xy, sample_weight=weight)
    core = oracle.core_sample_indices_
    assert ((label < 0) == (oracle.labels_ < 0)).all()
    assert partition(label[core]) == partition(oracle.labels_[core])
    # A border point may lie within reach of two clusters; either is right.
    for point in np.setdiff1d(np.flatnonzero(label >= 0), core):
        assert label[point] in label[core[np.linalg.norm(xy[core] - xy[point], axis=1) <= eps_m]]


@given(randoms)
def test_matches_scikit_learn(random):
    xy = hamlets(random, random.integers(1, 400))
    assert_matches_scikit_learn(xy, random.uniform(5, 150), random.integers(1, 15))


@given(randoms)
def test_matches_scikit_learn_with_twins_and_gaps_of_exactly_eps(random):
    xy = random.integers(0, 15, (150, 2)) * 10.0
    assert_matches_scikit_learn(xy, 10.0, random.integers(1, 6))


@given(randoms)
def test_matches_scikit_learn_with_weights(random):
    xy = hamlets(random, random.integers(1, 400))
    weight = random.exponential(2, len(xy)) * random.choice([0, 0.05, 1], len(xy))
    assert_matches_scikit_learn(xy, random.uniform(5, 250), random.integers(1, 60), weight)


def test_fractions_that_sum_to_min_pts_are_enough():
    assert (dbscan(np.zeros((10, 2)), 5, 1, weight=np.full(10, 0.1)) == 0).all()


def test_memory_does_not_grow_with_eps():
    xy = np.random.default_rng(0).uniform(0, 1000, (20_000, 2))
    peak = {}
    for eps_m in (15, 2000):
        tracemalloc.start()
        dbscan(xy, eps_m, 5)
        peak[eps_m] = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak[2000] <= peak[15] < 1000 * len(xy)


@pytest.mark.parametrize(("eps_m", "clusters", "noise"), [(800, 4, 39), (150, 183, 13_674)])
def test_gulu_baseline(eps_m, clusters, noise):
    label = dbscan(places("gulu/buildings.shp")[1], eps_m, 20)
    assert (label.max() + 1, np.sum(label < 0)) == (clusters, noise)
