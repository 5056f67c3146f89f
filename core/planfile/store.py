"""Named arrays in a table of the plan file.

Each is one or more NumPy `.npy` files of consecutive rows, each of them a zlib stream.
"""

from __future__ import annotations

import io
import sqlite3
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files.archives import Arrays

_BYTES_A_ROW = 1 << 26
"""SQLite holds no value of over a gigabyte."""
_TRIED_BYTES = 1 << 12


def packed(arrays: Arrays) -> dict[str, bytes]:
    return {name: _stream(values) for name, values in arrays.items()}


def _stream(values: NDArray[Any]) -> bytes:
    file = io.BytesIO()
    np.save(file, values, allow_pickle=False)
    data = file.getbuffer()
    # Most floats take long to compress, and hardly shrink.
    tried = data[len(data) // 2 :][:_TRIED_BYTES]
    is_worth_it = len(tried) < _TRIED_BYTES or len(zlib.compress(tried, 1)) < len(tried) / 3
    return zlib.compress(data, int(is_worth_it))


class ArrayStore:
    """Makes the table, and fills it."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._parts = database, Counter[str]()
        database.execute(
            "CREATE TABLE electriplan_arrays (name TEXT NOT NULL, part INTEGER NOT NULL, "
            "data BLOB NOT NULL, PRIMARY KEY (name, part))"
        )

    def add(self, streams: Mapping[str, bytes]) -> None:
        """Add `packed` arrays. One whose name is there already continues that array."""
        for name, data in streams.items():
            for start in range(0, len(data), _BYTES_A_ROW):
                row = (name, self._parts[name], data[start : start + _BYTES_A_ROW])
                self._database.execute("INSERT INTO electriplan_arrays VALUES (?, ?, ?)", row)
                self._parts[name] += 1


def stored_arrays(database: sqlite3.Connection, prefix: str = "") -> Arrays:
    """Those whose names start with the `prefix`."""
    parts, arrays = defaultdict(list), {}
    query = "SELECT name, data FROM electriplan_arrays WHERE name GLOB ? ORDER BY name, part"
    for name, data in database.execute(query, (prefix + "*",)):
        parts[name].append(data)
    for name in list(parts):
        try:
            slices = list(_unpacked(parts.pop(name)))
        except zlib.error as error:
            raise ValueError(f"array '{name}' fails its checksum") from error
        arrays[name] = slices[0] if len(slices) == 1 else np.concatenate(slices)
    return arrays


def _unpacked(parts: list[bytes]) -> Iterator[NDArray[Any]]:
    """A stream may take several parts, but always starts one."""
    stream, chunks = zlib.decompressobj(), []
    for data in parts:
        chunks.append(stream.decompress(data))
        if stream.eof:
            yield np.load(io.BytesIO(b"".join(chunks)), allow_pickle=False)
            stream, chunks = zlib.decompressobj(), []
    if chunks:
        raise zlib.error("The last stream is cut short.")
