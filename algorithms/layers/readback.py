"""Reading a written layer back: drivers lose buffers and misplace columns without a word."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature

from ...core.errors import OutputError
from ...core.progress import Progress
from ...core.text.attributes import as_text
from .fields import NUMBERS, TEXT
from .rows import Result

SHAPEFILE_TEXT_BYTES = 254
_COMPARED_ROWS = 200
# These keep every field and the CRS. Others rename or drop fields, or turn to degrees.
_FAITHFUL = ("SQLite", "FlatGeobuf", "ESRI Shapefile")
_WRITE_ONLY = ("PGDUMP",)
_EMPTY_WITHOUT_ROWS = ("GeoJSONSeq", "MapInfo File")
_RENAMING = ("ESRI Shapefile", "SQLite")


def cut_short(name: str) -> OutputError:
    return OutputError(f"Output {name} was cut short as it was written; the disk may be full.")


class ReadBack:
    """Keeps some rows as they are written, from the first to the last, to compare with the file."""

    def __init__(self, result: Result, fields: Any, driver: str) -> None:
        self._result, self._fields, self._driver = result, fields, driver
        self._kept: dict[int, Any] = {}

    def noting(self, features: Iterable[Any]) -> Iterator[Any]:
        rows = len(self._result.table)
        step = max(rows // _COMPARED_ROWS, 1)
        for row, feature in enumerate(features):
            if row % step == 0 or row == rows - 1:
                self._kept[row] = QgsFeature(feature)
            yield feature

    def check(self, gdal: Any, path: Path, table: str, progress: Progress) -> None:
        """Raise unless every row can be read, and the kept ones hold what was written."""
        name, rows = self._result.name, len(self._result.table)
        if not path.exists():
            # GDAL gives a shapefile's parts lower-case suffixes.
            path = path.with_suffix(path.suffix.lower())
        if self._driver in _WRITE_ONLY or (not rows and self._driver in _EMPTY_WITHOUT_ROWS):
            return
        if not all(map(_has_stated_size, filter(Path.is_file, path.parent.iterdir()))):
            raise cut_short(name)
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        try:
            if dataset is None:
                raise cut_short(name)
            # SQLite lists no table that lacks a geometry.
            is_named = table or not dataset.GetLayerCount()
            layer = dataset.GetLayerByName(table or path.stem) if is_named else dataset.GetLayer(0)
            found = 0 if layer is None else self._read(layer, progress)
            if found != rows:
                raise self._differs(f"it has {found:,} of {rows:,} rows")
        finally:
            # A traceback would hold the file open, and Windows could not delete it.
            layer = dataset = None

    def _read(self, layer: Any, progress: Progress) -> int:
        """Count the rows by reading them, as a header counts the lost ones too."""
        try:
            columns, rows = self._columns(layer), 0
            # Its index puts the rows in an order of its own.
            is_sorted = self._driver == "FlatGeobuf" and self._result.table.shapes is not None
            for found in iter(layer.GetNextFeature, None):
                if rows in self._kept and not is_sorted:
                    self._compare(rows, [found], columns)
                rows += 1
                if rows % 4096 == 0:
                    progress.check()
            if is_sorted and rows == len(self._result.table):
                for row, written in self._kept.items():
                    west, east, south, north = _box(written)
                    layer.SetSpatialFilterRect(west - 1e-9, south - 1e-9, east + 1e-9, north + 1e-9)
                    layer.ResetReading()
                    self._compare(row, iter(layer.GetNextFeature, None), columns)
            return rows
        finally:
            layer = found = None

    def _columns(self, layer: Any) -> list[_Column]:
        definition, key = layer.GetLayerDefn(), layer.GetFIDColumn().lower()
        own = {column.name for column in self._result.table.columns}
        columns = []
        for at, field in enumerate(self._fields):
            stored = at if self._driver in _RENAMING else definition.GetFieldIndex(field.name())
            if field.name().lower() == key:
                columns.append(_Column(field, at, None))
            elif self._driver in _FAITHFUL or (field.name() in own and stored >= 0):
                if not 0 <= stored < definition.GetFieldCount():
                    raise self._differs(f"it has no field '{field.name()}'")
                columns.append(_Column(field, at, stored))
        return columns

    def _compare(self, row: int, candidates: Iterable[Any], columns: list[_Column]) -> None:
        """Raise unless one of the `candidates` is the written row."""
        fault: str | None = "is missing"
        for found in candidates:
            fault = self._fault(self._kept[row], found, columns)
            if fault is None:
                return
        raise self._differs(f"row {row + 1} {fault}")

    def _fault(self, written: Any, found: Any, columns: list[_Column]) -> str | None:
        values = written.attributes()
        for column in columns:
            value = values[column.written]
            stored = found.GetFID() if column.stored is None else found.GetField(column.stored)
            if stored != value and not _is_kept(value, stored, column.field, self._driver):
                name = column.field.name()
                return f"holds '{as_text(stored)[:40]}' for '{as_text(value)[:40]}' in '{name}'"
        if self._driver in _FAITHFUL and written.hasGeometry():
            shape = found.GetGeometryRef()
            if shape is None or not all(map(math.isclose, shape.GetEnvelope(), _box(written))):
                return "has another geometry"
        return None

    def _differs(self, fault: str) -> OutputError:
        return OutputError(
            f"Output {self._result.name} does not read back as it was written: {fault}. Check that "
            "the disk has room, or choose another format."
        )


@dataclass(frozen=True)
class _Column:
    """A field's place in the written row and in the file; None where it is the file's key."""

    field: Any
    written: int
    stored: int | None


def _box(feature: Any) -> tuple[float, float, float, float]:
    box = feature.geometry().boundingBox()
    return box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum()


def _is_kept(value: Any, stored: Any, field: Any, driver: str) -> bool:
    """Whether `stored` is `value`, but for the format's own rounding and spelling."""
    text, stored_text = as_text(value), as_text(stored)
    if not text:
        # MapInfo has no NULL.
        return not stored_text or (driver not in _FAITHFUL and not stored)
    if field.type() == TEXT:
        if driver == "ESRI Shapefile" and len(str(value).encode()) > SHAPEFILE_TEXT_BYTES:
            return text.startswith(stored_text)
        # GDAL guesses dates and lists from the text of formats that have no schema.
        is_guessed = driver not in _FAITHFUL and stored is not None and not text[0].isalpha()
        return is_guessed or _letters(text) == _letters(stored_text)
    if field.type() not in NUMBERS:
        # Dates and times, which each format spells in its own way.
        return True
    if isinstance(value, bool):
        return stored_text.lower() in (("1", "true", "t") if value else ("0", "false", "f"))
    if isinstance(value, float) and not math.isfinite(value):
        return True
    is_rounded = isinstance(value, float) and field.length() > 0
    try:
        return math.isclose(
            float(stored_text),
            float(value),
            rel_tol=1e-6 if isinstance(value, float) else 1e-12,
            abs_tol=10.0 ** -field.precision() if is_rounded else 1e-12,
        )
    except ValueError:
        return False


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _has_stated_size(path: Path) -> bool:
    """Whether a file is not empty, and as long as its SQLite or shapefile header says."""
    with path.open("rb") as file:
        header = file.read(32).ljust(32, b"\0")
    least = 1
    if header.startswith(b"SQLite format 3\0"):
        page_bytes, pages = struct.unpack_from(">H10xI", header, 16)
        least = page_bytes * pages
    elif path.suffix == ".dbf":
        records, header_bytes, record_bytes = struct.unpack_from("<IHH", header, 4)
        if not record_bytes:
            return False
        least = header_bytes + records * record_bytes
    elif path.suffix in (".shp", ".shx"):
        least = max(2 * struct.unpack_from(">I", header, 24)[0], 100)
    return path.stat().st_size >= least
