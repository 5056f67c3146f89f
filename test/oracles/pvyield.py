"""Hourly PV output from pvlib, for a PVGIS file: kW for each kWp, in the file's own order."""

import json
import sys

import pandas as pd
import pvlib

question = json.load(sys.stdin)
latitude, longitude, tilt = question["latitude"], question["longitude"], question["tilt"]
if question["is_typical_year"]:
    data = pvlib.iotools.read_pvgis_tmy(question["path"])[0]
else:
    data = pvlib.iotools.read_pvgis_hourly(question["path"])[0]
times = data.index + pd.Timedelta(hours=question["offset_h"])
sun = pvlib.solarposition.get_solarposition(times, latitude, longitude).set_axis(data.index)
if question["is_typical_year"]:
    extra = pvlib.irradiance.get_extra_radiation(data.index)
    light = (
        data
        if question["uses_components"]
        else pvlib.irradiance.erbs(data.ghi, sun.zenith, data.index)
    )
    plane = pvlib.irradiance.get_total_irradiance(
        tilt,
        question["azimuth"],
        sun.zenith,
        sun.azimuth,
        light.dni,
        data.ghi,
        light.dhi,
        extra,
        albedo=0.2,
        model="haydavies",
    )
else:
    plane = data
beam, other = plane.poa_direct, plane.poa_sky_diffuse + plane.poa_ground_diffuse
angle = pvlib.irradiance.aoi(tilt, question["azimuth"], sun.zenith, sun.azimuth)
cell = pvlib.temperature.faiman(beam + other, data.temp_air, data.wind_speed)
output = pvlib.pvsystem.pvwatts_dc(beam * pvlib.iam.ashrae(angle) + other, cell, 1, -0.004)
print(json.dumps((0.9 * output).fillna(0).tolist()))
