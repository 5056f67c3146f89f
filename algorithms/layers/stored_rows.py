"""Reading a GeoPackage or a shapefile straight from disk, which is faster than through QGIS."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from ...core.planfile.inserting import quoted
from ...core.planfile.layer import geometry_wkb
from ...core.planfile.reading import read_only_uri
from .blocks import BLOCK_ROWS, Block
from .destinations import Location
from .fields import NUMBERS, TEXT
from .shapefiles import ShapefileRows

_CASTS = dict(zip((TEXT, *NUMBERS), ("TEXT", "INTEGER", "INTEGER", "REAL")))
"""As GDAL reads a value, whatever SQLite holds. Booleans and dates are left to QGIS."""
_FLAT_TYPES = ("POINT", "MULTIPOINT", "POLYGON", "MULTIPOLYGON")


def stored_rows(layer: Any) -> GeoPackageRows | ShapefileRows | None:
    """Of a layer with no filter, selection or edit; None unless its file holds all of it."""
    location = Location.of(layer.source()) if layer.providerType() == "ogr" else None
    fields = layer.fields()
    is_stored = (
        layer.source().count("|") == layer.source().count("|layername=")
        and not layer.isEditable()
        and all(one.type() in _CASTS for one in fields)
    )
    if not (location and is_stored and location.path.is_file()):
        return None
    provider = layer.dataProvider()
    if len(fields) != len(provider.fields()):
        return None
    if provider.storageType() == "GPKG":
        casts = [f"CAST(t.{quoted(one.name())} AS {_CASTS[one.type()]})" for one in fields]
        return GeoPackageRows(location, casts)
    if location.path.suffix == ".shp":
        return ShapefileRows(location.path, list(fields), provider.encoding() == "UTF-8")
    return None


@dataclass(frozen=True)
class GeoPackageRows:
    location: Location
    values: list[str]
    """The SQL that gives each field."""

    def blocks(self) -> Iterator[Block]:
        """Raises `sqlite3.Error` or `ValueError` for whatever is unusual."""
        with closing(sqlite3.connect(read_only_uri(self.location.path), 0.5, uri=True)) as database:
            table, geometry = self._table(database)
            values = ", ".join(["_rowid_", f"t.{quoted(geometry)}", *self.values])
            rows = database.execute(f"SELECT {values} FROM {quoted(table)} t ORDER BY 1")  # nosec B608
            while some := rows.fetchmany(BLOCK_ROWS):
                ids, blobs, *columns = zip(*some)
                yield Block(ids, _shapes(blobs), columns)

    def _table(self, database: sqlite3.Connection) -> tuple[str, str]:
        """Its name, and that of its geometry."""
        listed = database.execute(
            "SELECT table_name, column_name, upper(geometry_type_name), type FROM "
            "gpkg_geometry_columns LEFT JOIN sqlite_master ON lower(name) = lower(table_name)"
        )
        ((table, geometry, kind, held_as),) = (
            row for row in listed if self.location.table in ("", row[0])
        )
        if kind not in _FLAT_TYPES or held_as != "table":
            raise ValueError("It is a view, or has other shapes.")
        return table, geometry


def _shapes(blobs: Sequence[Any]) -> list[bytes]:
    if set(map(type, blobs)) == {bytes} and len(set(map(itemgetter(slice(4)), blobs))) == 1:
        longest = max(blobs, key=len)
        header_bytes = len(longest) - len(geometry_wkb(longest))
        return list(map(itemgetter(slice(header_bytes, None)), blobs))
    return list(map(geometry_wkb, blobs))
