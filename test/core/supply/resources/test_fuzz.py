"""Damaged files give a sound result or an `InputError`, and nothing else."""

import os
import re

import numpy as np
import pytest

from electriplan.core.demand.ramp.generate import generate
from electriplan.core.demand.ramp.table import read_appliances
from electriplan.core.errors import InputError
from electriplan.core.supply.resources.flows import read_flows
from electriplan.core.supply.series import read_hydro, read_load, read_pv, read_wind

ROUNDS = int(os.environ.get("ELECTRIPLAN_FUZZ_ROUNDS", "60"))
WORDS = [
    *("", " ", "0", "1", "3", "-1", "24", "366", "1440", "0.5", "1e308", "1e-320", "-999", "nan"),
    *("inf", "9" * 30, "²", "٣", '"', ",", ";", "\t", "\n", "[", "[1]", "50%", "yes", "Jan", "UTC"),
    *("24:00", "99:99", "2024-02-29", "31/12/1800", "0000-00-00", "time", "hour", "month", "P"),
    *("local_time", "WS0M", "capacity: 0", "electricity", "G(i)", "day", "reach", "flow", "kw_01"),
]


def hours(form):
    suns = (max(0, 6 - abs(hour - 12)) for hour in range(24))
    return "".join(form.format(h=h, sun=sun / 10, w=100 * sun) + "\n" for h, sun in enumerate(suns))


def months(form):
    return "".join(form.format(m=month) + "\n" for month in range(1, 13))


def ramp_w(path):
    types = [one for one in read_appliances(path) if one.users < 2000]
    return np.array(list(generate(types, 2, 1)))


def flows(path):
    return np.array(list(read_flows(path).monthly_m3_s.values()))


PLACE = "Latitude (decimal degrees): 5.0\nLongitude (decimal degrees): 3.0\n"
SAMPLES = {
    "ninja": (
        (read_pv, read_wind),
        '# {"lat": "5", "lon": "3", "capacity": "2"}\ntime,local_time,electricity\n'
        + hours("2023-03-01 {h:02}:00,2023-03-01 {h:02}:00,{sun}"),
    ),
    "pvgis year": (
        (read_pv, read_wind),
        f"{PLACE}time(UTC),T2m,G(h),Gd(h),WS10m\n" + hours("20180301:{h:02}00,20.5,{w},{sun},4.5"),
    ),
    "pvgis hours": (
        (read_pv,),
        f"{PLACE}Slope: 5 deg.\nAzimuth: 0 deg.\ntime,Gb(i),Gd(i),Gr(i),H_sun,T2m\n"
        + hours("20180301:{h:02}10,{w},{sun},0,9,20"),
    ),
    "nasa": (
        (read_pv, read_wind),
        "in UTC\nLatitude 5 Longitude 3\nYEAR,MO,DY,HR,T2M,WS50M,ALLSKY_SFC_SW_DWN\n"
        + hours("2025,3,1,{h},15.5,6,{w}"),
    ),
    "plain": ((read_load, read_pv, read_wind, read_hydro), "hour,kW\n" + hours("{h},{sun}")),
    "dated": ((read_load,), "date;time;kWh\n" + hours("13/01/2024;{h}:00;{w}")),
    "hydro": ((read_hydro, flows), "month,river 1\n" + months("2020-{m:02}-01,{m}")),
    "flows": ((flows,), "reach,month,flow\n" + months("1,{m},2.5")),
    "swat": (
        (flows,),
        "RCH GIS MON AREAkm2 FLOW_OUTcms\n" + months("REACH 1 0 {m} 0.1E+04 0.3E-01"),
    ),
    "swat+": ((flows,), "jday mon unit gis_id flo_out\nm^3/s\n" + months("31 {m} 1 6 0.5E+01")),
    "ramp": (
        (ramp_w,),
        "user_name,num_users,number,power,func_time,func_cycle,window_1_start,window_1_end,"
        "window_2_start,window_2_end,random_var_w,fixed_cycle,p_11,t_11,r_c1,flat\n"
        "a,3,2,60,90,10,0,300,200,900,0.3,0,0,0,0,no\nb,2,1,60,90,5,600,900,0,0,1,1,50,1,1,no\n",
    ),
}


def damaged(text, draw):
    for _ in range(draw.integers(1, 4)):
        kind, word = draw.integers(7), WORDS[draw.integers(len(WORDS))]
        parts = text.splitlines(True) if kind < 2 else re.split(r"([,;\s]+)", text)
        # Half of the harm goes to the head, where the titles are.
        at = draw.integers(max(min(len(parts), 40 if draw.random() < 0.5 else 10**6), 1))
        if kind == 0:
            parts[at : at + 1] = parts[at : at + 1] * draw.choice([0, 2])
        elif kind == 1:
            parts = parts[: at + 1]
        elif kind == 2:
            parts = [word if part == parts[at] else part for part in parts]
        else:
            parts[at] = word
        text = "".join(parts)
    return text


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(tmp_path, name):
    (readers, clean), path, draw = SAMPLES[name], tmp_path / "file.csv", np.random.default_rng(1)
    refused = 0
    for text in (clean, *(damaged(clean, draw) for _ in range(ROUNDS))):
        path.write_text(text, encoding="utf-8")
        for read in readers:
            try:
                values = read(path)
            except InputError:
                assert text is not clean
                refused += 1
            else:
                assert (np.isfinite(values) & (values >= 0)).all(), text
    assert 0 < refused < ROUNDS * len(readers)
