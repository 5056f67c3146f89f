"""Reading a GeoPackage's layer straight from SQLite, several times faster than through QGIS."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...core.planfile.inserting import quoted
from ...core.planfile.layer import geometry_wkb
from ...core.planfile.reading import read_only_uri
from .destinations import Location
from .fields import NUMBERS, TEXT

BLOCK_ROWS = 4096
_CASTS = dict(zip((TEXT, *NUMBERS), ("TEXT", "INTEGER", "INTEGER", "REAL")))
"""As GDAL reads a value, whatever SQLite holds. Booleans and dates are left to QGIS."""
_FLAT_TYPES = ("POINT", "MULTIPOINT", "POLYGON", "MULTIPOLYGON")


class Block(NamedTuple):
    """Some features' ids, their geometries as WKB, and the values of each field."""

    ids: Sequence[int]
    shapes: Sequence[bytes]
    columns: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class StoredRows:
    location: Location
    values: list[str]
    """The SQL that gives each field."""

    @classmethod
    def of(cls, layer: Any) -> StoredRows | None:
        """Of a layer with no filter, selection or edit; None unless its file holds all of it."""
        provider, location = layer.dataProvider(), Location.of(layer.source())
        if layer.providerType() != "ogr" or provider.storageType() != "GPKG" or location is None:
            return None
        fields = list(layer.fields())
        is_stored = (
            layer.source().count("|") == bool(location.table)
            and location.path.is_file()
            and not layer.isEditable()
            and len(fields) == len(provider.fields())
            and all(one.type() in _CASTS for one in fields)
        )
        if not is_stored:
            return None
        return cls(location, [f"CAST(t.{quoted(f.name())} AS {_CASTS[f.type()]})" for f in fields])

    def blocks(self) -> Iterator[Block]:
        """Raises `sqlite3.Error` or `ValueError` for whatever is unusual."""
        with closing(sqlite3.connect(read_only_uri(self.location.path), 0.5, uri=True)) as database:
            table, geometry = self._table(database)
            values = ", ".join(["_rowid_", f"t.{quoted(geometry)}", *self.values])
            rows = database.execute(f"SELECT {values} FROM {quoted(table)} t ORDER BY 1")  # nosec B608
            while some := rows.fetchmany(BLOCK_ROWS):
                ids, blobs, *columns = zip(*some)
                yield Block(ids, list(map(geometry_wkb, blobs)), columns)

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
