"""From the rows of a table to the 8,760 hours of one year."""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray, IntArray, ratio
from ..errors import InputError
from ..progress import Progress
from .sheet import Sheet
from .stamps import MINUTES_A_DAY, Stamps

HOURS_A_YEAR = 8760
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

_LEAP_DAY = 59
_MOST_MISSING_SHARE = 0.05


def in_order(sheet: Sheet, values: FloatArray) -> FloatArray:
    """The values of a table without dates, sorted by its column of hours if it has one."""
    counter = sheet.counter()
    if counter is None:
        return values
    order = np.argsort(counter, kind="stable")
    wrong = np.diff(counter[order]) != 1
    if not wrong.any():
        return values[order]
    day = np.arange(len(values)) % 24
    if (counter - counter[0] == day).all() and counter[0] in (0, 1):
        return values
    at = order[wrong.argmax() + 1]
    raise InputError(
        f"The rows of '{sheet.name}' are not numbered one by one: a number is repeated or left "
        f"out next to {counter[at]:g}, in line {sheet.lines[at]}."
    )


def undated_year(hourly: FloatArray, name: str, progress: Progress) -> FloatArray:
    """From a day, a year or a leap year that starts at midnight."""
    if len(hourly) == HOURS_A_YEAR + 24:
        hourly = np.delete(hourly.reshape(-1, 24), _LEAP_DAY, axis=0).ravel()
    if len(hourly) not in (24, HOURS_A_YEAR):
        raise InputError(
            f"File '{name}' has {len(hourly):,} rows of values and no dates; give 8,760 hours, "
            "8,784 for a leap year, or 24, or add a column of dates and times."
        )
    return repeated(hourly, name, progress)


def repeated(hourly: FloatArray, name: str, progress: Progress) -> FloatArray:
    """Whole days, with their gaps filled, over and over for a year."""
    return np.resize(_filled(hourly, name, progress), HOURS_A_YEAR)


def dated_year(
    sheet: Sheet, stamps: Stamps, values: FloatArray, progress: Progress, may_repeat: bool = False
) -> FloatArray:
    """One year on the table's own clock, without 29 February. Shorter steps are averaged.

    Of several years, the whole one with the most usual mean is taken: averaging them would hide
    the dull and calm spells that size a battery. With `may_repeat`, some days make a year.
    """
    _check_steps(sheet, stamps)
    day = stamps.days - stamps.days.min()
    hour = stamps.minute % MINUTES_A_DAY // 60
    days = int(day.max()) + 1
    if days == 1 or (may_repeat and days < 365 * (1 - _MOST_MISSING_SHARE)):
        if days > 1:
            progress.warn(f"File '{sheet.name}' covers {days} days; they repeat through the year.")
        return repeated(_means(24 * day + hour, values, 24 * days), sheet.name, progress)
    dates = stamps.days.astype("datetime64[D]")
    months, years = dates.astype("datetime64[M]"), dates.astype("datetime64[Y]")
    month, day = (months - years).astype(int), (dates - months).astype(int)
    kept = day < MONTH_DAYS[month]
    numbers, year = np.unique(years.astype(int) + 1970, return_inverse=True)
    slot = HOURS_A_YEAR * year + 24 * ((np.cumsum(MONTH_DAYS) - MONTH_DAYS)[month] + day) + hour
    grid = _means(slot[kept], values[kept], HOURS_A_YEAR * len(numbers)).reshape(len(numbers), -1)
    known = np.isfinite(grid).sum(axis=1)
    order = np.argsort(-known, kind="stable")
    whole = np.flatnonzero(known >= 0.99 * HOURS_A_YEAR)
    if len(whole):
        means = np.nanmean(grid[whole], axis=1)
        usual = whole[np.round(np.abs(means - means.mean()), 9).argmin()]
        order = np.append(usual, order)
        if known.sum() > HOURS_A_YEAR + 24:
            progress.info(f"File '{sheet.name}' has more than a year; {numbers[usual]} is used.")
    grid = grid[order]
    hourly = grid[np.isfinite(grid).argmax(axis=0), np.arange(HOURS_A_YEAR)]
    return _filled(hourly, sheet.name, progress)


def _check_steps(sheet: Sheet, stamps: Stamps) -> None:
    order = np.argsort(stamps.minute, kind="stable")
    steps = np.diff(stamps.minute[order])
    repeats = order[1:][steps == 0]
    # The end of summer time repeats one hour in 8,760.
    if len(repeats) > len(order) / 4000:
        raise InputError(
            f"Line {sheet.lines[repeats[0]]} of '{sheet.name}' repeats the time of another line; "
            "give one place, with a date and an hour in each row."
        )
    if len(steps) and np.median(steps) > 60:
        raise InputError(
            f"File '{sheet.name}' has a row every {np.median(steps) / 60:g} hours; give hourly "
            "values."
        )


def _means(slot: IntArray, values: FloatArray, count: int) -> FloatArray:
    known = np.isfinite(values)
    sums = np.bincount(slot[known], values[known], count).astype(float)
    return ratio(sums, np.bincount(slot[known], minlength=count).astype(float))


def _filled(hourly: FloatArray, name: str, progress: Progress) -> FloatArray:
    """A gap takes the same hour of the days around it, which keeps the day's shape."""
    days = hourly.reshape(-1, 24).copy()
    missing = np.isnan(days)
    if not missing.any():
        return hourly
    day, hour = divmod(int(missing.argmax()), 24)
    gaps = (
        f"File '{name}' lacks {missing.sum():,} of {missing.size:,} hours, the first at "
        f"{hour:02}:00 of day {day + 1}"
    )
    if missing.mean() > _MOST_MISSING_SHARE or missing.all(axis=0).any():
        raise InputError(f"{gaps}; give a whole year, or one whole day.")
    progress.warn(f"{gaps}; they are filled in from the same hour of the nearest days.")
    for values, lacking in zip(days.T, missing.T):
        known = np.flatnonzero(~lacking)
        values[lacking] = np.interp(np.flatnonzero(lacking), known, values[known], period=len(days))
    return days.ravel()
