"""PV output for each row of a file, whichever of power or irradiance it holds."""

from __future__ import annotations

import numpy as np

from ...arrays import FloatArray
from ...demand.loads import kw_per_unit
from ...errors import InputError
from ...progress import Progress
from ...scenario.resources import Solar
from . import pv
from .weather import Weather

_MOST_KW_PER_KWP = 1.5
_GLOBAL = ("G(h)", "ALLSKY_SFC_SW_DWN", "ghi")
_DIFFUSE = ("Gd(h)", "ALLSKY_SFC_SW_DIFF", "dhi")


def pv_by_row(weather: Weather, solar: Solar, progress: Progress) -> FloatArray:
    """kW for each kWp. A file's own output is preferred to our model of its weather."""
    sheet = weather.sheet
    if sheet.says(r"Renewables\.ninja Wind"):
        raise InputError(f"File '{sheet.name}' holds wind power; give a file of PV output.")
    is_pvgis_power = sheet.find("P") is not None and sheet.find("H_sun") is not None
    if sheet.find("electricity") is None and not is_pvgis_power:
        light = _in_plane(weather, solar) or _from_level_ground(weather, solar)
        if light is not None:
            return _modelled(weather, *light, solar, progress)
    if is_pvgis_power:
        rating_kwp = sheet.note(r"Nominal power.*\(kWp\)")
        if rating_kwp is None:
            raise InputError(f"File '{sheet.name}' has lost PVGIS's line with the nominal power.")
        column, scale = sheet.value_column("P", ()), 1e-3
    else:
        rating_kwp = sheet.note(r"\bcapacity")
        column = sheet.value_column("", ("pv", "electricity", "solar", "output", "power"))
        scale = kw_per_unit(sheet.titles[column], weather.stamps) or 1.0
    if rating_kwp is not None and rating_kwp < 1e-6:
        raise InputError(f"File '{sheet.name}' gives a capacity of {rating_kwp:g}; correct it.")
    if sheet.note(r"system[_ ]loss(?:es \(%\))?") == 0:
        progress.warn(f"File '{sheet.name}' was made with no system loss, so its yield is high.")
    values, scale = sheet.numbers(column), scale / (rating_kwp or 1.0)
    wanted = (
        f"an output from 0 to {_MOST_KW_PER_KWP} kW for each kWp, or put a line "
        "'Capacity: ...' in kWp above the titles"
    )
    sheet.check(values, 0, _MOST_KW_PER_KWP / scale, wanted)
    return values * scale


def _in_plane(weather: Weather, solar: Solar) -> tuple[FloatArray, FloatArray] | None:
    """The incident and absorbed light, from a file that gives it on an array of its own."""
    beam, diffuse, ground = (weather.irradiance_kw_m2(f"G{part}(i)") for part in "bdr")
    if beam is None or diffuse is None or ground is None:
        total = weather.irradiance_kw_m2("G(i)", "poa_global")
        if total is None:
            return None
        # Most of the light is beam, and the rest loses about as much at the glass.
        beam, other = total, np.zeros(len(total))
    else:
        other = diffuse + ground
    tilt_deg, azimuth_deg = weather.sheet.note("Slope"), weather.sheet.note("Azimuth")
    if tilt_deg is None or azimuth_deg is None or weather.place is None:
        return beam + other, beam + other  # A tracker, which faces the sun.
    # PVGIS counts the azimuth from the south in both hemispheres.
    azimuth_deg = azimuth_deg if weather.place.latitude_deg >= 0 else 180 - azimuth_deg
    facing = weather.sun().on_array(tilt_deg, azimuth_deg)
    return beam + other, beam * np.where(facing > 0, pv.through_glass(facing, solar), 1) + other


def _from_level_ground(weather: Weather, solar: Solar) -> tuple[FloatArray, FloatArray] | None:
    total = weather.irradiance_kw_m2(*_GLOBAL)
    if total is None:
        return None
    sun, diffuse = weather.sun(), weather.irradiance_kw_m2(*_DIFFUSE)
    if np.nansum(total[sun.direction[2] < -0.1]) > 0.02 * np.nansum(total):
        raise InputError(
            f"File '{weather.sheet.name}' has sunshine at night; check its place, and give local "
            "times, or put 'UTC' in the title of the times."
        )
    estimate = pv.split_global(total, sun)
    diffuse = estimate if diffuse is None else np.where(np.isnan(diffuse), estimate, diffuse)
    tilt_deg = pv.array_tilt_deg(weather.known_place("holds irradiance").latitude_deg, solar)
    beam, other = pv.on_array(total, diffuse, sun, tilt_deg, solar)
    glass = pv.through_glass(sun.on_array(tilt_deg, solar.azimuth_deg), solar)
    return beam + other, beam * glass + other


def _modelled(
    weather: Weather, incident: FloatArray, absorbed: FloatArray, solar: Solar, progress: Progress
) -> FloatArray:
    if 0 < np.nan_to_num(incident).max() < 0.01:
        raise InputError(f"The irradiance of '{weather.sheet.name}' is too low; give it in W/m².")
    air_c, speeds = weather.air_c(), weather.speeds_m_s(10, 10)
    if air_c is None:
        progress.warn(
            f"File '{weather.sheet.name}' has no air temperature; "
            f"{solar.air_temperature_c:g} °C is used."
        )
        air_c = np.full(len(incident), solar.air_temperature_c)
    wind_m_s = np.full(len(incident), np.nan) if speeds is None else speeds[0]
    wind_m_s = np.nan_to_num(wind_m_s, nan=solar.cooling_wind_m_s)
    return pv.pv_output(incident, absorbed, air_c, wind_m_s, solar)
