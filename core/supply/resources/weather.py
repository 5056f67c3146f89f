"""What the files of Renewables.ninja, PVGIS and NASA POWER say of place, time and weather."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from pyproj import Geod

from ...arrays import FloatArray
from ...demand.sheet import Sheet, Source, title_key
from ...demand.stamps import MINUTES_A_DAY, Stamps
from ...demand.year import dated_year, in_order, undated_year
from ...errors import InputError
from ...geometry.frame import Frame
from ...progress import Progress
from .pv import Sun

_FAR_M = 300_000.0
_MOST_KW_M2 = 1.6
_SPEED = re.compile(r"(?:ws|windspeed|wind(?=\d+m$)|speed)(?:at)?(?:([1-9]\d{0,2})m?)?(?:ms)?")
_START_OF_2001 = 11_323 * MINUTES_A_DAY


@dataclass(frozen=True)
class Weather:
    sheet: Sheet
    stamps: Stamps | None
    place: Frame | None
    """The file's own, or else the study area."""

    @classmethod
    def read(cls, source: Source, frame: Frame | None, progress: Progress) -> Weather:
        sheet = Sheet.read(source)
        stamps, place = sheet.stamps(), _place(sheet)
        progress.check()
        is_pvgis = sheet.find("H_sun", "G(h)") is not None
        if is_pvgis or sheet.says(r"\bin UTC\b"):
            if stamps is None:
                raise InputError(f"File '{sheet.name}' is in UTC but has lost its column of times.")
            stamps = Stamps(stamps.minute, is_utc=True)
        if place and frame:
            ends = (place.longitude_deg, place.latitude_deg)
            away_m = Geod(ellps="WGS84").inv(*ends, frame.longitude_deg, frame.latitude_deg)[2]
            if away_m > _FAR_M:
                progress.warn(
                    f"File '{sheet.name}' is for a place {away_m / 1000:,.0f} km from the study "
                    "area; check that it is the right file."
                )
        return cls(sheet, stamps, place or frame)

    def utc_offset_h(self) -> int:
        """Local standard time less UTC: as the file has it, or else by the longitude."""
        sheet, local = self.sheet, self.sheet.find("local_time")
        if self.stamps and local is not None:
            clock = sheet.times(local)
            # Summer time is always the later one.
            return int(np.floor((clock.minute - self.stamps.minute).min() / 60 + 0.5))
        return round(self.known_place("is in UTC").longitude_deg / 15)

    def sun(self) -> Sun:
        """The sun at the moment that each row stands for."""
        sheet, place = self.sheet, self.known_place("holds irradiance")
        if self.stamps is None:
            hour = np.argsort(in_order(sheet, np.arange(float(len(sheet.rows)))))
            # A lone day stands for the whole year, so it gets the sun of an equinox.
            minute = _START_OF_2001 + 60.0 * hour + 79 * MINUTES_A_DAY * (len(hour) == 24)
        else:
            minute = self.stamps.minute.astype(float)
        if sheet.find("H_sun", "G(h)") is not None:
            # PVGIS gives moments, where the others give the mean of the step that starts then.
            minute += 60 * float(np.clip(sheet.note(r"Time Offset \(h\)") or 0, -1, 1))
        elif len(minute) > 1:
            minute += np.median(np.diff(np.sort(minute))) / 2
        if not (self.stamps and self.stamps.is_utc):
            minute -= 60 * round(place.longitude_deg / 15)
        return Sun.at(minute / MINUTES_A_DAY, place.latitude_deg, place.longitude_deg)

    def irradiance_kw_m2(self, *titles: str) -> FloatArray | None:
        """The first of these columns that the file has."""
        sheet = self.sheet
        units = ("", "W/m2", "W/m²", "Wh/m2", "Wh/m²")
        column = sheet.find(*(title + unit for title in titles for unit in units))
        if column is None:
            return None
        values = sheet.numbers(column)
        in_mj = sheet.says(re.escape(sheet.titles[column]) + r"\s.*\(MJ/")
        in_kw = sheet.says(re.escape(sheet.titles[column]) + r"\s.*\(kW")
        scale = 1 / 3.6 if in_mj else 1.0 if in_kw else 1e-3
        sheet.check(values, -0.02 / scale, _MOST_KW_M2 / scale, "an hour's irradiance in W/m²")
        return np.asarray(np.maximum(values * scale, 0))

    def air_c(self) -> FloatArray | None:
        titles = ("T2m", "temp_air", "temperature")
        column = self.sheet.find(*titles, *(title + "C" for title in titles))
        if column is None:
            return None
        values = self.sheet.numbers(column)
        self.sheet.check(values, -90, 65, "the air temperature in °C")
        return values

    def speeds_m_s(self, near_m: float, unnamed_m: float) -> tuple[FloatArray, float] | None:
        """The wind speeds from nearest to a height, and their own height."""
        found = (_SPEED.fullmatch(title_key(title)) for title in self.sheet.titles)
        heights = {at: float(one[1] or unnamed_m) for at, one in enumerate(found) if one}
        if not heights:
            return None
        column = min(heights, key=lambda at: abs(np.log(heights[at] / near_m)))
        values = self.sheet.numbers(column)
        self.sheet.check(values, 0, 100, "the wind speed in m/s")
        return values, heights[column]

    def local_year(self, values: FloatArray, shift_h: int, progress: Progress) -> FloatArray:
        """A value for each row, as 8,760 hours from local midnight."""
        sheet = self.sheet
        if self.stamps is None:
            return np.roll(undated_year(in_order(sheet, values), sheet.name, progress), shift_h)
        if self.stamps.is_utc:
            offset_h = self.utc_offset_h()
            progress.info(f"File '{sheet.name}' is in UTC; local time is taken as UTC{offset_h:+}.")
            shift_h += offset_h
        return np.roll(dated_year(sheet, self.stamps, values, progress), shift_h)

    def known_place(self, why: str) -> Frame:
        if self.place is None:
            raise InputError(
                f"File '{self.sheet.name}' {why} but does not say where it is from; put the lines "
                "'Latitude: ...' and 'Longitude: ...' above its titles."
            )
        return self.place


def _place(sheet: Sheet) -> Frame | None:
    latitude = sheet.note(r"\blat(?:itude)?(?: \(decimal degrees\))?")
    longitude = sheet.note(r"\blon(?:gitude)?(?: \(decimal degrees\))?")
    if latitude is None or longitude is None:
        return None
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise InputError(
            f"File '{sheet.name}' gives latitude {latitude:g} and longitude {longitude:g}, which "
            "is no place on Earth; correct its header."
        )
    return Frame(longitude, latitude)
