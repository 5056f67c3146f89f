"""Load tables: plain ones, meters' exports, those that `loadprofile` writes, and RAMP's results."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from ..progress import SILENT, Progress
from ..text.units import PEAK_LOAD_KW, warn_of_unit_slip
from .columns import Stated, describe_steps
from .layouts import by_time
from .meter import APPARENT, Meter, power_factors
from .registers import register_power
from .sheet import Sheet, Source
from .stamps import MINUTES_A_DAY, Stamps
from .year import HOURS_A_YEAR, counted_stamps, dated_year

_SPIKE = 20


@dataclass(frozen=True)
class Load:
    """A year of load in 8,760 hourly means, and its peak."""

    hourly_kw: FloatArray
    peak_kw: float
    """The load of the table's highest row, which may be a single minute."""


def read_load_table(
    source: Source,
    progress: Progress = SILENT,
    column: str = "",
    is_ramp: bool = False,
    unit: str = "",
    power_factor: float | None = None,
    step_min: float | None = None,
    utc_offset_h: float | None = None,
) -> Load:
    """A year of load. Values are kW unless the file says otherwise, or they are RAMP's watts.

    `column` and `unit` override the file's titles. `step_min` is for a table without times, and
    `utc_offset_h` moves times that are in UTC to the local clock.
    """
    stated = Stated(column, unit, "RAMP_RESULT" if is_ramp else "LOAD")
    sheet = by_time(Sheet.read(source), progress)
    progress.check()
    # RAMP writes its column 0 beside an index that has no title, a row a minute.
    is_indexed = len(sheet.titles) == 2 and not sheet.titles[0] and bool(sheet.titles[1])
    count, stamps = len(sheet.rows), sheet.clock.stamps(prefers_utc=False)
    is_ramp |= sheet.titles == ["", "0"] and (
        stamps.step_min == 1 if stamps else count % MINUTES_A_DAY == 0
    )
    if stamps is None:
        by_minute = is_ramp or (is_indexed and count % MINUTES_A_DAY == 0 and count % HOURS_A_YEAR)
        stamps = counted_stamps(sheet, step_min or (1 if by_minute else None))
    meter = Meter(sheet, stamps, stated, is_ramp)
    found = meter.column(sheet.value_column(column, ()) if column else meter.load_column())
    values = sheet.numbers(found.at)
    sheet.check(values, 0, np.inf, "a load of zero or more")
    if not np.isfinite(values).any():
        raise InputError(f"Column {sheet.label(found.at)} of '{sheet.name}' holds no numbers.")
    progress.check()
    progress.info(found.describe("the load", describe_steps(stamps), meter.is_register(found)))
    if found.unit.quantity in APPARENT:
        factor = power_factors(found, power_factor, progress)
    else:
        factor = np.ones(count)
    if meter.is_register(found):
        stamps, load_kw, falls = register_power(values * found.unit.scale, stamps)
        load_kw = load_kw * np.nanmean(factor)
        if falls:
            progress.warn(
                f"The register of '{sheet.name}' falls {falls:,} times; it is taken to start anew "
                "there."
            )
    else:
        load_kw = found.means(stamps) * factor
    stamps = _on_local_clock(stamps, utc_offset_h, sheet.name, progress)
    hourly_kw = dated_year(sheet, stamps, load_kw, progress, may_repeat=True)
    load = Load(hourly_kw, float(np.nanmax(load_kw)))
    meter.warn_of_doubts(found, progress)
    _report(load, load_kw, sheet.name, progress)
    return load


def _on_local_clock(
    stamps: Stamps, offset_h: float | None, name: str, progress: Progress
) -> Stamps:
    if offset_h is not None:
        progress.info(f"The times of '{name}' are moved from UTC to UTC{offset_h:+g}.")
        return replace(stamps, minute=stamps.minute + round(60 * offset_h), is_utc=False)
    if stamps.is_utc:
        progress.warn(
            f"The times of '{name}' are in UTC, and taken as local time. To move them, give "
            "LOAD_UTC_OFFSET."
        )
    return stamps


def _report(load: Load, row_kw: FloatArray, name: str, progress: Progress) -> None:
    progress.info(
        f"The load is {load.hourly_kw.sum():,.0f} kWh a year, with a peak of "
        f"{load.peak_kw:,.6g} kW."
    )
    warn_of_unit_slip(load.peak_kw, PEAK_LOAD_KW, f"The peak load of '{name}'", progress)
    high_kw = np.nanquantile(row_kw, 0.95, method="lower")
    if (
        0 < _SPIKE * high_kw < load.peak_kw
        and np.count_nonzero(row_kw > load.peak_kw / 2) < 0.002 * len(row_kw) + 1
    ):
        progress.warn(
            f"The peak of '{name}', {load.peak_kw:,.6g} kW, is {load.peak_kw / high_kw:,.0f} times "
            "its usual highest load, and sizes the inverter; check that it is no fault of the "
            "meter."
        )
