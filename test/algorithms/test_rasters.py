"""Rasters in and out."""

import threading
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRasterRange

from electriplan.algorithms.layers.geometries import crs_text
from electriplan.algorithms.layers.rasters import RasterFile, write_raster
from electriplan.core.errors import InputError, OutputError
from electriplan.core.geometry.raster import Raster
from electriplan.core.progress import SILENT
from support.files import room_for


def test_a_raster_reads_back(tmp_path):
    values = np.arange(12.0).reshape(3, 4)
    values[1, 1] = np.nan
    raster = Raster(values, (500_000, 100, 0, 300_000, 0, -100), "EPSG:32636")
    write_raster(tmp_path / "a.tif", raster, "OUTPUT", SILENT)
    file = RasterFile(QgsRasterLayer(str(tmp_path / "a.tif"), "a"))
    frame = file.frame()
    xy = frame.to_metres(raster.centres(), raster.crs)
    for read in (file.read(SILENT), file.read_around(xy, frame, 0, SILENT), *file.blocks(SILENT)):
        np.testing.assert_array_equal(read.sample(xy, frame), values.ravel())
        np.testing.assert_allclose(read.sample(xy, frame, True), values.ravel(), atol=1e-6)


def test_scale_and_every_kind_of_no_data_are_applied(tmp_path):
    dataset = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "a.tif"), 4, 1, 1, gdal.GDT_Int16)
    dataset.SetGeoTransform((32, 0.01, 0, 2, 0, -0.01))
    dataset.SetProjection("EPSG:4326")
    band = dataset.GetRasterBand(1)
    band.WriteArray(np.array([[-1, 0, 10, 20]]))
    band.SetNoDataValue(-1)
    band.SetScale(0.5)
    band = dataset = None
    layer = QgsRasterLayer(str(tmp_path / "a.tif"), "a")
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 0)])
    np.testing.assert_array_equal(RasterFile(layer).read(SILENT).values, [[np.nan, np.nan, 5, 10]])


def test_a_raster_that_is_cut_short_is_neither_written_nor_read(tmp_path):
    values, path = np.random.default_rng(0).random((300, 300)), tmp_path / "a.tif"
    raster = Raster(values, (500_000, 100, 0, 300_000, 0, -100), "EPSG:32636")
    write_raster(path, raster, "OUTPUT", SILENT)
    whole = path.read_bytes()
    for room in (0, len(whole) // 2, len(whole) - 20):
        with pytest.raises(OutputError, match="OUTPUT cannot be written") as held, room_for(room):
            write_raster(tmp_path / f"{room}.tif", raster, "OUTPUT", SILENT)
        # Windows cannot delete a file that the error still holds open.
        open_files = [link.resolve() for link in Path("/proc/self/fd").iterdir()]
        assert tmp_path / f"{room}.tif" not in open_files, held.value
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="Raster 'a' cannot be read"):
        RasterFile(QgsRasterLayer(str(path), "a")).read(SILENT)


def test_a_crs_outlives_the_thread_that_made_it():
    made = []
    is_made, is_used = threading.Event(), threading.Event()

    def make():
        made.append(QgsCoordinateReferenceSystem("EPSG:32717"))
        is_made.set()
        is_used.wait(10)

    thread = threading.Thread(target=make)
    thread.start()
    is_made.wait(10)
    made[0].toWkt()
    is_used.set()
    thread.join()
    time.sleep(0.2)  # The thread's own clean-up comes after its join.
    assert "17S" in crs_text(QgsCoordinateReferenceSystem("EPSG:32717"))
    assert "17S" in crs_text(made[0])
