"""Raster files, in and out. GDAL is imported on use, as most runs need none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterFileWriter

from ...core import limits
from ...core.arrays import FloatArray
from ...core.errors import InputError, OutputError
from ...core.geometry.frame import Frame
from ...core.geometry.plausible import box_of
from ...core.geometry.projection import transform
from ...core.geometry.raster import Raster
from ...core.progress import Progress
from ...core.text.wording import sentence
from .gdal_errors import checked_gdal
from .sources import crs_text, require_crs

_STRIP_CELLS = 2_000_000
_WIDEST_M = 2e6
_NO_DATA = -9999.0


class RasterFile:
    """The first band of a raster layer. Reading it through GDAL shows up damage that QGIS hides."""

    def __init__(self, layer: Any) -> None:
        self.title = f"raster '{layer.name()}'"
        if layer.providerType() != "gdal":
            raise InputError(f"{sentence(self.title)} is not a file; export it as a GeoTIFF.")
        self.crs = require_crs(layer.crs(), self.title)
        provider = layer.dataProvider()
        self._no_data = [(one.min(), one.max()) for one in provider.userNoDataValues(1)]
        with self._reading() as gdal:
            self._dataset = gdal.Open(layer.source())
            self._band = self._dataset.GetRasterBand(1)
            grid = self._dataset.GetGeoTransform(can_return_null=True)
        if not grid or grid[1] * grid[5] == grid[2] * grid[4]:
            raise InputError(f"{sentence(self.title)} has no place on the map; georeference it.")
        # The grid alone: a broadcast value takes no memory.
        blank = np.broadcast_to(np.nan, (self._band.YSize, self._band.XSize))
        self._grid = Raster(blank, tuple(grid), crs_text(self.crs), self.title)

    def frame(self) -> Frame:
        """The frame centred on the raster."""
        rows, columns = self._grid.values.shape
        middle = self._grid.coordinates(np.array([columns / 2]), np.array([rows / 2]))
        return Frame.around(middle, self._grid.crs, self.title)

    def box(self, frame: Frame) -> FloatArray | None:
        """The corners of its extent in frame metres; None where it covers much of the Earth."""
        rows, columns = self._grid.values.shape
        across, down = np.meshgrid([0.0, columns], [0.0, rows])
        corners = self._grid.coordinates(across.ravel(), down.ravel())
        xy = transform(corners, self._grid.crs, frame.crs)
        return box_of(xy) if (np.abs(xy) < _WIDEST_M).all() else None

    def read(self, progress: Progress) -> Raster:
        rows, columns = self._grid.values.shape
        return self._read(slice(0, rows), slice(0, columns), self.title, progress)

    def read_around(
        self, xy: FloatArray, frame: Frame, margin_m: float, progress: Progress
    ) -> Raster:
        """Only the part round points in frame metres."""
        rows, columns = self._grid.span(xy, frame, margin_m)
        if rows.start == rows.stop or columns.start == columns.stop:
            progress.warn(
                f"{sentence(self.title)} does not overlap the study area; check the CRS of both."
            )
            return self._grid.window(xy, frame, margin_m)
        return self._read(rows, columns, f"the needed part of {self.title}", progress)

    def blocks(self, progress: Progress) -> Iterator[Raster]:
        """The whole raster, in strips."""
        limits.SCANNED_CELLS.check(self._grid.values.size, self.title)
        height, width = self._grid.values.shape
        limits.RASTER_CELLS.check(width, f"one row of {self.title}")
        for rows in _strips(slice(0, height), width):
            progress.step(rows.start / height)
            yield self._read(rows, slice(0, width), self.title, progress)

    def _read(self, rows: slice, columns: slice, what: str, progress: Progress) -> Raster:
        part = self._grid.part(rows, columns)
        limits.RASTER_CELLS.check(part.values.size, what)
        values = np.empty(part.values.shape)
        for strip in _strips(rows, values.shape[1]):
            progress.check()
            values[strip.start - rows.start : strip.stop - rows.start] = self._strip(strip, columns)
        return replace(part, values=values)

    def _strip(self, rows: slice, columns: slice) -> FloatArray:
        height, width = rows.stop - rows.start, columns.stop - columns.start
        box = (columns.start, rows.start, width, height)
        with self._reading() as gdal:
            data = self._band.ReadRaster(*box, buf_type=gdal.GDT_Float64)
            mask = self._band.GetMaskBand().ReadRaster(*box, buf_type=gdal.GDT_Byte)
        values = np.frombuffer(data, np.float64).copy()
        values[(np.frombuffer(mask, np.uint8) == 0) | ~np.isfinite(values)] = np.nan
        values = values * (self._band.GetScale() or 1.0) + (self._band.GetOffset() or 0.0)
        for low, high in self._no_data:
            # An open end of a range is NaN.
            values[~(values < low) & ~(values > high)] = np.nan
        return values.reshape(height, width)

    def _reading(self) -> Any:
        return checked_gdal(InputError, f"{sentence(self.title)} cannot be read")


def _strips(rows: slice, width: int) -> Iterator[slice]:
    step = max(_STRIP_CELLS // width, 1)
    return (slice(top, min(top + step, rows.stop)) for top in range(rows.start, rows.stop, step))


def write_raster(path: Path, raster: Raster, name: str, progress: Progress) -> None:
    """Write 32-bit floats, in the format that the path's suffix names."""
    height, width = raster.values.shape
    crs = QgsCoordinateReferenceSystem()
    crs.createFromUserInput(raster.crs)
    driver = QgsRasterFileWriter.driverForExtension(path.suffix)
    if not driver or driver == "VRT":
        raise OutputError(f"Output {name} cannot be a '{path.suffix}' file; choose .tif.")
    with checked_gdal(OutputError, f"Output {name} cannot be written") as gdal:
        memory = gdal.GetDriverByName("MEM").Create("", width, height, 1, gdal.GDT_Float32)
        memory.SetGeoTransform(raster.transform)
        memory.SetProjection(crs_text(crs))
        band = memory.GetRasterBand(1)
        band.SetNoDataValue(_NO_DATA)
        for rows in _strips(slice(0, height), width):
            progress.check()
            values = np.where(np.isfinite(raster.values[rows]), raster.values[rows], _NO_DATA)
            band.WriteRaster(0, rows.start, width, len(values), values.astype("f4").tobytes())
        options = ["COMPRESS=DEFLATE", "TILED=YES", "BIGTIFF=IF_SAFER"] * (driver == "GTiff")
        written = gdal.GetDriverByName(driver).CreateCopy(
            str(path), memory, options=options, callback=lambda *_: not progress.is_cancelled()
        )
        try:
            progress.check()
            written.FlushCache()
            written = None
            # Some drivers fail silently as they close a file.
            written = gdal.Open(str(path))
            written.GetRasterBand(1).ReadRaster(0, height - 1, width, 1)
        finally:
            # A traceback would hold the file open, and Windows could not delete it.
            written = None
