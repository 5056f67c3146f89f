from threading import Event

import numpy as np
import pytest
from hypothesis import given
from scipy.cluster.hierarchy import fcluster, linkage

from electriplan.core.errors import Cancelled
from electriplan.core.geometry import graphs
from electriplan.core.geometry.graphs import components_within, delaunay_edges, spanning_forest
from electriplan.core.progress import Progress
from support.places import hamlets, partition, randoms

ROW = np.arange(30.0)
AWKWARD = {
    "row": np.column_stack([ROW, 2 * ROW]),
    "almost a row": np.column_stack([ROW * 50, np.sin(ROW) * 1e-7]) + 3e5,
    "lattice": np.column_stack([ROW // 6, ROW % 6]),
    "one place": np.ones((5, 2)),
    "twins": np.repeat(np.random.default_rng(0).random((10, 2)), 3, axis=0),
    "near twins, far apart": np.repeat(np.random.default_rng(0).random((10, 2)) * 1e6, 3, axis=0)
    + np.random.default_rng(1).random((30, 2)) * 1e-4,
    "pair": np.eye(2),
}


@pytest.mark.parametrize("xy", AWKWARD.values(), ids=AWKWARD)
def test_delaunay_edges_hold_the_minimum_spanning_tree(xy):
    edges = delaunay_edges(xy)
    assert len(np.unique(edges, axis=0)) == len(edges)
    length_m = np.linalg.norm(xy[edges[:, 0]] - xy[edges[:, 1]], axis=1)
    tree = spanning_forest(len(xy), edges, length_m)
    assert length_m[tree] == pytest.approx(linkage(xy, "single")[:, 2], abs=1e-3)


@given(randoms)
def test_components_within_is_single_linkage(random):
    xy, reach_m = hamlets(random, 400), random.uniform(1, 90)
    expected = fcluster(linkage(xy, "single"), reach_m, "distance")
    assert partition(components_within(xy, reach_m)) == partition(expected)


def test_a_cancel_does_not_wait_for_a_long_triangulation(monkeypatch):
    xy = np.random.default_rng(0).random((200, 2))
    expected = delaunay_edges(xy)
    monkeypatch.setattr(graphs, "_POINTS_WORTH_WATCHING", 100)
    assert np.array_equal(delaunay_edges(xy), expected)

    started, released = Event(), Event()
    monkeypatch.setattr(graphs, "Delaunay", lambda _: (started.set(), released.wait(20)))
    with pytest.raises(Cancelled):
        delaunay_edges(xy, Progress(is_cancelled=started.is_set))
    released.set()
