"""Writing a GeoPackage 1.2 in bulk with SQLite alone: https://www.geopackage.org/spec120/"""

from __future__ import annotations

import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ..geometry.frame import WGS84
from ..geometry.projection import describe, registration
from ..geometry.shapes import Kind
from ..progress import Progress
from .inserting import insert_columns, quoted
from .rtree import fill_rtree
from .shards import Shard, reporting

Fields = Sequence[tuple[str, str]]
"""Each field's name and SQL type."""

KEY, GEOMETRY = "fid", "geom"
_APPLICATION_ID, _VERSION = 0x47504B47, 10200
_OWN_SRS_ID = 100_000
_ROWS_UNSYNCED = 200_000
"""So that a large file's last wait for the disk is short, and no cancel has to sit it out."""
_STEPS_UNCHECKED = 5_000_000
"""Of SQLite's machine, between two looks for a cancel."""
_GEOMETRY_TYPES = {Kind.POINT: "POINT", Kind.LINE: "LINESTRING", Kind.POLYGON: "POLYGON"}
_SCHEMA = """
CREATE TABLE gpkg_spatial_ref_sys (
  srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
  organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
  table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
  description TEXT DEFAULT '',
  last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER,
  CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
  table_name TEXT NOT NULL, column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
  srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT NULL,
  CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name),
  CONSTRAINT uk_gc_table_name UNIQUE (table_name),
  CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name),
  CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_extensions (
  table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL,
  scope TEXT NOT NULL, CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name));
CREATE TABLE gpkg_ogr_contents (
  table_name TEXT NOT NULL PRIMARY KEY, feature_count INTEGER DEFAULT NULL);
INSERT INTO gpkg_spatial_ref_sys VALUES
  ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
"""
_HAS_SHAPE = "(NEW.geom NOTNULL AND NOT ST_IsEmpty(NEW.geom))"
_LACKS_SHAPE = "(NEW.geom ISNULL OR ST_IsEmpty(NEW.geom))"
_INDEX_NEW = (
    "INSERT OR REPLACE INTO {index} VALUES (NEW.fid, ST_MinX(NEW.geom), ST_MaxX(NEW.geom), "
    "ST_MinY(NEW.geom), ST_MaxY(NEW.geom));"
)
_FORGET_OLD = "DELETE FROM {index} WHERE id = OLD.fid;"
_TRIGGERS = {
    "insert": ("INSERT", _HAS_SHAPE, _INDEX_NEW),
    "update1": ("UPDATE OF geom", f"OLD.fid = NEW.fid AND {_HAS_SHAPE}", _INDEX_NEW),
    "update2": ("UPDATE OF geom", f"OLD.fid = NEW.fid AND {_LACKS_SHAPE}", _FORGET_OLD),
    "update3": ("UPDATE", f"OLD.fid != NEW.fid AND {_HAS_SHAPE}", _FORGET_OLD + _INDEX_NEW),
    "update4": (
        "UPDATE",
        f"OLD.fid != NEW.fid AND {_LACKS_SHAPE}",
        "DELETE FROM {index} WHERE id IN (OLD.fid, NEW.fid);",
    ),
    "delete": ("DELETE", "OLD.geom NOTNULL", _FORGET_OLD),
}
"""Event, condition and action of the standard's triggers, which keep a spatial index true."""


@contextmanager
def open_geopackage(path: Path, crs: str, title: str) -> Iterator[GeoPackageWriter]:
    """A writer of a staged file, which the caller discards if this fails. Errors name the `title`.

    A file that is there already gets further layers.
    """
    with reporting(title), closing(sqlite3.connect(path, check_same_thread=False)) as database:
        database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        with tempfile.TemporaryDirectory(prefix=".shards-", dir=path.parent) as folder:
            yield GeoPackageWriter(database, crs, title, Path(folder))
        _sync(database)


def _sync(database: sqlite3.Connection) -> None:
    """Wait until all that was written is on the disk, which takes a change to commit."""
    database.commit()
    database.executescript(
        f"PRAGMA synchronous = FULL; PRAGMA user_version = {_VERSION}; PRAGMA synchronous = OFF"
    )


class GeoPackageWriter:
    """Adds layers that all have one CRS; with no `crs`, only plain tables."""

    def __init__(self, database: sqlite3.Connection, crs: str, title: str, folder: Path) -> None:
        self.database, self.crs, self.title = database, crs, title
        self._shard_paths = (folder / str(number) for number in count())
        if not database.execute("SELECT 1 FROM sqlite_master").fetchall():
            database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            database.executescript(_SCHEMA)
            self._register(WGS84)
        self.srs_id = self._register(crs) if crs else -1

    def shard_path(self) -> Path:
        """A new place for a shard, on the same disk."""
        return next(self._shard_paths)

    def _register(self, crs: str) -> int:
        code, definition = registration(crs)
        srs_id = code or _OWN_SRS_ID
        self.database.execute(
            "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
            (describe(crs).name, srs_id, "EPSG" if code else "NONE", srs_id, definition),
        )
        return srs_id

    def add_table(self, name: str, fields: Fields, rows: Iterable[Sequence[Any]]) -> None:
        """A small table with no geometry."""
        columns, target = list(zip(*rows)), self._create(name, fields, None)
        if columns:
            insert_columns(self.database, target, columns)
        self._list(name, None, len(columns[0]) if columns else 0, [None] * 4)

    def add_shards(
        self, name: str, fields: Fields, shards: list[Shard], progress: Progress
    ) -> None:
        """A layer of these shards' rows. It uses up the list and the files.

        A field named `fid` is the key, and must ascend.
        """
        shapes, rows = shards[0].sample.shapes, sum(one.rows for one in shards)
        kind, extent = None if shapes is None else shapes.kind, [None] * 4
        if len(corners := np.concatenate([one.corners for one in shards])):
            extent = [*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist()]
        target = self._create(name, fields, kind)
        boxes, done = np.empty((rows * (kind is not None), 4), np.float32), 0
        self.database.set_progress_handler(progress.is_cancelled, _STEPS_UNCHECKED)
        while shards:
            progress.check()
            shard = shards.pop(0)
            if shard.rows:
                self._copy(shard.path, target, len(fields) + (kind is not None))
            boxes[done : done + len(shard.boxes)] = shard.boxes
            if (done + shard.rows) // _ROWS_UNSYNCED > done // _ROWS_UNSYNCED:
                _sync(self.database)
            done += shard.rows
        if len(boxes):
            ids = None
            if any(field.lower() == KEY for field, _ in fields):
                keys = self.database.execute(f"SELECT {KEY} FROM {quoted(name)} ORDER BY 1")  # nosec B608
                ids = np.fromiter((key for (key,) in keys), np.int64, rows)
            fill_rtree(self.database, f"rtree_{name}_{GEOMETRY}", boxes, ids, progress)
        self.database.set_progress_handler(None, 0)
        self._list(name, kind, rows, extent)

    def _copy(self, shard: Path, target: str, width: int) -> None:
        values = ", ".join(f"c{at}" for at in range(width))
        self.database.commit()
        self.database.execute("ATTACH ? AS shard", (str(shard),))
        self.database.execute(f"INSERT INTO main.{target} SELECT {values} FROM shard.slice")  # nosec B608
        self.database.commit()
        self.database.execute("DETACH shard")
        shard.unlink()

    def _create(self, name: str, fields: Fields, kind: Kind | None) -> str:
        """Make the empty table, and return it with its fields as an INSERT names them."""
        fields = [*([] if kind is None else [(GEOMETRY, _GEOMETRY_TYPES[kind])]), *fields]
        columns = [f"{KEY} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"]
        columns += [f"{quoted(one)} {sql_type}" for one, sql_type in fields if one.lower() != KEY]
        self.database.execute(f"CREATE TABLE {quoted(name)} ({', '.join(columns)})")
        if kind is not None:
            index = quoted(f"rtree_{name}_{GEOMETRY}")
            self.database.execute(
                f"CREATE VIRTUAL TABLE {index} USING rtree(id, minx, maxx, miny, maxy)"
            )
        return f"{quoted(name)} ({', '.join(quoted(one) for one, _ in fields)})"

    def _list(self, name: str, kind: Kind | None, rows: int, extent: Sequence[Any]) -> None:
        run = self.database.execute
        data_type, srs_id = ("attributes", 0) if kind is None else ("features", self.srs_id)
        run(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, "
            "max_y, srs_id) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (name, data_type, name, *extent, srs_id),
        )
        # GDAL's own count, without which QGIS reads a whole layer to open it.
        run("INSERT INTO gpkg_ogr_contents VALUES (?, ?)", (name, rows))
        literal = name.replace("'", "''")
        for event, sign in (("insert", "+"), ("delete", "-")):
            run(
                f"CREATE TRIGGER {quoted(f'trigger_{event}_feature_count_{name}')} AFTER {event} "  # nosec B608
                f"ON {quoted(name)} BEGIN UPDATE gpkg_ogr_contents SET feature_count = "
                f"feature_count {sign} 1 WHERE lower(table_name) = lower('{literal}'); END"
            )
        if kind is not None:
            self._declare_geometry(name, kind)

    def _declare_geometry(self, name: str, kind: Kind) -> None:
        run, index = self.database.execute, f"rtree_{name}_{GEOMETRY}"
        run(
            "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)",
            (name, GEOMETRY, _GEOMETRY_TYPES[kind], self.srs_id),
        )
        run(
            "INSERT INTO gpkg_extensions VALUES (?, ?, 'gpkg_rtree_index', "
            "'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')",
            (name, GEOMETRY),
        )
        for title, (event, condition, action) in _TRIGGERS.items():
            run(
                f"CREATE TRIGGER {quoted(f'{index}_{title}')} AFTER {event} ON {quoted(name)} "
                f"WHEN {condition} BEGIN {action.format(index=quoted(index))} END"
            )
