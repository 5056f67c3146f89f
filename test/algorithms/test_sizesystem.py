import json

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.data import data
from support.qgis import Log, rows, run


def table(path, title, values):
    path.write_text(f"hour,{title}\n" + "".join(f"{at},{one}\n" for at, one in enumerate(values)))
    return path


@pytest.mark.parametrize("method", [0, 1])
def test_soroti_is_sized_and_every_hour_balances(method, tmp_path):
    (tmp_path / "s.json").write_text(json.dumps({"milp": {"typical_days": 4, "periods": 1}}))
    files = {"LOAD": data("soroti/load.csv"), "PV": data("soroti/pv.csv")}
    result = run(
        "sizesystem",
        **files,
        METHOD=method,
        SCENARIO=tmp_path / "s.json",
        DISPATCH=tmp_path / "hours.gpkg",
        REPORT=tmp_path / "report.html",
    )
    hours = rows(result["DISPATCH"])
    kw = {name: np.array([row[name] for row in hours]) for name in hours[0] if "_kw" in name}
    sources = sum(kw[f"{name}_kw"] for name in ("pv", "wind", "hydro", "diesel", "batt", "unmet"))
    assert len(hours) == 8760 and np.abs(sources - kw["spill_kw"] - kw["load_kw"]).max() < 1e-6
    assert kw["load_kw"].sum() == pytest.approx(242_036, abs=1)
    assert sum(row["npc"] for row in rows(result["COMPONENTS"])) == pytest.approx(result["NPC"])
    served_kwh = 242_036 * (1 - result["UNSERVED_PCT"] / 100)
    assert result["LCOE"] == pytest.approx(result["NPC"] / 9.818147 / served_kwh, rel=1e-4)
    assert result["CO2_KG_YR"] == pytest.approx(2.64 * result["FUEL_L_YR"])
    assert (result["GAP_PCT"] is not None) == bool(method)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<svg" in page and ("The MILP chose" in page) == bool(method)


def test_a_load_alone_gets_a_modelled_sun_and_a_warning(tmp_path):
    log = Log()
    result = run("sizesystem", log, LOAD=table(tmp_path / "load.csv", "kw", [3] * 24))
    assert result["PV_KW"] > 10 and any("the sun is modelled" in line for line in log.warnings)


def test_a_good_river_serves_a_level_load_alone(tmp_path):
    load, river = table(tmp_path / "load.csv", "kw", [10] * 24), tmp_path / "river.csv"
    river.write_text("month,hydro_kw\n" + "".join(f"{month},25\n" for month in range(1, 13)))
    result = run("sizesystem", LOAD=load, HYDRO=river, USE_PV=False)
    sizes = [result[name] for name in ("HYDRO_KW", "PV_KW", "BATTERY_KWH", "DIESEL_KW")]
    assert sizes == [10, 0, 0, 0] and result["RENEWABLE_PCT"] == 100


def test_limits_that_nothing_allowed_can_meet_are_refused(tmp_path):
    load = table(tmp_path / "load.csv", "kw", [3] * 24)
    with pytest.raises(QgsProcessingException, match="at most 5% unserved"):
        run("sizesystem", LOAD=load, USE_BATTERY=False, USE_DIESEL=False, MAX_UNSERVED=5)
