"""Named arrays in a table of the plan file, each as a compressed NumPy `.npy` file."""

from __future__ import annotations

import io
import sqlite3
import zlib
from collections import defaultdict

import numpy as np

from ..files.archives import Arrays

_BYTES_A_ROW = 1 << 26
"""SQLite holds no value of over a gigabyte."""


def store_arrays(database: sqlite3.Connection, arrays: Arrays) -> None:
    database.execute(
        "CREATE TABLE electriplan_arrays (name TEXT NOT NULL, part INTEGER NOT NULL, "
        "data BLOB NOT NULL, PRIMARY KEY (name, part))"
    )
    for name, values in arrays.items():
        file = io.BytesIO()
        np.save(file, values, allow_pickle=False)
        data = zlib.compress(file.getbuffer(), 1)
        for part, start in enumerate(range(0, len(data), _BYTES_A_ROW)):
            row = (name, part, data[start : start + _BYTES_A_ROW])
            database.execute("INSERT INTO electriplan_arrays VALUES (?, ?, ?)", row)


def stored_arrays(database: sqlite3.Connection, prefix: str = "") -> Arrays:
    """Those whose names start with the `prefix`."""
    parts, arrays = defaultdict(list), {}
    query = "SELECT name, data FROM electriplan_arrays WHERE name GLOB ? ORDER BY name, part"
    for name, data in database.execute(query, (prefix + "*",)):
        parts[name].append(data)
    for name in list(parts):
        try:
            file = io.BytesIO(zlib.decompress(b"".join(parts.pop(name))))
        except zlib.error as error:
            raise ValueError(f"array '{name}' fails its checksum") from error
        arrays[name] = np.load(file, allow_pickle=False)
    return arrays
