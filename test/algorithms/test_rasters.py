"""Rasters in and out, and tables from workbooks."""

import numpy as np
from qgis.core import QgsRasterLayer

from electriplan.algorithms.layers.rasters import RasterFile, write_raster
from electriplan.algorithms.layers.tables import read_sheets
from electriplan.core.geometry.raster import Raster
from electriplan.core.progress import SILENT
from support.data import data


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


def test_a_workbook_gives_rows_of_text():
    (sheet,) = read_sheets(data("formats/customers.xlsx"))
    assert len(sheet.rows) == 202
    assert {"x", "y"} <= set(sheet.rows[0].cells)
