"""Filling an empty SQLite R*Tree at once, which is many times faster than row by row.

The nodes are packed by the sort-tile-recursive method.
Their layout is that of SQLite's `rtree.c`.
"""

from __future__ import annotations

import math
import sqlite3
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import IntArray
from ..progress import SILENT, Progress
from .inserting import insert_columns, quoted

_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_OUTWARDS = np.array([-np.inf, np.inf] * 2, dtype=np.float32)
_ROOT = 1
_BLOCK_ROWS = 65_536


def fill_rtree(
    database: sqlite3.Connection,
    name: str,
    boxes: NDArray[Any],
    ids: IntArray | None = None,
    progress: Progress = SILENT,
) -> None:
    """Index rows by their least x, greatest x, least y and greatest y.

    Their `ids` ascend, and are 1, 2 and so on if none are given.
    """
    try:
        database.execute(f"DELETE FROM {quoted(name + '_rowid')}")  # nosec B608
    except sqlite3.OperationalError:
        # An SQLite in defensive mode lets nobody write the nodes.
        for rows in _blocks(len(boxes), progress):
            columns = [_ids(ids, rows).tolist(), *_widened(boxes[rows]).T.tolist()]
            insert_columns(database, quoted(name), columns)
        return
    depth, free = 0, _ROOT + 1
    while len(boxes):
        owner, above = _add_level(database, name, boxes, ids, depth, free, progress)
        table = quoted(f"{name}_{'parent' if depth else 'rowid'}")
        for rows in _blocks(len(boxes), progress):
            insert_columns(database, table, [_ids(ids, rows).tolist(), owner[rows].tolist()])
        boxes, ids = above, free + np.arange(len(above))
        depth, free = depth + 1, free + len(above)


def _add_level(
    database: sqlite3.Connection,
    name: str,
    boxes: NDArray[Any],
    ids: IntArray | None,
    depth: int,
    free: int,
    progress: Progress,
) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
    """Write nodes, numbered from `free`: strips from west to east, each cut from south to north.

    Returns each box's node, and the nodes' own boxes; none if the level is the root.
    """
    table = quoted(f"{name}_node")
    (size,) = database.execute(f"SELECT length(data) FROM {table}").fetchone()  # nosec B608
    most = (size - 4) // _CELL.itemsize
    is_root, width = len(boxes) <= most, most * math.ceil(math.sqrt(len(boxes) / most))
    order, owner, above = np.argsort(boxes[:, 0]), np.empty(len(boxes), np.int32), []
    for start in range(0, len(boxes), width):
        progress.check()
        rows = order[start : start + width]
        rows = rows[np.argsort(boxes[rows, 2])]
        cells, box = np.empty(len(rows), _CELL), _widened(boxes[rows])
        cells["id"], cells["box"] = _ids(ids, rows), box
        first, starts = _ROOT if is_root else free + start // most, range(0, len(rows), most)
        owner[rows] = first + np.arange(len(rows)) // most
        low, high = np.minimum.reduceat(box, starts), np.maximum.reduceat(box, starts)
        above.append(np.where(_OUTWARDS < 0, low, high))
        nodes = (
            struct.pack(">HH", depth * is_root, len(some)) + some.tobytes().ljust(size - 4, b"\0")
            for some in (cells[at : at + most] for at in starts)
        )
        query = f"INSERT OR REPLACE INTO {table} VALUES (?, ?)"  # nosec B608
        database.executemany(query, enumerate(nodes, first))
    return owner, above[0][:0] if is_root else np.concatenate(above)


def _widened(boxes: NDArray[Any]) -> NDArray[np.float32]:
    """In single precision, and still round all that they held."""
    return np.asarray(np.nextafter(boxes.astype(np.float32), _OUTWARDS))


def _ids(ids: IntArray | None, rows: IntArray) -> IntArray:
    return rows + 1 if ids is None else ids[rows]


def _blocks(count: int, progress: Progress) -> Iterator[IntArray]:
    for start in range(0, count, _BLOCK_ROWS):
        progress.check()
        yield np.arange(start, min(start + _BLOCK_ROWS, count))
