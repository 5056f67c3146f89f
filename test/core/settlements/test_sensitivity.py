import numpy as np
import pytest
from scipy.spatial.distance import cdist
from shapely.geometry import Point
from shapely.ops import unary_union
from sklearn.cluster import DBSCAN

from electriplan.core.settlements import sensitivity
from electriplan.core.settlements.sensitivity import knee, study_sensitivity
from support.places import hamlets


@pytest.mark.parametrize("curve_points", [1000, 50])
def test_every_run_matches_scikit_learn(monkeypatch, curve_points):
    monkeypatch.setattr(sensitivity, "_MOST_CURVE_POINTS", curve_points)
    random = np.random.default_rng(3)
    xy, people = hamlets(random, 300), random.exponential(3, 300)
    study = study_sensitivity(xy, people, [20, 45, 90], [10, 60], 1e6)
    for at in np.ndindex(2, 3):
        oracle = DBSCAN(eps=study.eps_m[at[1]], min_samples=int(study.min_people[at[0]]))
        label = oracle.fit_predict(xy, sample_weight=people)
        assert study.clusters[at] == label.max() + 1
        assert study.people_pct[at] == pytest.approx(100 * people[label >= 0].sum() / people.sum())
        land = unary_union([Point(one).buffer(oracle.eps / 2) for one in xy[label >= 0]])
        assert study.area_pct[at] == pytest.approx(100 * land.area / 1e6, rel=0.005)


def test_the_curve_is_the_sorted_kth_distance():
    xy = hamlets(np.random.default_rng(0), 200)
    study = study_sensitivity(xy, np.ones(200), [50], [20])
    assert study.sorted_core_m[0] == pytest.approx(np.sort(np.sort(cdist(xy, xy))[:, 19]))


def test_the_knee_is_where_the_curve_turns_up():
    assert knee(np.append(np.linspace(10, 50, 90), np.linspace(100, 900, 10))) == 89


def test_equation_2_holds_min_pts_on_an_even_lattice():
    xy = np.indices((60, 60)).reshape(2, -1).T * 100.0
    study = study_sensitivity(xy, np.full(3600, 2.0), [150], [1000])
    within = cdist([[2950, 2950]], xy) <= study.even_eps_m[0]
    assert 2 * within.sum() == pytest.approx(1000, rel=0.03)
