from itertools import combinations

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist
from shapely.geometry import LineString, MultiLineString, Point

from electriplan.core.geometry import corridors as module
from electriplan.core.geometry.corridors import MARGIN_M, corridors


def outlines_of(*networks):
    """Of networks that are given as segments, whose ends are consumers."""
    parts = [
        np.concatenate([one, one[:, [0, 0]], one[:, [1, 1]]]) for one in map(np.array, networks)
    ]
    label = np.repeat(np.arange(len(parts)), [len(one) for one in parts])
    found = corridors(np.concatenate(parts).astype(float), label).polygons()
    assert len(found) == len(networks)
    assert all(one.is_valid for one in found)
    return found


def path(*xy):
    return np.stack([xy[:-1], xy[1:]], axis=1)


def interlocked(xy, count):
    """A spanning tree without its longest edges: networks that wind round each other."""
    tree = minimum_spanning_tree(cdist(xy, xy)).tocoo()
    edges = np.column_stack([tree.row, tree.col])[np.argsort(tree.data)[:-count]]
    label = np.arange(len(xy))
    for a, b in edges:
        label[label == label[a]] = label[b]
    return [xy[edges[label[edges[:, 0]] == one]] for one in np.unique(label[edges[:, 0]])]


@pytest.mark.parametrize("side_m", [60, 4000])
@pytest.mark.parametrize("is_regular", [False, True])
def test_each_holds_its_network_follows_it_and_overlaps_no_other(side_m, is_regular, monkeypatch):
    monkeypatch.setattr(module, "_TILE_M", side_m / 2)
    cells = np.random.default_rng(side_m).choice(400, 160, replace=False)
    xy = np.column_stack(divmod(cells, 20)) * side_m / 20
    xy += (not is_regular) * np.random.default_rng(1).uniform(0, side_m / 40, xy.shape)
    networks = interlocked(xy + np.array([800_000, -300_000]), 25)
    outlines = outlines_of(*networks)
    assert len(outlines) > 8
    for network, outline in zip(networks, outlines):
        lines = MultiLineString(network.tolist())
        assert outline.contains(lines)
        assert lines.buffer(1.8 * MARGIN_M).contains(outline.exterior)
    assert not [pair for pair in combinations(outlines, 2) if pair[0].intersection(pair[1]).area]


def test_a_network_inside_a_ring_of_another_lies_in_a_hole():
    ring = path((0, 0), (900, 0), (900, 900), (0, 900), (0, 20))
    outer, inner = outlines_of(ring, path((300, 300), (310, 300)))
    assert len(outer.interiors) == 1
    assert outer.disjoint(inner)


def test_networks_that_cross_stay_whole_and_share_only_the_crossing():
    across, down = outlines_of(path((-300, 0), (300, 0)), path((7, -300), (7, 300)))
    assert across.contains(LineString([(-300, 0), (300, 0)]).difference(Point(7, 0).buffer(2)))
    assert down.contains(LineString([(7, -300), (7, 300)]).difference(Point(7, 0).buffer(2)))
    assert across.intersection(down).area < 1


def test_a_point_a_shared_line_and_no_network_at_all():
    (disc,) = outlines_of(path((5, 5), (5, 5)))
    assert disc.area == pytest.approx(np.pi * MARGIN_M**2, rel=0.11)
    line, point = path((0, 0), (30, 0)), path((90, 90), (90, 90))
    for network, outline in zip((line, line, point, point), outlines_of(line, line, point, point)):
        assert outline.distance(Point(network[0, 1])) < 1
    assert not len(corridors(np.zeros((0, 2, 2)), np.zeros(0, dtype=int)))
