"""Dates and times as tables spell them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import FloatArray, IntArray
from ..errors import InputError

MINUTES_A_DAY = 1440
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)

_FOREIGN_MONTHS = (
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_TIME = (
    r"(?<![\d:])(?P<hour>\d{1,2})"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|h|(?= ?[ap]\.? ?m\b))"
    r"\s*(?:(?P<half>[ap])\.? ?m\b\.?)?"
)
_CLOCK = re.compile(
    _TIME + r"\s*\(?(?P<zone>z|utc|gmt|[a-z]{2,3}t)?\s*(?P<offset>[+-]\d\d?(?::?\d\d)?)?\)?$"
)
# With no date and no space, "00:00-01:00" is a span too, and not a time with its zone.
_SPAN = re.compile(
    r"(.*\d[:h]\d\d(?: ?[ap]m)?)(?: - | to )(?:.* )?\d\d?[:h]\d\d(?::\d\d)?(?: ?[ap]m)?"
    r"|(\d\d?[:h]\d\d|\d\d?h) ?- ?\d\d?(?:[:h]\d\d|h)"
)
_SPAN_OF_HOURS = re.compile(r"(\d\d?) ?- ?(\d\d?) ?h?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[:t _](\d\d):?(\d\d)(?::?\d\d)?(z?)")
_DOTTED_CLOCK = re.compile(r"(?<=\d{4} )(\d\d?)\.(\d\d)(?:\.\d\d)?$")
_WEEKDAY = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b[.,]*")
_EXCEL_DAY_0 = -25569
_USUAL_YEAR, _USUAL_LEAP_YEAR = 2001, 2000
_NO_DATE = (_USUAL_YEAR, 1, 1, False)
_UNIX_S = (6.3e8, 4.2e9)
"""From 1990 to 2100."""


@dataclass(frozen=True)
class Stamps:
    """The time of each row, on the table's own clock."""

    minute: IntArray
    """Minutes since the start of 1970."""
    is_utc: bool = False
    past_min: FloatArray | None = None
    """What the seconds add to `minute`, where rows are so close that they count."""
    were_ends: bool = False
    """Whether the table gave the end of each row's interval; `minute` is always the start."""

    @classmethod
    def at(cls, minutes: FloatArray, is_utc: bool = False) -> Stamps:
        """Stamps from minutes since 1970, rounded, since spreadsheets and loggers drift."""
        exact = np.round(minutes * 60) / 60
        minute = np.round(exact).astype(np.int64)
        steps = np.diff(np.unique(exact))
        if len(steps) and np.median(steps) < 0.9:
            minute = np.floor(exact).astype(np.int64)
        is_fine = len(steps) and np.median(steps) < 4.5 and np.abs(exact - minute).max() > 0.02
        return cls(minute, is_utc, exact - minute if is_fine else None)

    @property
    def days(self) -> IntArray:
        return self.minute // MINUTES_A_DAY

    @property
    def exact_min(self) -> FloatArray:
        return self.minute + (0.0 if self.past_min is None else self.past_min)

    @cached_property
    def step_min(self) -> float:
        """The usual time from one row to the next; an hour for a lone row."""
        steps = np.diff(np.unique(self.exact_min))
        return round(float(np.median(steps)), 6) if len(steps) else 60.0

    @cached_property
    def length_min(self) -> FloatArray:
        """The time that each row stands for: up to the next row, unless rows are missing there."""
        times, which = np.unique(self.exact_min, return_inverse=True)
        if len(times) < 2:
            return np.full(len(which), 60.0)
        steps = np.diff(times)
        around = median_filter(steps, 7, mode="mirror")
        lengths = np.where(steps > 1.5 * around, around, steps)
        return np.asarray(np.round(60 * np.append(lengths, around[-1]), 3)[which] / 60)

    def from_ends(self) -> Stamps:
        """The starts of the intervals that these times end, as 01:00 or as 00:59."""
        ends = self.exact_min
        if self.step_min > 1 and ((ends + 1) % self.step_min == 0).all():
            ends = ends + 1
        backwards = Stamps(-self.minute, past_min=None if self.past_min is None else -self.past_min)
        return replace(Stamps.at(ends - backwards.length_min, self.is_utc), were_ends=True)


@dataclass(frozen=True)
class Moments:
    """A column of times as it is written."""

    day: IntArray
    """Days since the start of 1970."""
    minute: FloatArray
    """The minute of the day, from 0 to 1440 inclusive."""
    is_utc: bool = False


def month_number(word: str) -> int | None:
    """The month from 1 to 12 for a name or its first three letters or more; else None.

    English comes first, and then French, Spanish and Portuguese.
    """
    word = _ascii(word.lower()).rstrip(".")
    for names in (MONTH_NAMES, *map(str.split, _FOREIGN_MONTHS)):
        found = [at + 1 for at, name in enumerate(names) if name.startswith(word)]
        if len(found) == 1 and len(word) >= 3:
            return found[0]
    return None


def is_stamp(text: str) -> bool:
    """Whether the text is a date, a time of day, or both."""
    return _split(text) is not None


def has_date(text: str) -> bool:
    part = _split(text)
    return part is not None and part[0] is not _NO_DATE


def minute_of_day(text: str) -> float | None:
    """The minutes after midnight of a time with no date, such as 18:30 or 6 pm; else None."""
    part = _split(text)
    return part[1] if part and part[0] is _NO_DATE else None


def read_stamps(texts: Sequence[str], lines: Sequence[int], name: str) -> Stamps:
    """Each row's start time from text. `lines` and the file's `name` are for errors."""
    return starts(read_moments(texts, lines, name))


def read_moments(texts: Sequence[str], lines: Sequence[int], name: str) -> Moments:
    """Parse dates and times. The whole column decides whether day or month comes first."""
    parts = []
    for text, line in zip(texts, lines):
        part = _split(text)
        if part is None:
            raise InputError(
                f"Line {line} of '{name}' has the time '{text[:40]}'; write it as 2024-01-31 18:00."
            )
        parts.append((*part[0], *part[1:]))
    year, day, month, either_way, minute, is_utc = np.array(parts, dtype=float).T
    if either_way.any():
        first, second = day[either_way == 1], month[either_way == 1]
        if second.max() > 12:
            day, month = np.where(either_way, month, day), np.where(either_way, day, month)
        elif first.max() <= 12 and (np.ptp(first) or np.ptp(second)):
            raise InputError(
                f"The dates of '{name}', such as '{texts[-1]}' in line {lines[-1]}, may have the "
                "day or the month first; write them as 2024-01-31."
            )
    moments = calendar_moments(year if year.all() else None, month, day, minute, lines, name)
    return replace(moments, is_utc=bool(is_utc.all()))


def calendar_moments(
    year: FloatArray | None,
    month: FloatArray,
    day: FloatArray,
    minute: FloatArray,
    lines: Sequence[int],
    name: str,
) -> Moments:
    if year is None:
        is_leap = ((month == 2) & (day == 29)).any()
        year = np.full(len(day), float(_USUAL_LEAP_YEAR if is_leap else _USUAL_YEAR))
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
    return Moments(dates.astype(np.int64), minute)


def starts(moments: Moments, are_ends: bool | None = None) -> Stamps:
    """The start of each row's interval.

    Unless `are_ends` says otherwise, times mark ends where days run up to 24:00 with no 00:00, or
    the table runs from one step after midnight up to a midnight.
    """
    stamps = Stamps.at(moments.day * float(MINUTES_A_DAY) + moments.minute, moments.is_utc)
    if are_ends is None and len(stamps.minute) > 1:
        first, last = stamps.minute.argmin(), stamps.minute.argmax()
        length_min = stamps.length_min[first]
        are_ends = bool(moments.minute.max() == MINUTES_A_DAY and moments.minute.min() > 0) or bool(
            stamps.minute[first] % MINUTES_A_DAY == length_min
            and stamps.minute[last] % MINUTES_A_DAY == 0
        )
    return stamps.from_ends() if are_ends else stamps


def from_serials(serial: FloatArray) -> Stamps:
    """Time stamps from a spreadsheet's serial day numbers."""
    return Stamps.at((serial + _EXCEL_DAY_0) * MINUTES_A_DAY)


def numbered_moments(values: FloatArray, lines: Sequence[int], name: str) -> Moments | None:
    """Times from a spreadsheet's days, numbers such as 202401311800, or Unix time; else None."""
    low, high = values.min(), values.max()
    if low > 20_000 and high < 80_000:
        return _moments(from_serials(values).exact_min)
    for digits in (0, 2, 4, 6):
        if low >= 1950_01_01 * 10**digits and high < 2100_01_01 * 10**digits:
            date: FloatArray = np.floor(values / 10**digits)
            time = values - date * 10**digits
            hour, rest = np.divmod(time * 10 ** (6 - digits), 10_000)
            month, day = np.floor(date / 100) % 100.0, date % 100.0
            minute = rest // 100 + rest % 100 / 60
            # Unix seconds of the 2030s have as many digits, but are no dates.
            if digits != 2 or (month.max() <= 12 and day.max() <= 31 and hour.max() <= 24):
                return calendar_moments(
                    np.floor(date / 10_000), month, day, 60 * hour + minute, lines, name
                )
    for per_s in (1, 1e3, 1e6, 1e9):
        if low > _UNIX_S[0] * per_s and high < _UNIX_S[1] * per_s:
            return _moments(values / per_s / 60, is_utc=True)
    return None


def _moments(minutes: FloatArray, is_utc: bool = False) -> Moments:
    day, minute = np.divmod(minutes, MINUTES_A_DAY)
    return Moments(day.astype(np.int64), minute, is_utc)


def _ascii(text: str) -> str:
    """The text with no accents, and with plain spaces and dashes."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKD", re.sub("[\u2010-\u2015]", "-", text))
    return "".join(one for one in text if not unicodedata.combining(one))


def _split(text: str) -> tuple[tuple[int, int, int, bool], float, bool] | None:
    """The date as `_date` gives it, the minute of the day, and whether it is marked as UTC."""
    text = _ascii(text.strip().lower()) if len(text) < 60 else ""
    if not text or not text.isascii():
        return None
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}{}".format(*compact.groups())
    elif span := _SPAN.fullmatch(text):
        text = span[1] or span[2]
    elif (span := _SPAN_OF_HOURS.fullmatch(text)) and (int(span[2]) - int(span[1])) % 24 == 1:
        text = f"{span[1]}:00"
    clock = _CLOCK.search(text) or _CLOCK.search(text := _DOTTED_CLOCK.sub(r"\1:\2", text))
    if not clock:
        date = _date(text)
        # A lone "1/2" or "1.5" is no date; a day and a month's name are one.
        return (date, 0, False) if date and (date[0] or not date[3]) else None
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    minute = (
        60 * hour
        + int(clock["minute"] or 0)
        + float((clock["second"] or "0").replace(",", ".")) / 60
    )
    is_utc = (
        not clock["offset"].strip("+-0:")
        if clock["offset"]
        else clock["zone"] in ("z", "utc", "gmt")
    )
    before = text[: clock.start()].strip(" ,-_")
    date = _date(before) if before else _NO_DATE
    return date and (date, minute, is_utc)


@lru_cache(maxsize=1024)
def _date(text: str) -> tuple[int, int, int, bool] | None:
    """The year or else 0, the day and month, and whether those two may be the other way round."""
    text = _WEEKDAY.sub("", re.sub(r"(?<=\d)(st|nd|rd|th|t)\b|\b(at|de)\b", "", text))
    if re.search(r"\d,\d", text):
        return None
    words = re.findall(r"\d+|[^\d\s,./-]+", text)
    named = [month_number(word) for word in words if not word.isdigit()]
    numbers = [int(word) for word in words if word.isdigit()]
    if len(words) not in (2, 3) or len(named) > 1 or None in named or max(numbers) > 9999:
        return None
    month = named[0] if named else None
    if len(words) == 2:
        return (0, numbers[0], month or numbers[1], month is None) if max(numbers) <= 31 else None
    if numbers[0] > 31:
        return numbers[0], numbers[-1], month or numbers[1], False
    year = numbers[-1] + (0 if numbers[-1] > 99 else 2000 if numbers[-1] < 70 else 1900)
    return year, numbers[0], month or numbers[1], month is None
