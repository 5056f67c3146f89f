"""A fingerprint of a layer's own fields and shapes, which shows whether it was edited."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..report.table import Table
from ..report.tables.slicing import taken_shapes
from .inserting import quoted

_EVENTS = ("insert", "update", "delete")


def digest(table: Table) -> str:
    """The same for a table as it is written and as it is read back. NULL is NaN, or no text."""
    found = hashlib.sha256()
    for column in table.columns:
        values, is_null = np.ma.getdata(column.values), np.ma.getmask(column.values)
        if values.dtype.kind in "fiub":
            # Adding zero turns -0.0, which SQLite does not keep, into 0.0.
            numbers = np.where(np.isfinite(values) & ~is_null, values + 0.0, np.inf)
            data = numbers.astype("<f8", copy=False).tobytes()
        else:
            data = "\0".join(np.ma.filled(column.values, "").tolist()).encode("utf-8", "replace")
        found.update(hashlib.sha256(data).digest())
    if table.shapes is not None:
        found.update(table.shapes.xy.astype("<f8").tobytes())
    return found.hexdigest()


def joined_digest(slices: Sequence[tuple[int, str]]) -> str:
    """A layer's digest, from the number of rows and the `digest` of each of its slices."""
    return " ".join([*(f"{rows}:{one}" for rows, one in slices[:-1]), slices[-1][1]])


def has_digest(table: Table, joined: str) -> bool:
    """Whether the table is the one whose slices had this `joined_digest`."""
    start, every = 0, np.arange(len(table))
    for word in joined.split():
        rows, _, wanted = word.rpartition(":")
        stop = start + int(rows) if rows else len(table)
        columns = [replace(one, values=one.values[start:stop]) for one in table.columns]
        shapes = None if table.shapes is None else taken_shapes(table.shapes, every[start:stop])
        if digest(Table(columns, shapes)) != wanted:
            return False
        start = stop
    return True


def watch(database: sqlite3.Connection, names: Iterable[str]) -> None:
    """Have SQLite note each of these layers that is written to, which spares reading the others."""
    database.execute("CREATE TABLE electriplan_written (layer TEXT NOT NULL)")
    for name in names:
        for event in _EVENTS:
            database.execute(
                f"CREATE TRIGGER {quoted(f'electriplan_{name}_{event}')} AFTER {event} "  # nosec B608
                f"ON {quoted(name)} WHEN '{name}' NOT IN (SELECT layer FROM electriplan_written) "
                f"BEGIN INSERT INTO electriplan_written VALUES ('{name}'); END"
            )


def is_unwritten(database: sqlite3.Connection, name: str) -> bool:
    """Whether a layer is still watched, and no row of it was written to."""
    triggers = database.execute("SELECT name FROM sqlite_master WHERE tbl_name = ?", (name,))
    if not {(f"electriplan_{name}_{event}",) for event in _EVENTS} <= set(triggers):
        return False
    return (name,) not in database.execute("SELECT layer FROM electriplan_written").fetchall()
