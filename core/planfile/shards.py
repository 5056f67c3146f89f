"""A slice of a layer as a small database of its own, which any process can write."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from ..arrays import FloatArray
from ..errors import OutputError
from ..geometry.frame import Frame
from ..geometry.shapes import Kind, Shapes
from ..progress import Progress
from ..report.table import Table
from ..report.tables.sampling import sample_rows
from ..report.tables.slicing import Slice
from .inserting import bound, insert_columns
from .pages import database_pages

_BLOCK_ROWS = 4096
_MOST_LAID_OUT = 100_000
"""Rows whose pages are made in memory at once."""


@dataclass(frozen=True)
class Encoding:
    """What all slices of a layer share."""

    title: str
    """As an error names the file."""
    frame: Frame | None
    """The plane of the shapes; None if they are in `crs` already."""
    crs: str
    srs_id: int
    note: Callable[[Table, Table], Any] | None = None
    """Takes what the caller needs from a slice, given as it was made and in `crs`."""


@dataclass(frozen=True)
class Shard:
    """Its table `slice` has the fields c0, c1 and so on: the geometry, if any, and the others."""

    path: Path
    rows: int
    sample: Table
    boxes: NDArray[np.float32]
    """Each shape's least x, greatest x, least y and greatest y."""
    corners: FloatArray
    """The exact least and greatest x and y of all shapes; no rows if there are none."""
    note: Any


@dataclass(frozen=True)
class ShardOrder:
    path: Path
    make: Slice
    passed: Iterable[Sequence[Any]] | None
    """Further values for each row."""
    encoding: Encoding
    is_slice: bool
    """Whether it is one of several. Then only a sample of it is kept."""


@contextmanager
def reporting(title: str) -> Iterator[None]:
    """Turn SQLite's failures, such as a full disk, into an error that names the output."""
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise OutputError(f"{title} cannot be written: {error}.") from error


def write_shard(order: ShardOrder, progress: Progress) -> Shard:
    table, encoding = order.make(), order.encoding
    shapes = table.shapes
    if shapes and encoding.frame is not None:
        shapes = _in_crs(shapes, encoding.frame, encoding.crs, progress)
    boxes = _boxes(shapes) if shapes else np.empty((0, 4))
    with reporting(encoding.title):
        order.path.unlink(missing_ok=True)
        is_small = 0 < len(table) <= _MOST_LAID_OUT
        if is_small:
            order = replace(order, passed=list(islice(order.passed or (), len(table))))
        if len(table) and not (is_small and _lay_out(order, table, shapes, boxes)):
            _insert(order.path, _blocks(table, shapes, boxes, order, progress))
    xy = shapes.xy if shapes else np.empty((0, 2))
    return Shard(
        order.path,
        len(table),
        sample_rows(table) if order.is_slice else table,
        boxes.astype(np.float32),
        np.array([[one.min(), one.max()] for one in xy.T]).T if len(xy) else xy,
        encoding.note(table, Table(table.columns, shapes)) if encoding.note else None,
    )


def _lay_out(order: ShardOrder, table: Table, shapes: Shapes | None, boxes: FloatArray) -> bool:
    """Write the file the quick way; whether its rows allow that."""
    columns: list[Any] = [*(one.values for one in table.columns), *zip(*order.passed or ())]
    if shapes:
        if not _is_regular(shapes):
            return False
        columns.insert(0, _regular_blobs(shapes, boxes, order.encoding.srs_id))
    if pages := database_pages("slice", columns):
        with order.path.open("wb") as file:
            file.writelines(pages)
    return bool(pages)


def _insert(path: Path, blocks: Iterable[list[Sequence[Any]]]) -> None:
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        for columns in blocks:
            names = ", ".join(f"c{at}" for at in range(len(columns)))
            database.execute(f"CREATE TABLE IF NOT EXISTS slice ({names})")
            insert_columns(database, "slice", columns)
        database.commit()


def _in_crs(shapes: Shapes, frame: Frame, crs: str, progress: Progress) -> Shapes:
    """Segments share their ends, and finding those that do costs less than projecting them."""
    xy, place = shapes.xy, np.arange(len(shapes.xy))
    if shapes.kind is Kind.LINE:
        distinct, place = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
        xy = np.column_stack([distinct.real, distinct.imag])
    parts = []
    for start in range(0, len(xy), 50 * _BLOCK_ROWS):
        progress.check()
        parts.append(frame.from_metres(xy[start : start + 50 * _BLOCK_ROWS], crs))
    return shapes.moved_to(np.concatenate(parts)[place])


def _blocks(
    table: Table, shapes: Shapes | None, boxes: FloatArray, order: ShardOrder, progress: Progress
) -> Iterator[list[Sequence[Any]]]:
    """The columns of some thousands of rows at a time."""
    passed = iter(order.passed or ())
    shape_blocks = shapes.blocks(_BLOCK_ROWS) if shapes else None
    for start in range(0, len(table), _BLOCK_ROWS):
        progress.step(start / len(table))
        rows = slice(start, start + _BLOCK_ROWS)
        columns: list[Sequence[Any]] = [bound(one.values[rows]) for one in table.columns]
        if shape_blocks:
            columns.insert(0, _blobs(next(shape_blocks), boxes[rows], order.encoding.srs_id))
        yield [*columns, *zip(*islice(passed, len(columns[0])))]


def _boxes(shapes: Shapes) -> FloatArray:
    if shapes.kind is Kind.POINT:
        return shapes.xy[:, [0, 0, 1, 1]]
    first_path = np.cumsum(shapes.shape_sizes) - shapes.shape_sizes
    start = (np.cumsum(shapes.path_sizes) - shapes.path_sizes)[first_path]
    ends = (np.minimum, np.maximum)
    return np.column_stack([end.reduceat(one, start) for one in shapes.xy.T for end in ends])


def _blobs(shapes: Shapes, boxes: FloatArray, srs_id: int) -> list[bytearray]:
    """GeoPackage geometries, as bytearrays: `sqlite3` looks for an adapter for each `bytes`."""
    if _is_regular(shapes):
        matrix = _regular_blobs(shapes, boxes, srs_id)
        data, size = bytearray(matrix.tobytes()), matrix.shape[1]
        return [data[at : at + size] for at in range(0, len(data), size)]
    headers = map(bytes, _headers(shapes, boxes, srs_id))
    return [bytearray(header + wkb) for header, wkb in zip(headers, shapes.wkb())]


def _is_regular(shapes: Shapes) -> bool:
    """Whether they are points, or lines with as many vertices each."""
    return shapes.kind is not Kind.POLYGON and not np.ptp(shapes.path_sizes)


def _regular_blobs(shapes: Shapes, boxes: FloatArray, srs_id: int) -> NDArray[np.uint8]:
    start = struct.pack("<BI", 1, shapes.kind)
    start += struct.pack("<I", shapes.path_sizes[0]) * (shapes.kind is Kind.LINE)
    vertices = _bytes(shapes.xy.reshape(len(shapes), -1))
    return np.hstack([_headers(shapes, boxes, srs_id), _repeated(start, len(shapes)), vertices])


def _headers(shapes: Shapes, boxes: FloatArray, srs_id: int) -> NDArray[np.uint8]:
    """Little-endian, and with an envelope for all but points."""
    is_point = shapes.kind is Kind.POINT
    start = _repeated(b"GP\0" + struct.pack("<Bi", 0b01 if is_point else 0b11, srs_id), len(shapes))
    return start if is_point else np.hstack([start, _bytes(boxes)])


def _repeated(data: bytes, count: int) -> NDArray[np.uint8]:
    return np.broadcast_to(np.frombuffer(data, np.uint8), (count, len(data)))


def _bytes(numbers: FloatArray) -> NDArray[np.uint8]:
    data = np.frombuffer(numbers.astype("<f8").tobytes(), np.uint8)
    return data.reshape(len(numbers), 8 * numbers.shape[1])
