"""Writing vector files, and making sure that they are whole."""

from __future__ import annotations

import math
import struct
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureSink, QgsVectorFileWriter, QgsWkbTypes
from qgis.PyQt import sip

from ...core import limits
from ...core.errors import OutputError
from ...core.progress import Progress
from ...core.text.wording import some
from ...core.text.writing import write_csv
from .databases import add_spatial_index
from .fields import TEXT
from .gdal_errors import checked_gdal
from .rows import Result

SHEETS = {".xlsx": "XLSX", ".ods": "ODS"}
_SHAPEFILE_TEXT_BYTES = 254
_GEOMETRY_COLUMNS = {"GPKG": ["geom"], "SQLite": ["geometry", "ogc_fid"]}
_SHEET_TITLE = str.maketrans(dict.fromkeys("[]:*?/\\'", " "))


def fill(sink: Any, result: Result, progress: Progress) -> None:
    """Add every row to a QGIS sink, which drops a row silently unless asked."""
    fast = QgsFeatureSink.Flag.FastInsert
    for done, feature in enumerate(result.features(progress), 1):
        if not sink.addFeature(feature, fast):
            raise OutputError(
                f"Row {done} of output {result.name} cannot be written: {sink.lastError()}"
            )
    if not sink.flushBuffer():
        raise OutputError(f"Output {result.name} cannot be finished: {sink.lastError()}")


def write_vector(path: Path, table: str, result: Result, context: Any, progress: Progress) -> None:
    """Write a file, or add the `table` to it, in the format that its suffix names."""
    if path.suffix.lower() == ".csv":
        write_csv(path, result.flat_names(), result.flat_rows(progress))
    elif path.suffix.lower() in SHEETS:
        write_sheets(path, {table or path.stem: result}, result.name, progress)
    else:
        _write_layer(path, table, result, context, progress)


def _write_layer(path: Path, table: str, result: Result, context: Any, progress: Progress) -> None:
    driver = QgsVectorFileWriter.driverForExtension(path.suffix)
    if not driver:
        raise OutputError(
            f"Output {result.name} cannot be a '{path.suffix}' file; choose .gpkg, .shp or .csv."
        )
    options = QgsVectorFileWriter.SaveVectorOptions()
    # Whatever the dialog says: a system code page would lose names in other scripts.
    options.driverName, options.fileEncoding, options.layerName = driver, "UTF-8", table
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(driver)
    if driver == "GPKG":
        options.layerOptions = ["SPATIAL_INDEX=NO"]
    if path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    fields, kind = result.fields(_GEOMETRY_COLUMNS.get(driver, ())), result.wkb_type
    if driver == "ESRI Shapefile":
        _warn_of_long_text(result, progress)
        if kind == QgsWkbTypes.Type.NoGeometry and path.suffix.lower() == ".shp":
            # Without a geometry type, only the .dbf would be made, and not the file asked for.
            kind = QgsWkbTypes.Type.Point
    with checked_gdal(OutputError, f"Output {result.name} cannot be written") as gdal:
        writer = QgsVectorFileWriter.create(
            str(path), fields, kind, result.crs, context.transformContext(), options
        )
        try:
            if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
                raise OutputError(
                    f"Output {result.name} cannot be written: {writer.errorMessage()}"
                )
            fill(writer, result, progress)
        finally:
            # Closes the file, which Windows needs before it can be moved or removed. An error's
            # traceback still refers to the writer, so dropping our name for it would not.
            sip.delete(writer)
        if driver == "GPKG" and result.table.shapes is not None:
            add_spatial_index(gdal, path, table, progress)
        is_whole = _is_whole(gdal, path, table, len(result.table))
    if not is_whole:
        raise _cut_short(result.name)


def _warn_of_long_text(result: Result, progress: Progress) -> None:
    if result.passed is None:
        return
    cells, fields = result.passed.cells, enumerate(result.passed.fields)
    long = [
        one.name()
        for at, one in fields
        if one.type() == TEXT and cells.widest(at) > _SHAPEFILE_TEXT_BYTES
    ]
    if long:
        progress.warn(
            f"A shapefile holds {_SHAPEFILE_TEXT_BYTES} bytes of text, so output {result.name} "
            f"cuts the longer values of {some(long)}. A GeoPackage keeps them whole."
        )


def _is_whole(gdal: Any, path: Path, table: str, rows: int) -> bool:
    """Read the file back: drivers lose their last buffer silently on a full disk."""
    if not path.exists():
        # GDAL gives a shapefile's parts lower-case suffixes.
        path = path.with_suffix(path.suffix.lower())
    if not all(map(_has_stated_size, path.parent.iterdir())):
        return False
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR)
    if dataset is None:
        return False
    layer = dataset.GetLayerByName(table) if table else dataset.GetLayer(0)
    if layer is None or not rows:
        return not rows
    return bool(layer.GetFeatureCount() == rows)


def _has_stated_size(path: Path) -> bool:
    """Whether a file is not empty and, if part of a shapefile, as long as its header says."""
    with path.open("rb") as file:
        header = file.read(32).ljust(32, b"\0")
    least = 1
    if path.suffix == ".dbf":
        records, header_bytes, record_bytes = struct.unpack_from("<IHH", header, 4)
        if not record_bytes:
            return False
        least = header_bytes + records * record_bytes
    elif path.suffix in (".shp", ".shx"):
        least = max(2 * struct.unpack_from(">I", header, 24)[0], 100)
    return path.stat().st_size >= least


def _cut_short(name: str) -> OutputError:
    return OutputError(f"Output {name} was cut short as it was written; the disk may be full.")


def write_sheets(path: Path, sheets: dict[str, Result], name: str, progress: Progress) -> None:
    """Write a workbook. Text is stored as text, so none is run as a formula."""
    from osgeo import ogr

    for title, result in sheets.items():
        limits.SHEET_ROWS.check(len(result.table), f"sheet '{title}' of output {name}")
    driver = SHEETS.get(path.suffix.lower())
    if not driver:
        raise OutputError(f"Output {name} cannot be a '{path.suffix}' file; choose .xlsx or .ods.")
    with checked_gdal(OutputError, f"Output {name} cannot be written"):
        book = ogr.GetDriverByName(driver).CreateDataSource(str(path))
        try:
            for done, (title, result) in enumerate(sheets.items()):
                sheet = book.CreateLayer(title.translate(_SHEET_TITLE)[:31], None, ogr.wkbNone)
                part = progress.part(done / len(sheets), (done + 1) / len(sheets))
                _fill_sheet(ogr, sheet, result, driver == "ODS", part)
        finally:
            book = sheet = None
    if not zipfile.is_zipfile(path):
        raise _cut_short(name)


def _fill_sheet(ogr: Any, sheet: Any, result: Result, is_ods: bool, progress: Progress) -> None:
    names, fields = result.flat_names(), result.fields()
    kinds: Sequence[Any] = [ogr.OFTReal if one.isNumeric() else ogr.OFTString for one in fields]
    places = [
        ogr.OFTString if name.startswith("wkt") else ogr.OFTReal for name in names[len(kinds) :]
    ]
    for name, kind in zip(names, [*kinds, *places]):
        sheet.CreateField(ogr.FieldDefn(name, kind))
    definition = sheet.GetLayerDefn()
    for row in result.flat_rows(progress):
        feature = ogr.Feature(definition)
        for at, value in enumerate(row):
            if isinstance(value, str):
                # GDAL stores text that starts like this as an OpenDocument formula.
                feature.SetFieldString(at, "'" * (is_ods and value.startswith("of:=")) + value)
            elif value is not None and math.isfinite(value):
                feature.SetField(at, float(value))
        sheet.CreateFeature(feature)
