"""Writing vector files, and making sure that they are whole."""

from __future__ import annotations

import math
import unicodedata
import uuid
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureSink, QgsField, QgsVectorFileWriter, QgsWkbTypes
from qgis.PyQt import sip

from ...core import limits
from ...core.errors import OutputError
from ...core.progress import Progress
from ...core.report.flat import free_name
from ...core.report.tables.slicing import ready
from ...core.text.writing import write_csv
from ...core.wording import some
from .fields import TEXT, fields_of, output_fields
from .gdal_errors import checked_gdal, noting_failures
from .geopackages import PackagedOutput, is_geopackage, write_geopackages
from .readback import SHAPEFILE_TEXT_BYTES, ReadBack, cut_short
from .rows import Result

SHEETS = {".xlsx": "XLSX", ".ods": "ODS"}
_GEOMETRY_COLUMNS = {"SQLite": ["geometry", "ogc_fid"]}
_SHEET_TITLE = str.maketrans(dict.fromkeys("[]:*?/\\'", " "))


def fill(sink: Any, result: Result, progress: Progress) -> None:
    """Add every row to a QGIS sink, which drops a row silently unless asked."""
    _add(sink, result.features(progress), result.name)


def _add(sink: Any, features: Iterable[Any], name: str) -> None:
    fast = QgsFeatureSink.Flag.FastInsert
    for done, feature in enumerate(features, 1):
        if not sink.addFeature(feature, fast):
            raise OutputError(f"Row {done} of output {name} cannot be written: {sink.lastError()}")
    if not sink.flushBuffer():
        raise OutputError(f"Output {name} cannot be finished: {sink.lastError()}")


def check_format(name: str, path: Path, has_geometry: bool = True) -> None:
    """Raise if no layer can be written in the format that the suffix names."""
    # QGIS offers .json, but writes it under another name.
    if path.suffix.lower() == ".json" or not QgsVectorFileWriter.driverForExtension(path.suffix):
        raise OutputError(
            f"Output {name} cannot be a '{path.suffix}' file; choose .gpkg, .shp, .geojson or .csv."
        )
    if path.suffix.lower() == ".fgb" and not has_geometry and not _flatgeobuf_holds_tables():
        raise OutputError(
            f"Output {name} has no geometry, and this QGIS writes no such '.fgb' file; choose "
            ".gpkg, .csv or .xlsx."
        )


def _flatgeobuf_holds_tables() -> bool:
    """An older GDAL drops each row that has no geometry, without a word."""
    from osgeo import ogr

    path = f"/vsimem/{uuid.uuid4().hex}.fgb"
    with noting_failures([]) as gdal, suppress(RuntimeError, AttributeError):
        try:
            file = ogr.GetDriverByName("FlatGeobuf").CreateDataSource(path)
            layer = file.CreateLayer("table", None, ogr.wkbNone, ["SPATIAL_INDEX=NO"])
            layer.CreateFeature(ogr.Feature(layer.GetLayerDefn()))
            layer = file = None
            file = ogr.Open(path)
            return file.GetLayer(0).GetNextFeature() is not None
        finally:
            file = None
            gdal.Unlink(path)
    return False


def write_vector(path: Path, table: str, result: Result, context: Any, progress: Progress) -> None:
    """Write a file, or add the `table` to it, in the format that its suffix names."""
    if path.suffix.lower() == ".csv":
        write_csv(path, result.flat_names(), result.flat_rows(progress))
    elif is_geopackage(path):
        output = PackagedOutput(result.name, path, table, [ready(result.table)], result.passed)
        write_geopackages([output], result.frame, result.crs, progress)
    elif path.suffix.lower() in SHEETS:
        write_sheets(path, {table or path.stem: result}, result.name, progress)
    else:
        _write_layer(path, table, result, context, progress)


def _write_layer(path: Path, table: str, result: Result, context: Any, progress: Progress) -> None:
    check_format(result.name, path, result.table.shapes is not None)
    driver = QgsVectorFileWriter.driverForExtension(path.suffix)
    options = QgsVectorFileWriter.SaveVectorOptions()
    # Whatever the dialog says: a system code page would lose names in other scripts.
    options.driverName, options.fileEncoding, options.layerName = driver, "UTF-8", table
    if path.suffix.lower() == ".mif":
        # Asked for "MapInfo File", QGIS would make a .tab.
        options.driverName = "MapInfo MIF"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(options.driverName)
    if driver == "FlatGeobuf" and result.table.shapes is None:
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
    if driver == "MapInfo File":
        fields = _for_mapinfo(fields, result.name, progress)
    read_back = ReadBack(result, fields, driver)
    with checked_gdal(OutputError, f"Output {result.name} cannot be written") as gdal:
        writer = QgsVectorFileWriter.create(
            str(path), fields, kind, result.crs, context.transformContext(), options
        )
        try:
            if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
                raise OutputError(
                    f"Output {result.name} cannot be written: {writer.errorMessage()}"
                )
            _add(writer, read_back.noting(result.features(progress)), result.name)
        finally:
            # Closes the file, which Windows needs before it can be moved or removed. An error's
            # traceback still refers to the writer, so dropping our name for it would not.
            sip.delete(writer)
        # QGIS 3.22 does not know the endings of GeoJSON lines, and adds its own.
        if driver == "GeoJSONSeq" and not path.exists():
            path.with_name(f"{path.name}.json").replace(path)
        read_back.check(gdal, path, table, progress)


def _for_mapinfo(fields: Any, name: str, progress: Progress) -> Any:
    """With names in ASCII. GDAL mends them byte by byte, which leaves others unreadable."""
    each, changed = [QgsField(one) for one in fields], []
    in_use = {one.lower() for one in fields.names()}
    for field in each:
        if not field.name().isascii():
            changed.append(field.name())
            letters = unicodedata.normalize("NFKD", field.name()).encode("ascii", "ignore").decode()
            plain = letters.strip() or "field"
            field.setName(free_name(plain, in_use) if plain.lower() in in_use else plain)
            in_use.add(field.name().lower())
    if changed:
        progress.warn(
            f"MapInfo takes only ASCII names, so output {name} renames the fields {some(changed)}."
        )
    return fields_of(each)


def _warn_of_long_text(result: Result, progress: Progress) -> None:
    if result.passed is None:
        return
    cells, fields = result.passed.cells, enumerate(result.passed.fields)
    long = [
        one.name()
        for at, one in fields
        if one.type() == TEXT and cells.widest(at) > SHAPEFILE_TEXT_BYTES
    ]
    if long:
        progress.warn(
            f"A shapefile holds {SHAPEFILE_TEXT_BYTES} bytes of text, so output {result.name} "
            f"cuts the longer values of {some(long)}. A GeoPackage keeps them whole."
        )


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
        raise cut_short(name)


def _fill_sheet(ogr: Any, sheet: Any, result: Result, is_ods: bool, progress: Progress) -> None:
    names, fields = result.flat_names(), output_fields(result.table, result.passed)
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
