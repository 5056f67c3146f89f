"""One reader for each kind of hourly series. Each gives 8,760 hours from local midnight."""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray
from ..demand.loads import kw_per_unit, read_load_table
from ..demand.sheet import Source, title_key
from ..demand.year import in_order
from ..errors import InputError
from ..geometry.frame import Frame
from ..progress import SILENT, Progress
from ..scenario.resources import Solar, Wind
from .resources.model import MONTH_FIELDS, by_hour
from .resources.pv_files import pv_by_row
from .resources.weather import Weather
from .resources.wind import wind_output

_SOLAR, _WIND = Solar(), Wind()
_MOST_NOON_SLIP_H = 1.75
# A turbine can run a little above its rating.
_MOST_KW_PER_KW = 1.2


def read_load(source: Source, progress: Progress = SILENT, column: str = "") -> FloatArray:
    """Load in kW, from a plain table, a `loadprofile` output or a RAMP result."""
    return read_load_table(source, progress, column).hourly_kw


def read_pv(
    source: Source, solar: Solar = _SOLAR, progress: Progress = SILENT, frame: Frame | None = None
) -> FloatArray:
    """kW for each kWp. The `frame` stands in for a place that the file does not give."""
    weather = Weather.read(source, frame, progress)
    hourly = weather.local_year(pv_by_row(weather, solar, progress), solar.shift_h, progress)
    day = hourly.reshape(-1, 24).sum(axis=0)
    noon_h = np.angle(day @ np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)) * 12 / np.pi % 24
    if day.any() and abs(noon_h - 12) > _MOST_NOON_SLIP_H:
        progress.warn(
            f"The output of '{weather.sheet.name}' centres on {noon_h:.1f} h, not on noon. If its "
            f"clock is UTC, set solar.shift_h to {solar.shift_h + round(12 - noon_h)}."
        )
    return hourly


def read_wind(
    source: Source, wind: Wind = _WIND, progress: Progress = SILENT, frame: Frame | None = None
) -> FloatArray:
    """kW for each rated kW, from a file of output or of wind speed."""
    weather = Weather.read(source, frame, progress)
    sheet = weather.sheet
    if sheet.says(r"Renewables\.ninja Solar"):
        raise InputError(f"File '{sheet.name}' holds PV output; give a file of wind.")
    speeds = weather.speeds_m_s(wind.hub_height_m, wind.speed_height_m)
    if speeds is not None and sheet.find("electricity") is None:
        return weather.local_year(wind_output(*speeds, wind), wind.shift_h, progress)
    column = sheet.value_column("", ("wind", "electricity", "output", "power"))
    if title_key(sheet.titles[column]).endswith(("kmh", "mph", "knots", "ms")):
        raise InputError(
            f"Column '{sheet.titles[column]}' of '{sheet.name}' looks like a speed; give speeds "
            "in m/s, titled with their height, as 'WS10M'."
        )
    values = sheet.numbers(column)
    sheet.check(values, 0, np.inf, "an output of zero or more")
    scale = kw_per_unit(sheet.titles[column], weather.stamps) or 1.0
    rating_kw = sheet.note(r"\bcapacity") or wind.table_rating_kw
    if rating_kw < 1e-6:
        highest_kw = scale * np.nan_to_num(values).max()
        rating_kw = highest_kw if highest_kw > _MOST_KW_PER_KW else 1.0
        if highest_kw > _MOST_KW_PER_KW:
            progress.warn(
                f"File '{sheet.name}' is read as the output of a turbine rated at its highest "
                f"value, {highest_kw:g} kW. Set wind.table_rating_kw to the true rating, or, if "
                "these are speeds, title them 'wind_speed'."
            )
    wanted = f"no more than the rating of {rating_kw:g} kW"
    sheet.check(values, 0, _MOST_KW_PER_KW * rating_kw / scale, wanted)
    return weather.local_year(values * scale / rating_kw, wind.shift_h, progress)


def read_hydro(source: Source, progress: Progress = SILENT) -> FloatArray:
    """The kW that a river can give, from a table of hours or of twelve months."""
    weather = Weather.read(source, None, progress)
    sheet = weather.sheet
    months = [sheet.find(field) for field in MONTH_FIELDS]
    if None not in months:
        if len(sheet.rows) > 1:
            raise InputError(f"File '{sheet.name}' holds {len(sheet.rows):,} sites; keep one.")
        values = np.array([sheet.numbers(at)[0] for at in months if at is not None])
        return _hourly(values, sheet.name)
    column = sheet.value_column("", ("hydro", "power", "output"))
    key = title_key(sheet.titles[column])
    if key.startswith(("flow", "discharge")) or key.endswith(("m3s", "m³s", "cms")):
        raise InputError(
            f"Column '{sheet.titles[column]}' of '{sheet.name}' is a flow; give power in kW, as "
            "'Hydro sites from river flow' computes it."
        )
    values = sheet.numbers(column)
    sheet.check(values, 0, np.inf, "a power of zero or more")
    values = values * (kw_per_unit(sheet.titles[column], weather.stamps) or 1.0)
    if len(values) > 12:
        return weather.local_year(values, 0, progress)
    if weather.stamps is None:
        return _hourly(in_order(sheet, values), sheet.name)
    month = weather.stamps.days.astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12
    return _hourly(values[np.unique(month, return_index=True)[1]], sheet.name)


def _hourly(monthly_kw: FloatArray, name: str) -> FloatArray:
    known = int((monthly_kw >= 0).sum())
    if known < 12:
        raise InputError(
            f"File '{name}' covers {known} of the twelve months; give them all, as the dry season "
            "sizes a system."
        )
    return by_hour(monthly_kw)
