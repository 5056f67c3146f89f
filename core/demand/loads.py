"""Load tables: plain ones, those that `loadprofile` writes, and RAMP's results."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from ..progress import SILENT, Progress
from .sheet import Sheet, Source, title_key
from .stamps import MINUTES_A_DAY, Stamps
from .year import dated_year, in_order, undated_year

_KW_PER_UNIT = {"w": 1e-3, "watt": 1e-3, "watts": 1e-3, "kw": 1.0, "mw": 1e3}
_HINTS = ("load", "demand", "total", "consumption", "power")


@dataclass(frozen=True)
class Load:
    hourly_kw: FloatArray
    peak_kw: float
    """The highest row, which may be of a minute."""


def read_load_table(
    source: Source, progress: Progress = SILENT, column: str = "", is_ramp: bool = False
) -> Load:
    """A year of load. Values are kW unless the title says otherwise, or they are RAMP's watts."""
    sheet = Sheet.read(source)
    at = sheet.value_column(column, _HINTS)
    values, stamps = sheet.numbers(at), sheet.stamps()
    sheet.check(values, 0, np.inf, "a load of zero or more")
    progress.check()
    # RAMP writes a row a minute, under an index column that has no title.
    is_ramp |= at > 0 and not sheet.titles[0] and any(sheet.titles) and _has_minutes(sheet, stamps)
    if stamps is None:
        values = in_order(sheet, values)
        if is_ramp or sheet.find("minute") is not None:
            if len(values) % MINUTES_A_DAY:
                raise InputError(
                    f"File '{sheet.name}' has {len(values):,} minutes; give whole days of 1,440."
                )
            stamps = Stamps(np.arange(len(values)))
    scale = kw_per_unit(sheet.titles[at], stamps)
    if scale is None and is_ramp:
        progress.info(f"File '{sheet.name}' is read as a RAMP result, in watts.")
    values = values * (scale or (1e-3 if is_ramp else 1.0))
    if stamps is None:
        hourly_kw = undated_year(values, sheet.name, progress)
    else:
        if stamps.is_utc:
            progress.warn(f"The times of '{sheet.name}' are marked UTC, and taken as local time.")
        hourly_kw = dated_year(sheet, stamps, values, progress, may_repeat=True)
    return Load(hourly_kw, float(np.nanmax(values)))


def kw_per_unit(title: str, stamps: Stamps | None) -> float | None:
    """What turns a column into kW, if its title names a unit of power, or of energy a row."""
    if title.lower().endswith("_kw"):
        return 1.0
    for word in map(title_key, re.split(r"[\s_(\[/]+", title)):
        if word in _KW_PER_UNIT:
            return _KW_PER_UNIT[word]
        if word.endswith("h") and word[:-1] in _KW_PER_UNIT:
            return _KW_PER_UNIT[word[:-1]] * 60 / _step_min(stamps)
    return None


def _step_min(stamps: Stamps | None) -> float:
    steps = np.zeros(0) if stamps is None else np.diff(np.unique(stamps.minute))
    return float(np.median(steps)) if len(steps) else 60.0


def _has_minutes(sheet: Sheet, stamps: Stamps | None) -> bool:
    return len(sheet.rows) % MINUTES_A_DAY == 0 if stamps is None else _step_min(stamps) == 1
