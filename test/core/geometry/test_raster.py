import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.raster import Raster

GENERATOR = np.random.default_rng(0)
# Across the antimeridian, where its longitudes run past 180.
RASTER = Raster(GENERATOR.random((20, 30)), (179.9, 0.01, 0, -16.0, 0, -0.01), "EPSG:4326")
FRAME = Frame(-179.95, -16.1)


def test_bilinear_samples_match_scipy():
    lon, lat = GENERATOR.uniform((179.91, -16.19), (180.19, -16.01), (200, 2)).T
    centres = (-16.005 - 0.01 * np.arange(20)[::-1], 179.905 + 0.01 * np.arange(30))
    expected = RegularGridInterpolator(centres, RASTER.values[::-1])((lat, lon))
    xy = FRAME.to_metres(np.column_stack([lon, lat]), "EPSG:4326")
    assert RASTER.sample(xy, FRAME, bilinear=True) == pytest.approx(expected, abs=1e-6)


def test_a_window_gives_the_same_samples_and_nothing_outside():
    xy = GENERATOR.uniform(-3000, 3000, (50, 2))
    window = RASTER.window(xy, FRAME)
    assert window.values.size < RASTER.values.size / 4
    assert window.sample(xy, FRAME, True) == pytest.approx(RASTER.sample(xy, FRAME, True))
    assert np.isnan(RASTER.sample(xy + 1e5, FRAME)).all()
    assert np.isnan(RASTER.window(xy + 1e5, FRAME).values).all()


def test_cells_are_measured_on_the_ground():
    assert RASTER.cell_m(FRAME) == pytest.approx((1069.8, 1106.6), abs=0.2)
