"""Reading a shapefile's points and one-ring outlines straight from its parts.

The layouts are those of the ESRI Shapefile Technical Description (1998) and of dBASE III.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .blocks import BLOCK_ROWS, Block
from .fields import NUMBERS, TEXT

_HEADER_BYTES = 100
_MOST_BYTES = 1 << 24
"""That the shapes of one block may span."""
_POINTS, _POLYGONS = (1, 11, 21), (5, 15, 25)
"""Flat, with Z, and with M. Those follow all x and y."""
_POINT, _RING = struct.pack("<BI", 1, 1), struct.pack("<BII", 1, 3, 1)
"""How their WKB starts."""
_PARSERS = dict(zip(NUMBERS, (int, int, float)))


@dataclass(frozen=True)
class ShapefileRows:
    path: Path
    fields: Sequence[Any]
    is_utf8: bool

    def blocks(self) -> Iterator[Block]:
        """Raises `OSError` or `ValueError` for whatever is unusual."""
        index = np.frombuffer(self.path.with_suffix(".shx").read_bytes()[_HEADER_BYTES:], ">i4")
        starts, sizes = 2 * index.astype(np.int64).reshape(-1, 2).T
        with self.path.open("rb") as shapes, self.path.with_suffix(".dbf").open("rb") as table:
            record = self._record(table, len(starts))
            for first in range(0, len(starts), BLOCK_ROWS):
                rows = slice(first, first + BLOCK_ROWS)
                count = len(starts[rows])
                records = np.frombuffer(table.read(count * record.itemsize), record, count)
                if (records["f0"] != b" ").any():
                    raise ValueError("A row is marked as deleted.")
                columns = [
                    self._values(records[f"f{at}"], one) for at, one in enumerate(self.fields, 1)
                ]
                wkb = _shapes(shapes, starts[rows] + 8, sizes[rows])
                yield Block(range(first, first + count), wkb, columns)

    def _record(self, table: Any, count: int) -> np.dtype[Any]:
        """Read the table's header. A record starts with its mark of deletion."""
        rows, header_bytes, record_bytes = struct.unpack("<4xIHH20x", table.read(32).ljust(32))
        header = table.read(max(header_bytes - 32, 0))
        kinds, widths = header[11::32], header[16::32]
        record = np.dtype([("", f"S{width}") for width in (1, *widths[: len(self.fields)])])
        is_plain = set(kinds[: len(self.fields)]) <= set(b"CNF") and len(kinds) >= len(self.fields)
        if not is_plain or rows != count or record.itemsize != record_bytes:
            raise ValueError("The table is not laid out as its layer says.")
        return record

    def _values(self, cells: NDArray[np.bytes_], field: Any) -> list[Any]:
        if field.type() == TEXT:
            text = b"\0".join(cells.tolist()).decode("utf-8" if self.is_utf8 else "ascii")
            values = [one.strip(" ") or None for one in text.split("\0")]
            if len(values) != len(cells):
                raise ValueError("A text holds a NUL.")
            return values
        parse, texts = _PARSERS[field.type()], cells.tolist()
        if b"_" in cells.tobytes():
            raise ValueError("Python alone reads that as a number.")
        try:
            return list(map(parse, texts))
        except ValueError:
            return [parse(one) if one.strip(b" *") else None for one in texts]


def _shapes(file: Any, starts: NDArray[np.int64], sizes: NDArray[np.int64]) -> list[bytes | None]:
    first, last = int(starts.min()), int((starts + sizes).max())
    # An edited file may have its records out of order, and a damaged one anywhere.
    if first < _HEADER_BYTES or sizes.min() < 4 or last - first > _MOST_BYTES:
        raise ValueError("The records are not side by side.")
    file.seek(first)
    data = file.read(last - first)
    if len(data) < last - first:
        raise ValueError("The file is cut short.")
    words: NDArray[np.uint32] = np.ndarray((len(data) + 45,), "<u4", data + bytes(48), strides=(1,))
    starts = starts - first
    kind, parts, count = (words[starts + offset].astype(np.int64) for offset in (0, 36, 40))
    shapes: list[bytes | None] = [None] * len(starts)
    rows = np.flatnonzero(np.isin(kind, _POINTS) & (sizes >= 20))
    for row, at in zip(rows.tolist(), starts[rows].tolist()):
        shapes[row] = _POINT + data[at + 4 : at + 20]
    is_ring = np.isin(kind, _POLYGONS) & (parts == 1) & (count > 3) & (sizes >= 48 + 16 * count)
    rows, ends = np.flatnonzero(is_ring), starts + 48 + 16 * count
    for row, at, end in zip(rows.tolist(), starts[rows].tolist(), ends[rows].tolist()):
        shapes[row] = _RING + data[at + 40 : at + 44] + data[at + 48 : end]
    return shapes
