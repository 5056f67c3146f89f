"""Dates and times as tables spell them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import InputError

MINUTES_A_DAY = 1440
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)

_CLOCK = re.compile(
    r"(\d{1,2})[:h](\d\d)(?::\d\d(?:[.,]\d+)?)?\s*([ap]m)?\s*(z|utc|gmt)?([+-]\d\d(?::?\d\d)?)?$"
)
_PVGIS = re.compile(r"(\d{8}):(\d\d)(\d\d)")
_EXCEL_DAY_0 = -25569


@dataclass(frozen=True)
class Stamps:
    """The time of each row, on the table's own clock."""

    minute: IntArray
    """Since the start of 1970."""
    is_utc: bool = False

    @property
    def days(self) -> IntArray:
        return self.minute // MINUTES_A_DAY


def month_number(word: str) -> int | None:
    """From 1, for an English month's name or its first three letters or more."""
    word = word.lower().rstrip(".")
    found = [at + 1 for at, name in enumerate(MONTH_NAMES) if name.startswith(word)]
    return found[0] if found and len(word) >= 3 else None


def is_stamp(text: str) -> bool:
    """Whether the text is a date, a time of day, or both."""
    return _split(text) is not None


def read_stamps(texts: Sequence[str], lines: Sequence[int], name: str) -> Stamps:
    """Whether the day or the month comes first is decided by the whole column."""
    parts = []
    for text, line in zip(texts, lines):
        part = _split(text)
        if part is None:
            raise InputError(
                f"Line {line} of '{name}' has the time '{text[:40]}'; write it as 2024-01-31 18:00."
            )
        parts.append((*part[0], *part[1:]))
    year, day, month, either_way, minute, is_utc = np.array(parts).T
    if either_way.any():
        first, second = day[either_way == 1], month[either_way == 1]
        if second.max() > 12:
            day, month = np.where(either_way, month, day), np.where(either_way, day, month)
        elif first.max() <= 12 and (np.ptp(first) or np.ptp(second)):
            raise InputError(
                f"The dates of '{name}', such as '{texts[-1]}' in line {lines[-1]}, may have the "
                "day or the month first; write them as 2024-01-31."
            )
    return Stamps(from_calendar(year, month, day, minute, lines, name), bool(is_utc.all()))


def from_calendar(
    year: FloatArray,
    month: FloatArray,
    day: FloatArray,
    minute: FloatArray,
    lines: Sequence[int],
    name: str,
) -> IntArray:
    """Minutes since 1970. Hours that count from 1 to 24 are taken to mark each hour's end."""
    valid = (year >= 1800) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (day <= 31) & (minute >= 0) & (minute <= MINUTES_A_DAY)
    if valid.all():
        months = ((year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
        dates = months.astype("datetime64[D]") + (day.astype(int) - 1)
        valid = dates.astype("datetime64[M]") == months
    if not valid.all():
        raise InputError(
            f"Line {lines[int(valid.argmin())]} of '{name}' has a date or hour that does not exist."
        )
    if minute.max() == MINUTES_A_DAY:
        minute = minute - minute.min()
    return np.asarray(dates.astype(np.int64) * MINUTES_A_DAY + minute.astype(int))


def from_serials(serial: FloatArray) -> Stamps:
    """From a spreadsheet's day numbers."""
    return Stamps(np.round((serial + _EXCEL_DAY_0) * MINUTES_A_DAY).astype(np.int64))


def _split(text: str) -> tuple[tuple[int, int, int, bool], int, bool] | None:
    """The date as `_date` gives it, the minute of the day, and whether it is marked as UTC."""
    text = text.strip().lower()
    if not 0 < len(text) < 60 or not text.isascii():
        return None
    compact = _PVGIS.fullmatch(text)
    if compact:
        text = f"{text[:4]}-{text[4:6]}-{text[6:8]} {compact[2]}:{compact[3]}"
    clock = _CLOCK.search(text)
    if not clock:
        date = _date(text)
        return date and (date, 0, False)
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
    is_utc = not clock[5].strip("+-0:") if clock[5] else bool(clock[4])
    before = re.sub(r"(?<=\d)t$", "", text[: clock.start()]).strip(" ,")
    date = _date(before) if before else (2001, 1, 1, False)
    return date and (date, 60 * hour + int(clock[2]), is_utc)


@lru_cache(maxsize=1024)
def _date(text: str) -> tuple[int, int, int, bool] | None:
    """The year, day and month, and whether the last two may be the other way round."""
    words = re.split(r"[\s,./-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text).strip("."))
    if len(words) != 3 or re.search(r"\d,\d", text):
        return None
    named = [month_number(word) for word in words if not word.isdigit()]
    numbers = [int(word) for word in words if word.isdigit()]
    if len(named) > 1 or None in named or max(numbers) > 9999:
        return None
    month = named[0] if named else None
    if numbers[0] > 31:
        return numbers[0], numbers[-1], month or numbers[1], False
    year = numbers[-1] + (0 if numbers[-1] > 99 else 2000 if numbers[-1] < 70 else 1900)
    return year, numbers[0], month or numbers[1], month is None
