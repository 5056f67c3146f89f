"""Delimited text, whatever its separator, decimal mark and title rows."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from .decoding import read_text
from .numbers import has_decimal_commas, parse_number

_MOST_BYTES = 200_000_000
_COMMA_DECIMAL = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    """Trimmed, with no empty cells at the end."""


@dataclass(frozen=True)
class TextTable:
    """The rows of a file that are not blank."""

    name: str
    rows: list[Row]
    decimal_comma: bool | None

    @classmethod
    def of(cls, name: str, records: Iterable[tuple[int, list[str]]]) -> TextTable:
        """From each line's number and cells."""
        rows = []
        for line, record in records:
            cells = [cell.strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(line, cells))
        return cls(name, rows, has_decimal_commas(cell for row in rows for cell in row.cells))

    def number(self, cell: str) -> float | None:
        return parse_number(cell, self.decimal_comma)

    def numbers(self, rows: list[Row], column: int, title: str) -> FloatArray:
        """One column of `rows`, every cell of which must be a number."""
        values = np.empty(len(rows))
        for at, row in enumerate(rows):
            cell = row.cells[column] if column < len(row.cells) else ""
            value = self.number(cell)
            if value is None:
                raise InputError(
                    f"Column '{title}' of '{self.name}' holds '{cell[:40]}' in line {row.line}; "
                    "give a number, with one kind of decimal mark and no thousands separator."
                )
            values[at] = value
        return values


def read_table(path: str | Path) -> TextTable:
    """Split a file into cells at tabs, semicolons, bars or commas."""
    name, text = Path(path).name, read_text(path, _MOST_BYTES)
    delimiter = _delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        table = TextTable.of(name, ((reader.line_num, record) for record in reader))
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num} of '{name}' cannot be read: {error}.") from error
    if not table.rows:
        raise InputError(f"File '{name}' is empty.")
    return table


def _delimiter(text: str) -> str:
    """The first separator that most lines hold; commas come last, as they may be decimal marks."""
    lines = [line for line in text.split("\n", 2000)[:2000] if line.strip()]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    for delimiter in "\t;|":
        if 2 * sum(delimiter in line.strip() for line in unquoted) > len(lines):
            return delimiter
    # One column with decimal commas: its header has no comma, or its whole numbers have none.
    kinds = Counter(
        "pair" if _COMMA_DECIMAL.fullmatch(line) else "wide" if "," in line else "one"
        for line in (line.strip() for line in unquoted)
    )
    return ";" if kinds["one"] and not kinds["wide"] else ","
