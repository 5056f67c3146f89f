import json

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from electriplan.algorithms.layers.tables import read_sheets
from electriplan.core.demand.profile import class_profiles
from electriplan.core.demand.ramp.table import read_appliances
from electriplan.core.scenario.files import load_scenario
from electriplan.core.supply.series import read_load
from reference.resources import ramp_gaps_pct
from support.data import data
from support.oracles import ask_oracle
from support.qgis import rows, run


@pytest.mark.parametrize("name", ["Tier2", "School"])
def test_loads_match_rampdemand(name):
    path = data(f"ramp/{name}.xlsx")
    ramp = ask_oracle("rampdemand", {"path": path, "days": 28, "seed": 1})
    energy, shape, peak = ramp_gaps_pct(read_appliances(read_sheets(path)[0]), ramp)
    assert energy < 3 and shape < 10 and peak < 10


def test_the_outputs_feed_sizing_and_a_scenario(tmp_path):
    files = {"OUTPUT": "load.csv", "MINUTES": "minutes.csv", "SCENARIO_OUT": "made.json"}
    paths = {name: tmp_path / file for name, file in files.items()}
    result = run("loadprofile", APPLIANCES=data("ramp/Tier3.xlsx"), DAYS=28, **paths)
    load_kw, (row,) = read_load(paths["OUTPUT"]), rows(result["CLASSES"])
    assert load_kw.sum() == pytest.approx(365 * result["ENERGY_KWH_DAY"])
    assert read_load(paths["MINUTES"]) == pytest.approx(load_kw, rel=1e-5)
    assert (row["class"], row["users"], row["peak_kw"]) == ("Tier3", 100, result["PEAK_KW"])
    made = class_profiles(load_scenario(paths["SCENARIO_OUT"]).demand)[3]
    assert (made.energy_kwh_yr, made.power_w) == pytest.approx(
        (row["kwh_yr"], row["power_w"]), 1e-4
    )

    one = {"name": "a", "profile_file": "load.csv", "profile_column": "Tier3"}
    scenario = {"demand": {"classes": [{**one, "profile_consumers": 100}]}}
    (tmp_path / "own.json").write_text(json.dumps(scenario))
    own = class_profiles(load_scenario(tmp_path / "own.json").demand)[1]
    assert 100 * own.energy_kwh_yr * own.shape == pytest.approx(load_kw)


def test_a_ramp_result():
    path = data("ramp/ramp_output.csv")
    load_w, result = (
        np.loadtxt(path, delimiter=",", skiprows=1)[:, 1],
        run("loadprofile", RAMP_RESULT=path),
    )
    assert result["PEAK_KW"] == pytest.approx(load_w.max() / 1000)
    assert result["ENERGY_KWH_DAY"] == pytest.approx(load_w.mean() * 0.024, rel=0.02)


def test_an_input_is_needed():
    with pytest.raises(QgsProcessingException, match="either"):
        run("loadprofile")
