"""Putting columns into an SQLite table as fast as Python's `sqlite3` allows."""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_VALUES = 999
"""In one statement, for any SQLite."""


def quoted(name: str) -> str:
    """A table's or a field's name as SQL takes it, whatever it holds."""
    return '"' + name.replace('"', '""') + '"'


def bound(values: NDArray[Any]) -> list[Any]:
    """A column's values, with NaN for NULL: SQLite stores it so, and None binds far more slowly."""
    data, is_null = np.ma.getdata(values), np.ma.getmask(values)
    if data.dtype.kind == "f":
        return list(np.where(np.isinf(data) | is_null, np.nan, data).tolist())
    data = data.astype(np.int8) if data.dtype.kind == "b" else data
    if is_null.any():
        data = data.astype(object)
        data[is_null] = math.nan
    return list(data.tolist())


def insert_columns(
    database: sqlite3.Connection, target: str, columns: Sequence[Sequence[Any]]
) -> None:
    """Add rows, many to a statement. `target` is a quoted table, with or without its fields."""
    width = len(columns)
    flat: list[Any] = [None] * (width * len(columns[0]))
    for at, column in enumerate(columns):
        flat[at::width] = column
    step = max(_MOST_VALUES // width, 1) * width
    whole = len(flat) // step * step

    def statement(values: int) -> str:
        rows = ",".join([f"({','.join('?' * width)})"] * (values // width))
        return f"INSERT INTO {target} VALUES {rows}"  # nosec B608

    if whole:
        database.executemany(
            statement(step), (flat[at : at + step] for at in range(0, whole, step))
        )
    database.executemany(statement(width), zip(*[iter(flat[whole:])] * width))
