"""A table of values over time: its notes, its titled columns and the time of its rows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Union

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from ..text.delimited import Row, TextTable, read_table
from ..text.numbers import parse_number
from .stamps import Stamps, from_calendar, from_serials, is_stamp, month_number, read_stamps

Source = Union[str, Path, TextTable]
"""A text file's path, or a table that is already read, such as a spreadsheet's."""

_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")
_MISSING_NUMBERS = (-999, -9999)
_LARGEST = 1e15
_YEAR, _MONTH, _DAY = ("year", "yr"), ("month", "mo", "mon"), ("day", "dy")
_HOUR, _MINUTE = ("hour", "hr", "h", "hours"), ("minute", "min")
_DATE = ("time", "date", "datetime", "timestamp")
_COUNTERS = (*_YEAR, *_MONTH, *_DAY, *_HOUR, *_MINUTE, *_DATE, "t", "step", "index", "fid")
_UNIT = re.compile(r"[(\[]?(-|h|[km]?wh?(/\w+)?|m\^?[3³]?/s)?[)\]]?", re.IGNORECASE)


def as_table(source: Source) -> TextTable:
    return source if isinstance(source, TextTable) else read_table(source)


def title_key(title: str) -> str:
    """The same for every spelling of a column's title."""
    return re.sub(r"[\W_]", "", title).casefold()


def class_title(name: str) -> str:
    """The title of a class's column in the tables that `loadprofile` writes."""
    return "class_" + re.sub(r"\W+", "_", name) + "_kw"


@dataclass(frozen=True)
class Sheet:
    table: TextTable
    notes: str
    """The lines above the titles."""
    titles: list[str]
    rows: list[Row]
    is_value: tuple[bool, ...]
    """Whether each column holds numbers or times."""

    @classmethod
    def read(cls, source: Source) -> Sheet:
        """The body is the run of rows that look like most rows; titles and footers do not."""
        table = as_table(source)
        rows = table.rows
        patterns = Counter(_pattern(row) for row in rows[:: len(rows) // 400 + 1])
        usual = next((one for one, _ in patterns.most_common() if any(one)), None)
        if usual is None:
            raise InputError(f"File '{table.name}' holds no rows of numbers.")
        first = next(at for at, row in enumerate(rows) if _pattern(row) == usual)
        last = next(at for at in reversed(range(len(rows))) if _pattern(rows[at]) == usual)
        while first and _is_damaged(rows[first - 1], usual):
            first -= 1
        while last + 1 < len(rows) and _is_damaged(rows[last + 1], usual):
            last += 1
        above, body = [row.cells for row in rows[:first]], rows[first : last + 1]
        titles = above.pop() if above else []
        if above and len(above[-1]) == len(usual) and all(map(_UNIT.fullmatch, titles)):
            units = [f" ({unit})" if unit.strip("-") else "" for unit in titles] + [""] * len(usual)
            titles = [title + unit for title, unit in zip(above.pop(), units)]
        width = max(len(usual), len(titles))
        for row in body:
            if any(_pattern(Row(0, row.cells[width:]))):
                raise InputError(
                    f"Line {row.line} of '{table.name}' has more values than the other lines; "
                    "check its separators and decimal marks."
                )
        notes = "\n".join(" ".join(cells) for cells in above)
        titles = (titles + [""] * width)[:width]
        return cls(table, notes, titles, body, (usual + (False,) * width)[:width])

    @property
    def name(self) -> str:
        return self.table.name

    @cached_property
    def lines(self) -> list[int]:
        return [row.line for row in self.rows]

    def find(self, *titles: str) -> int | None:
        """The column of the first of these titles that the table has."""
        keys = [title_key(title) for title in self.titles]
        found = next((key for key in map(title_key, titles) if key in keys), None)
        if found and keys.count(found) > 1:
            raise InputError(f"File '{self.name}' has two columns titled '{found}'; keep one.")
        return None if found is None else keys.index(found)

    def note(self, label: str) -> float | None:
        """The number that follows a pattern in the notes."""
        number = r"""[\s:="']*(-?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"""
        found = re.search(label + number, self.notes, re.IGNORECASE)
        return parse_number(found[1].replace(",", ".")) if found else None

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.notes, re.IGNORECASE))

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def numbers(self, column: int) -> FloatArray:
        """A column, with NaN for missing values."""
        given = np.array([text.lower() not in _MISSING for text in self.texts(column)])
        values = np.full(len(self.rows), np.nan)
        rows = [row for row, is_given in zip(self.rows, given) if is_given]
        values[given] = self.table.numbers(rows, column, self.titles[column] or str(column + 1))
        values[np.isin(values, _MISSING_NUMBERS)] = np.nan
        self.check(values, -_LARGEST, _LARGEST, "a number of a sensible size")
        return values

    def check(self, values: FloatArray, low: float, high: float, wanted: str) -> None:
        """Refuse a column's values outside a range; `wanted` says what to give."""
        wrong = (values < low) | (values > high)
        if wrong.any():
            raise InputError(
                f"Line {self.lines[wrong.argmax()]} of '{self.name}' gives "
                f"{values[wrong][0]:g}; give {wanted}."
            )

    def value_column(self, wanted: str, hints: tuple[str, ...]) -> int:
        """The column titled `wanted`, else the only one of values, else the one a hint names."""
        columns = [at for at, is_value in enumerate(self.is_value) if is_value]
        columns = [at for at in columns if at not in (*self.stamp_columns, *self._counters)]
        if wanted:
            found = self.find(wanted, f"{wanted}_kw", class_title(wanted))
            chosen = [] if found is None else [found]
        elif len(columns) == 1:
            chosen = columns
        else:
            chosen = [at for at in columns if title_key(self.titles[at]).startswith(hints)]
        if len(chosen) != 1:
            known = ", ".join(f"'{self.titles[at][:30] or at + 1}'" for at in columns[:12])
            raise InputError(
                f"File '{self.name}' needs one column of values, titled '{wanted or hints[0]}' if "
                f"there are others; it has {known or 'none beside the time'}."
            )
        return chosen[0]

    @cached_property
    def stamp_columns(self) -> list[int]:
        cells = self.rows[len(self.rows) // 2].cells
        return [at for at, cell in enumerate(cells) if is_stamp(cell)]

    def stamps(self) -> Stamps | None:
        """The rows' times, where the table has dates or times of day."""
        columns = self.stamp_columns
        parts = [self.find(*titles) for titles in (_YEAR, _MONTH, _DAY, _HOUR, _MINUTE)]
        utc = self.find(*_DATE) if self.find("local_time") is not None else None
        if utc is not None:
            return Stamps(self.times(utc).minute, is_utc=True)
        if not columns:
            return self._numeric_stamps(parts)
        is_utc = [at for at in columns if "utc" in self.titles[at].lower()]
        column = (is_utc or columns)[0]
        texts = self.texts(column)
        if len(columns) == 2:
            date, time = sorted((self.texts(at) for at in columns), key=lambda one: ":" in one[-1])
            if ":" not in date[-1]:
                texts = [f"{one} {other}" for one, other in zip(date, time)]
        elif parts[3] is not None and parts[3] != column and ":" not in texts[-1]:
            texts = [f"{one} {hour}:00" for one, hour in zip(texts, self.texts(parts[3]))]
        stamps = read_stamps(texts, self.lines, self.name)
        return Stamps(stamps.minute, stamps.is_utc or bool(is_utc))

    def times(self, column: int) -> Stamps:
        """One column of dates with times."""
        return self._serials(column) or read_stamps(self.texts(column), self.lines, self.name)

    def counter(self) -> FloatArray | None:
        """The column that numbers the rows of a table without dates, if there is one."""
        for at, is_value in enumerate(self.is_value):
            months = [] if is_value else [month_number(text) for text in self.texts(at)]
            if months and all(months):
                return np.array(months, dtype=float)
        counters = [self.numbers(at) for at in self._counters]
        # Of a day and an hour, or a year and a month, the one that changes from row to row.
        return max(counters, key=lambda one: np.count_nonzero(np.diff(one))) if counters else None

    @cached_property
    def _counters(self) -> list[int]:
        columns = [at for at, is_value in enumerate(self.is_value) if is_value]
        columns = [at for at in columns if at not in self.stamp_columns]
        titled = [at for at in columns if title_key(self.titles[at].split("(")[0]) in _COUNTERS]
        if titled or self.stamp_columns or len(columns) < 2:
            return titled
        for at in (columns[0], columns[-1]):
            values = np.sort(self.numbers(at))
            if values[0] in (0, 1) and (np.diff(values) == 1).all():
                return [at]
        return []

    def _numeric_stamps(self, parts: list[int | None]) -> Stamps | None:
        if None not in parts[1:4]:
            year, month, day, hour, minute = (
                np.full(len(self.rows), usual) if at is None else self.numbers(at)
                for at, usual in zip(parts, (2001.0, 1.0, 1.0, 0.0, 0.0))
            )
            if parts[0] is None and ((month == 2) & (day == 29)).any():
                year[:] = 2000
            minute = 60 * hour + minute
            return Stamps(from_calendar(year, month, day, minute, self.lines, self.name))
        column = self.find(*_DATE, "time(UTC)")
        return None if column is None else self._serials(column)

    def _serials(self, column: int) -> Stamps | None:
        if not self.is_value[column] or column in self.stamp_columns:
            return None
        serial = self.numbers(column)
        return from_serials(serial) if ((serial > 20_000) & (serial < 80_000)).all() else None


def _pattern(row: Row) -> tuple[bool, ...]:
    pattern = [
        parse_number(cell.replace(",", ".")) is not None or is_stamp(cell) for cell in row.cells
    ]
    while pattern and not pattern[-1]:
        pattern.pop()
    return tuple(pattern)


def _is_damaged(row: Row, usual: tuple[bool, ...]) -> bool:
    """Whether a row at an end of the body belongs to it, though a value is missing or wrong."""
    return usual[0] and _pattern(row)[:1] == (True,)
