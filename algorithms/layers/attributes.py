"""A layer's attributes, held compactly and read as numbers or text."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QVariant

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.text.numbers import has_decimal_commas, parse_number
from ...core.units import Usual, warn_of_unit_slip

_BLOCK_ROWS = 8192


def is_null(value: Any) -> bool:
    """NULL is a null QVariant on Qt 5 and None on Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


class Cells:
    """Rows of attributes, packed by column in blocks: a Python object a value takes far more."""

    def __init__(self) -> None:
        self._blocks: list[list[Any]] = []
        self._rows: list[list[Any]] = []

    def add(self, row: list[Any]) -> None:
        self._rows.append(row)
        if len(self._rows) == _BLOCK_ROWS:
            self.close()

    def close(self) -> None:
        """Pack the rows added so far."""
        if self._rows:
            self._blocks.append([_packed(column) for column in zip(*self._rows)])
            self._rows = []

    def column(self, index: int) -> list[Any]:
        return [value for block in self._blocks for value in _unpacked(block[index])]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for block in self._blocks:
            yield from zip(*map(_unpacked, block))


def _packed(values: Sequence[Any]) -> Any:
    kinds = set(map(type, values))
    if kinds == {float}:
        return np.array(values)
    if kinds == {int} and max(values) < 2**63:
        return np.array(values, dtype=np.int64)
    if kinds == {str}:
        text = "\0".join(values)
        if text.count("\0") == len(values) - 1:
            return text.encode("utf-8", "surrogatepass")
    return [None if is_null(value) else value for value in values]


def _unpacked(packed: Any) -> list[Any]:
    if isinstance(packed, bytes):
        return packed.decode("utf-8", "surrogatepass").split("\0")
    return packed if isinstance(packed, list) else list(packed.tolist())


@dataclass(frozen=True)
class Attributes:
    """The fields and values of a layer's features."""

    title: str
    fields: Any
    feature_ids: IntArray
    cells: Cells
    row: IntArray
    """Each feature's row of `cells`, ascending."""

    def __len__(self) -> int:
        return len(self.feature_ids)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Each feature's values."""
        if not len(self.fields):
            yield from repeat((), len(self))
            return
        is_kept = np.bincount(self.row).astype(bool).tolist()
        yield from (row for row, kept in zip(self.cells.rows(), is_kept) if kept)

    def values(self, field: str) -> list[Any]:
        """A field's values, with None for NULL."""
        index = self.fields.lookupField(field)
        if index < 0:
            known = ", ".join(self.fields.names()) or "none"
            raise InputError(
                f"There is no field '{field}' in {self.title}; its fields are {known}."
            )
        values = self.cells.column(index)
        return values if len(values) == len(self) else [values[at] for at in self.row.tolist()]

    def texts(self, field: str) -> list[str]:
        """A field's values as trimmed text: empty for NULL, and "3" for 3.0."""
        return [as_text(value) for value in self.values(field)]

    def numbers(
        self,
        field: str,
        progress: Progress,
        default: float = math.nan,
        signed: bool = False,
        usual: Usual | None = None,
    ) -> FloatArray:
        """A field's numbers, of zero or more unless `signed`.

        Empty values, or no `field`, give the `default`. Numbers far from `usual` get a warning.
        """
        if not field:
            return np.full(len(self), default, dtype=float)
        values = self.values(field)
        numbers = to_numbers(values, progress)
        wrong = np.isinf(numbers) if signed else np.isinf(numbers) | (numbers < 0)
        if wrong.any():
            at = wrong.argmax()
            raise InputError(
                f"Field '{field}' of {self.title} holds '{str(values[at])[:40]}' in feature "
                f"{self.feature_ids[at]}; give a number{' of zero or more' * (not signed)}, with "
                "no thousands separator, or leave it empty for the default."
            )
        if usual:
            warn_of_unit_slip(numbers, usual, f"Field '{field}' of {self.title}", progress)
        empty = np.isnan(numbers)
        if empty.any():
            used = "the default" if math.isnan(default) else f"{default:g}"
            progress.warn(
                f"Field '{field}' of {self.title} is empty in {empty.sum():,} of {len(self):,} "
                f"features; they get {used}."
            )
        return np.where(empty, default, numbers)


def as_text(value: Any) -> str:
    """A value as a person would type it."""
    if is_null(value) or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    for method in ("toPyDateTime", "toPyDate", "toPyTime"):
        if hasattr(value, method):
            return str(getattr(value, method)()) if value.isValid() else ""
    return str(value).strip()


def to_numbers(values: list[Any], progress: Progress) -> FloatArray:
    """Values as numbers: NaN for the empty, and infinity for the unreadable."""
    if set(map(type, values)) <= {int, float, type(None)}:
        return np.array(values, dtype=float)
    decimal_comma = has_decimal_commas(value for value in values if isinstance(value, str))
    numbers = np.full(len(values), math.inf)
    for at, value in enumerate(values):
        if at % 65536 == 0:
            progress.check()
        if isinstance(value, str):
            value = parse_number(value, decimal_comma) if value.strip() else math.nan
        elif value is None:
            value = math.nan
        if isinstance(value, (int, float)):
            numbers[at] = value
    return numbers
