import numpy as np
import pytest
from hypothesis import given
from shapely import wkb
from shapely.geometry import LineString, MultiLineString, Point

from electriplan.core.geometry.barriers import Barriers
from electriplan.core.geometry.segments import SegmentIndex
from electriplan.core.geometry.shapes import Kind, Shapes
from support.places import hamlets, randoms, river_and_reserve


@given(randoms)
def test_blocking_matches_shapely(random):
    barriers, shapes = river_and_reserve(random, 20_000)
    start = random.uniform(0, 20_000, (150, 2))
    lines = np.stack(
        [start, start + random.normal(size=start.shape) * 10 ** random.uniform(1, 4)], 1
    )
    expected = [any(shape.intersects(LineString(line)) for shape in shapes) for line in lines]
    assert barriers.block(lines).tolist() == expected


def test_touching_and_overlapping_count_but_lying_in_line_does_not():
    fence = Barriers(Shapes.lines(np.array([[[0.0, 0], [10, 0]]])))
    lines = np.array([[[5.0, 0], [5, 9]], [[8, 0], [12, 0]], [[11, 0], [15, 0]]])
    assert fence.crossed_by(lines).tolist() == [True, True, False]


@given(randoms)
def test_nearest_segment_matches_shapely(random):
    segments = hamlets(random, 60, 30_000).reshape(-1, 2, 2)
    xy = random.uniform(-50_000, 80_000, (40, 2))
    gap_m = np.linalg.norm(SegmentIndex(segments).nearest(xy)[1] - xy, axis=1)
    lines = MultiLineString(segments.tolist())
    assert gap_m == pytest.approx([lines.distance(Point(point)) for point in xy])


def test_shapes_round_trip_through_wkb():
    parts = [*river_and_reserve(np.random.default_rng(0))[1], Point(1, 2)]
    for kind, part in zip((Kind.LINE, Kind.POLYGON, Kind.POINT), parts):
        assert [wkb.loads(one) for one in Shapes.from_shapely(kind, parts * 2).wkb()] == [part] * 2
