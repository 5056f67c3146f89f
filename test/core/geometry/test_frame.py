import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import LineString, Point

from electriplan.core.errors import InputError
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.shapes import Kind, Shapes

DEGREES = "EPSG:4326"


@pytest.mark.parametrize("centre", [(28, -14), (179.9, -17), (0, 0), (-75, 55)])
def test_lengths_are_geodesic_across_a_large_country(centre):
    random = np.random.default_rng(0)
    start = centre + random.uniform(-8, 8, (200, 2))
    start[:, 0] = (start[:, 0] + 180) % 360 - 180
    end = start + random.normal(0, 0.2, start.shape)
    frame = Frame.around(start, DEGREES)
    length_m = frame.plane.length_m(frame.to_metres(start, DEGREES), frame.to_metres(end, DEGREES))
    assert length_m == pytest.approx(Geod(ellps="WGS84").inv(*start.T, *end.T)[2], rel=2e-5)
    assert frame.from_metres(frame.to_metres(start, DEGREES), DEGREES) == pytest.approx(start)


def test_long_lines_stay_where_their_crs_draws_them():
    frame = Frame(30, -30)
    line = Shapes.from_shapely(Kind.LINE, [LineString([(28, -30), (32, -30)])])
    on_line = frame.to_metres(np.array([[30.123, -30.0]]), DEGREES)[0]
    assert LineString(frame.shapes_to_metres(line, DEGREES).xy).distance(Point(on_line)) < 0.05


def test_metres_declared_as_degrees_are_refused():
    with pytest.raises(InputError, match=r"\(500000, 300000\), which cannot be in its CRS"):
        Frame.around(np.array([[500_000.0, 300_000.0]]), DEGREES)
