"""Many rows of values, held compactly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

_BLOCK_ROWS = 4096


class CellValues:
    """Rows packed by column in blocks: a Python object for each value takes many times more.

    Values of `null_type` are kept as None.
    """

    def __init__(self, null_type: type | None = None) -> None:
        self._null_type = null_type
        self._blocks: list[list[Any]] = []
        self._rows: list[Sequence[Any]] = []

    def add(self, row: Sequence[Any]) -> None:
        self._rows.append(row)
        if len(self._rows) == _BLOCK_ROWS:
            self._pack()

    def add_columns(self, columns: Sequence[Sequence[Any]]) -> None:
        """Add some thousands of rows, given by column."""
        self._pack()
        self._blocks.append([self._packed(column) for column in columns])

    def blocks(self, column: int) -> Iterator[list[Any]]:
        """One column, some thousands of values at a time."""
        self._pack()
        return (_unpacked(block[column]) for block in self._blocks)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        self._pack()
        for block in self._blocks:
            yield from zip(*map(_unpacked, block))

    def widest(self, column: int) -> int:
        """The UTF-8 bytes of a column's longest text."""
        self._pack()
        return max((_widest(block[column]) for block in self._blocks), default=0)

    def _pack(self) -> None:
        if self._rows:
            rows, self._rows = self._rows, []
            self.add_columns(list(zip(*rows)))

    def _packed(self, values: Sequence[Any]) -> Any:
        kinds = set(map(type, values))
        if kinds == {float}:
            return np.array(values)
        if kinds == {int} and max(values) < 2**63:
            return np.array(values, dtype=np.int64)
        if kinds == {str}:
            text = "\0".join(values)
            if text.count("\0") == len(values) - 1:
                return text.encode("utf-8", "surrogatepass")
        return [None if type(value) is self._null_type else value for value in values]


def _unpacked(packed: Any) -> list[Any]:
    if isinstance(packed, bytes):
        return packed.decode("utf-8", "surrogatepass").split("\0")
    return packed if isinstance(packed, list) else list(packed.tolist())


def _widest(packed: Any) -> int:
    if isinstance(packed, bytes):
        return max(map(len, packed.split(b"\0")))
    texts = (value for value in _unpacked(packed) if isinstance(value, str))
    return max((len(text.encode("utf-8", "replace")) for text in texts), default=0)
