"""Columns as an SQLite file of one table, laid out by NumPy: https://www.sqlite.org/fileformat.html

Python's `sqlite3` takes ten times as long to pass the values on one by one. SQLite only ever reads
such a file, to copy its rows, so nothing is packed tightly: every number has eight bytes, and every
varint a fixed width.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, IntArray

_PAGE = 65_536
_LONGEST_CELL = 60_000
"""A longer row would spill into further pages."""
_MOST_LEAVES = 6000
"""That one root page can point to."""
_INTEGER, _FLOAT, _BLOB, _TEXT = 6, 7, 12, 13
"""Serial types. SQLite reads a float that is NaN as NULL."""
_LEAF, _INTERIOR = 13, 5
_SIZE_BYTES, _ROWID_BYTES = 3, 4


@dataclass(frozen=True)
class _Numbers:
    bits: IntArray
    is_float: BoolArray | bool


@dataclass(frozen=True)
class _Strings:
    """Texts or blobs, as ranges of the bytes in `data`."""

    data: NDArray[np.uint8]
    start: IntArray
    size: IntArray
    serial_type: IntArray


_Cells = Union[_Numbers, _Strings]


def database_pages(table: str, columns: Sequence[Any]) -> list[bytes] | None:
    """The file's pages; None where a row is too long, or a list mixes numbers and text.

    The fields are c0, c1 and so on. A column is an array, masked or not, a matrix of bytes with a
    blob in each row, or a list of plain values.
    """
    encoded = {f"c{at}": _encoded(one) for at, one in enumerate(columns)}
    numbers = {name: one for name, one in encoded.items() if isinstance(one, _Numbers)}
    strings = {name: one for name, one in encoded.items() if isinstance(one, _Strings)}
    if len(numbers) + len(strings) < len(columns):
        return None
    heads = _heads(len(columns[0]), list(numbers.values()), list(strings.values()))
    sizes = heads.size + sum(one.size for one in strings.values())
    if sizes.max() > _LONGEST_CELL:
        return None
    ends = np.cumsum(sizes)
    cells, free = np.empty(ends[-1], np.uint8), ends - sizes
    for one in (heads, *strings.values()):
        _copy(one, cells, free)
        free = free + one.size
    leaves, last_rows = _leaves(cells, np.append(0, ends))
    if len(leaves) > _MOST_LEAVES:
        return None
    # The schema is page 1 and the root page 2, which a single leaf is itself.
    pages = leaves if len(leaves) == 1 else [_root(last_rows), *leaves]
    return [_first_page(table, [*numbers, *strings], 1 + len(pages)), *pages]


def _encoded(column: Any) -> _Cells | None:
    if not isinstance(column, np.ndarray):
        return _of_list(column)
    values, is_null, rows = np.ma.getdata(column), np.ma.getmask(column), np.arange(len(column))
    if values.ndim == 2:
        size = np.full(len(values), values.shape[1])
        return _Strings(values.ravel(), rows * size, size, _BLOB + 2 * size)
    if values.dtype.kind == "f":
        floats = np.where(np.isinf(values) | is_null, np.nan, values.astype(float, copy=False))
        return _Numbers(floats.view(np.int64), True)
    if values.dtype.kind in "iub":
        return _whole(values.astype(np.int64, copy=False), is_null)
    if values.dtype.kind == "U":
        codes = np.ascontiguousarray(values).view(np.uint32).reshape(len(values), -1)
        if 0 < codes.max(initial=0) < 128:
            data, size = codes.astype(np.uint8), np.zeros(len(values), dtype=np.int64)
            for place, is_used in enumerate((data != 0).T, 1):
                size[is_used] = place
            return _texts(data.ravel(), rows * data.shape[1], size, is_null)
    return _of_list(column.tolist())


def _of_list(values: Sequence[Any]) -> _Cells | None:
    kinds = set(map(type, values))
    is_null: Any = type(None) in kinds and np.array([one is None for one in values])
    kinds -= {type(None)}
    if kinds <= {int, bool}:
        return _whole(np.array([one or 0 for one in values], dtype=np.int64), is_null)
    if kinds == {float}:
        return _Numbers(np.array(values, dtype=float).view(np.int64), True)
    if kinds != {str}:
        return None
    texts = [one.encode("utf-8", "replace") if one else b"" for one in values]
    size = np.fromiter(map(len, texts), np.int64, len(texts))
    return _texts(np.frombuffer(b"".join(texts), np.uint8), np.cumsum(size) - size, size, is_null)


def _whole(values: IntArray, is_null: Any) -> _Numbers:
    return _Numbers(np.where(is_null, np.array(np.nan).view(np.int64), values), is_null)


def _texts(data: NDArray[np.uint8], start: IntArray, size: IntArray, is_null: Any) -> _Strings:
    return _Strings(data, start, np.where(is_null, 0, size), np.where(is_null, 0, _TEXT + 2 * size))


def _heads(count: int, numbers: list[_Numbers], strings: list[_Strings]) -> _Strings:
    """Each row's cell up to its first string: its size, its rowid, its header and its numbers."""
    header_bytes = _SIZE_BYTES + len(numbers) + _SIZE_BYTES * len(strings)
    payload = np.full(count, header_bytes + 8 * len(numbers)) + sum(one.size for one in strings)
    types = np.empty((len(numbers), count), np.uint8)
    bits = np.empty((len(numbers), count), np.int64)
    for at, one in enumerate(numbers):
        types[at], bits[at] = np.where(one.is_float, _FLOAT, _INTEGER), one.bits
    parts = [
        _varints(payload, _SIZE_BYTES),
        _varints(np.arange(1, count + 1), _ROWID_BYTES),
        _varints(np.full(count, header_bytes), _SIZE_BYTES),
        types.T,
        *(_varints(one.serial_type, _SIZE_BYTES) for one in strings),
        bits.T.astype(">i8", order="C").view(np.uint8),
    ]
    size = np.full(count, sum(one.shape[1] for one in parts))
    return _Strings(np.hstack(parts).ravel(), np.arange(count) * size, size, size)


def _varints(values: Any, width: int) -> NDArray[np.uint8]:
    """Seven bits to a byte, whose eighth says that another follows."""
    digits = np.empty((len(values), width), np.uint8)
    for place in range(width):
        digits[:, -1 - place] = (values >> 7 * place) & 0x7F | 0x80 * bool(place)
    return digits


def _copy(strings: _Strings, cells: NDArray[np.uint8], places: IntArray) -> None:
    """Put each string at its place, all of one size at once."""
    order = np.argsort(strings.size.astype(np.uint16), kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(strings.size[order])) + 1):
        if size := int(strings.size[rows[0]]):
            _windows(cells, size)[places[rows]] = _windows(strings.data, size)[strings.start[rows]]


def _windows(data: NDArray[np.uint8], size: int) -> NDArray[Any]:
    """A view with an item of `size` bytes that starts at each byte."""
    return np.ndarray((len(data) - size + 1,), f"V{size}", data.data, strides=(1,))


def _leaves(cells: NDArray[np.uint8], bounds: IntArray) -> tuple[list[bytes], list[int]]:
    """Full pages of the cells that lie between the `bounds`, and the last rowid of each."""
    with_pointers, pages, last_rows, first = bounds + 2 * np.arange(len(bounds)), [], [], 0
    while first < len(bounds) - 1:
        last = int(np.searchsorted(with_pointers, with_pointers[first] + _PAGE - 8, "right")) - 1
        content = cells[bounds[first] : bounds[last]].tobytes()
        pages.append(_page(_LEAF, bounds[first:last] - bounds[first], content))
        last_rows.append(last)
        first = last
    return pages, last_rows


def _root(last_rows: list[int]) -> bytes:
    children = (3 + np.arange(len(last_rows))).astype(">u4").view(np.uint8).reshape(-1, 4)
    cells = np.hstack([children, _varints(np.array(last_rows), _ROWID_BYTES)])[:-1]
    starts = np.arange(len(cells)) * cells.shape[1]
    return _page(_INTERIOR, starts, cells.tobytes(), rightmost=children[-1].tobytes())


def _page(
    kind: int, starts: IntArray, content: bytes, before: bytes = b"", rightmost: bytes = b""
) -> bytes:
    """A page that ends in the `content`, within which its cells have these `starts`."""
    top = _PAGE - len(content)
    header = before + struct.pack(">BHHHB", kind, 0, len(starts), top, 0) + rightmost
    return (header + (top + starts).astype(">u2").tobytes()).ljust(top, b"\0") + content


def _first_page(table: str, fields: list[str], pages: int) -> bytes:
    # A page size of 1 stands for 65,536. The text is UTF-8, and the schema has format 4.
    header = b"SQLite format 3\0" + struct.pack(
        ">H6B2I8x2I8xI32x2I", 1, 1, 1, 0, 64, 32, 32, 1, pages, 1, 4, 1, 1, 3_008_000
    )
    values = [b"table", table.encode(), table.encode(), b"\2"]
    values.append(f"CREATE TABLE {table} ({', '.join(fields)})".encode())
    types = [_TEXT + 2 * len(one) for one in values]
    types[3] = 1  # The root page's number, in one byte.
    record = _varints(np.array([6 * _SIZE_BYTES, *types]), _SIZE_BYTES).tobytes() + b"".join(values)
    cell = _varints(np.array([len(record), 1]), _SIZE_BYTES).tobytes() + record
    return _page(_LEAF, np.zeros(1, dtype=np.int64), cell, header)
