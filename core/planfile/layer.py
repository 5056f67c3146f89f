"""A GeoPackage's layer as columns and shapes, whoever edited it last."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..arrays import IntArray
from ..errors import InputError
from ..geometry.shapes import Kind, Shapes
from ..geometry.wkb import parts_of
from ..wording import sentence
from .inserting import quoted

_HEADER_BYTES = {
    bytes([envelope << 1 | others]): 8 + size
    for envelope, size in enumerate((0, 32, 48, 48, 64))
    for others in (0, 0x01, 0x10, 0x11)
}
"""By the byte of flags, which also gives the byte order and says whether the shape is empty."""
_KINDS = {"POINT": Kind.POINT, "LINESTRING": Kind.LINE, "POLYGON": Kind.POLYGON}
_WHOLE = ("INT", "INTEGER", "MEDIUMINT", "SMALLINT", "TINYINT", "BOOLEAN")
_REAL = ("REAL", "DOUBLE", "FLOAT")


@dataclass(frozen=True)
class Layer:
    """`layer["cluster_id"]` is a masked array, with NULL masked. Rows are in the order of `fid`."""

    title: str
    """As messages name it."""
    fid: IntArray
    types: dict[str, str]
    """Each field's SQL type, in the layer's order."""
    cells: dict[str, Sequence[Any]]
    """Each field's values as SQLite holds them, with None for NULL."""
    kind: Kind | None
    blobs: Sequence[Any]

    def __len__(self) -> int:
        return len(self.fid)

    def __contains__(self, field: str) -> bool:
        return field.lower() in map(str.lower, self.cells)

    @property
    def names(self) -> list[str]:
        return list(self.cells)

    def __getitem__(self, field: str) -> NDArray[Any]:
        """Integers, floats or text, as the field is declared."""
        sql_type = self.types[self._name(field)].upper()
        if sql_type in _WHOLE:
            return self.integers(field)
        if sql_type in _REAL:
            return self.numbers(field)
        values = self.values(field)
        texts = np.array(["" if value is None else str(value) for value in values], dtype=str)
        return np.ma.masked_array(texts, [value is None for value in values])

    def values(self, field: str) -> Sequence[Any]:
        return self.cells[self._name(field)]

    def numbers(self, field: str) -> NDArray[Any]:
        """Floats, with NaN under the mask. Text is read if it is a plain number."""
        values = self.values(field)
        if not set(map(type, values)) <= {int, float, type(None)}:
            values = [self._number(field, at, value) for at, value in enumerate(values)]
        numbers = np.array(values, dtype=float)
        return np.ma.masked_array(numbers, np.isnan(numbers))

    def integers(self, field: str) -> NDArray[Any]:
        """Whole numbers, with 0 under the mask."""
        values = self.values(field)
        if set(map(type, values)) <= {int, type(None)}:
            whole = np.array([value or 0 for value in values], dtype=np.int64)
            return np.ma.masked_array(whole, [value is None for value in values])
        numbers = self.numbers(field)
        filled = np.ma.filled(numbers, 0.0)
        wrong = (filled != np.round(filled)) | ~(np.abs(filled) < 2.0**53)
        if wrong.any():
            raise self.refusal(field, int(wrong.argmax()), "give a whole number")
        return np.ma.masked_array(filled.astype(np.int64), np.ma.getmaskarray(numbers))

    def refusal(self, field: str, at: int, cure: str) -> InputError:
        """The error for the value in row `at`."""
        value = self.values(field)[at]
        held = "is empty" if value is None else f"holds '{str(value)[:40]}'"
        return InputError(
            f"Field '{field}' of {self.title} {held} in feature {self.fid[at]}; {cure}."
        )

    @cached_property
    def shapes(self) -> Shapes | None:
        """One for each row, in the file's CRS; None for a plain table."""
        if self.kind is None:
            return None
        regular = _regular_shapes(self.blobs, self.kind)
        if regular is not None and np.isfinite(regular.xy).all():
            return regular
        shapes = []
        for fid, blob in zip(self.fid.tolist(), self.blobs):
            parts = _parts(blob)
            if [kind for kind, _ in parts] != [self.kind] or not np.isfinite(parts[0][1][0]).all():
                raise InputError(
                    f"Feature {fid} of {self.title} is not one flat {self.kind.name.lower()}; "
                    "draw it again, or delete it."
                )
            shapes.append(parts[0][1])
        return Shapes.from_paths(self.kind, shapes)

    def _name(self, field: str) -> str:
        for name in self.cells:
            if name.lower() == field.lower():
                return name
        raise InputError(
            f"{sentence(self.title)} has lost its field '{field}'; if it was renamed, give it its "
            "name back, or else go back to a copy of the file that has it."
        )

    def _number(self, field: str, at: int, value: Any) -> float | None:
        if value is None or (isinstance(value, str) and not value.strip()):
            return None
        try:
            return float(value)
        except ValueError:
            raise self.refusal(field, at, "give a number, or leave it empty") from None


def read_layer(database: sqlite3.Connection, name: str, title: str) -> Layer:
    run, table = database.execute, quoted(name)
    columns = run(f"PRAGMA table_info({table})").fetchall()
    geometry, type_name = run(
        "SELECT column_name, geometry_type_name FROM gpkg_geometry_columns "
        "WHERE lower(table_name) = ?",
        (name.lower(),),
    ).fetchone() or (None, "")
    limits.FEATURES.check(run(f"SELECT count(*) FROM {table}").fetchone()[0], title)  # nosec B608
    rows = run(f"SELECT _rowid_, * FROM {table} ORDER BY 1").fetchall()  # nosec B608
    fid, *values = zip(*rows) if rows else [()] * (len(columns) + 1)
    cells = {column[1]: held for column, held in zip(columns, values) if not column[5]}
    blobs = cells.pop(geometry, ())
    return Layer(
        title,
        np.array(fid, dtype=np.int64),
        {column[1]: column[2] for column in columns if column[1] in cells},
        dict(cells),
        _KINDS.get(type_name.upper().removeprefix("MULTI")),
        blobs,
    )


def _regular_shapes(blobs: Sequence[Any], kind: Kind) -> Shapes | None:
    """Points or two-point lines at once, if all are laid out as this package writes them."""
    is_point = kind is Kind.POINT
    start = 8 if is_point else 40
    head = struct.pack("<BI", 1, kind) + struct.pack("<I", 2) * (not is_point)
    size = start + len(head) + (16 if is_point else 32)
    if kind is Kind.POLYGON or not all(type(one) is bytes and len(one) == size for one in blobs):
        return None
    data = np.frombuffer(b"".join(blobs), np.uint8).reshape(-1, size)
    if (data[:, start : start + len(head)] != list(head)).any():
        return None
    xy = data[:, start + len(head) :].copy().view("<f8")
    return Shapes.points(xy) if is_point else Shapes.lines(xy.reshape(-1, 2, 2))


def geometry_wkb(blob: Any) -> bytes:
    """A GeoPackage geometry without its header; no bytes for NULL."""
    if blob is None:
        return b""
    if type(blob) is not bytes or blob[:2] != b"GP" or blob[3:4] not in _HEADER_BYTES:
        raise ValueError("It is no standard GeoPackage geometry.")
    return blob[_HEADER_BYTES[blob[3:4]] :]


def _parts(blob: Any) -> list[Any]:
    """None of a geometry that is missing, empty, damaged or not flat."""
    try:
        wkb = geometry_wkb(blob)
        code = struct.unpack_from("<I" if wkb[0] else ">I", wkb, 1)[0]
        if code in (1001, 2001, 3001):
            # A point from a GPS has a height, which follows its x and y.
            wkb, code = wkb[:1] + struct.pack("<I" if wkb[0] else ">I", 1) + wkb[5:], 1
        return parts_of(wkb) if code <= 6 else []
    except (TypeError, LookupError, ValueError, struct.error, RecursionError):
        return []
