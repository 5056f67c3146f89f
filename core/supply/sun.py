"""A year of PV output from a latitude and an annual irradiation, for want of measured data."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq
from scipy.signal import lfilter

from ..arrays import FloatArray, ratio
from ..demand.profile import HOURS_A_YEAR
from ..errors import InputError
from ..scenario.resources import Solar

_SOLAR_CONSTANT_KW_M2 = 1.361
_CLEAREST, _DARKEST = 0.80, 0.08
# Our own assumptions: how much of a day's weather lasts to the next, and how far days differ.
_PERSISTENCE, _SPREAD = 0.5, 0.9
_ALBEDO = 0.2


def modelled_irradiance(latitude_deg: float, solar: Solar) -> tuple[FloatArray, FloatArray]:
    """Hourly irradiance in kW/m², in solar time: on level ground, and on an array.

    The array faces the equator, tilted at the latitude. Each day's clearness follows a seeded
    random walk, so cloudy days come in spells; the first result sums to the annual irradiation.
    """
    hour = np.arange(HOURS_A_YEAR) + 0.5
    year_angle = 2 * np.pi * (hour // 24 + 1) / 365
    declination = np.radians(23.45) * np.sin(year_angle + 2 * np.pi * 284 / 365)
    hour_angle = np.radians(15 * (hour % 24 - 12))
    latitude = np.radians(latitude_deg)
    on_array = np.cos(declination) * np.cos(hour_angle)
    on_ground = np.maximum(np.sin(latitude) * np.sin(declination) + np.cos(latitude) * on_array, 0)
    above_air = _SOLAR_CONSTANT_KW_M2 * (1 + 0.033 * np.cos(year_angle)) * on_ground

    most = _CLEAREST * above_air.sum()
    if solar.irradiation_kwh_m2_yr >= 0.99 * most:
        raise InputError(
            f"An irradiation of {solar.irradiation_kwh_m2_yr:g} kWh/m² a year is more than clear "
            f"skies give at latitude {latitude_deg:g}; set solar.irradiation_kwh_m2_yr below "
            f"{0.99 * most:.0f}, or give a PV file."
        )
    noise = np.random.RandomState(solar.seed).standard_normal(365)
    weather = lfilter([_SPREAD * np.sqrt(1 - _PERSISTENCE**2)], [1, -_PERSISTENCE], noise)

    def clearness(level: float) -> FloatArray:
        return np.repeat(_DARKEST + (_CLEAREST - _DARKEST) / (1 + np.exp(-level - weather)), 24)

    level = brentq(lambda x: clearness(x) @ above_air - solar.irradiation_kwh_m2_yr, -30, 30)
    ground = clearness(level) * above_air
    diffuse = ground * _diffuse_fraction(clearness(level))
    # Below 5° of sun the ratio of the cosines runs away.
    beam_gain = ratio(np.maximum(on_array, 0), np.maximum(on_ground, 0.087))
    sky = (1 + np.cos(latitude)) / 2
    return ground, (ground - diffuse) * beam_gain + diffuse * sky + ground * _ALBEDO * (1 - sky)


def modelled_pv(latitude_deg: float, solar: Solar) -> FloatArray:
    """Hourly output in kW for each kWp."""
    return modelled_irradiance(latitude_deg, solar)[1] * solar.performance_ratio_pct / 100


def _diffuse_fraction(clearness: FloatArray) -> FloatArray:
    """The correlation of Erbs, Klein and Duffie (1982), up to a clearness of 0.8."""
    middle = np.polyval([12.336, -16.638, 4.388, -0.1604, 0.9511], clearness)
    return np.where(clearness <= 0.22, 1 - 0.09 * clearness, middle)
