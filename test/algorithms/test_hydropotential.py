import numpy as np
import pytest
from qgis.core import QgsProcessingException
from shapely.ops import unary_union

from electriplan.core.supply.resources.flows import read_flows
from electriplan.core.supply.resources.model import yearly_mean
from support.data import data, read_with_ogr
from support.qgis import Log, layer_of, rows, run


def sites(log=None, **parameters):
    parameters.setdefault("RIVERS", data("namanjavira/rivers.shp"))
    result = run("hydropotential", log, ELEVATION=data("namanjavira/elevation.tif"), **parameters)
    return rows(result["OUTPUT"])


def renamed_rivers(**columns):
    lines = read_with_ogr(data("namanjavira/rivers.shp"))[0]
    columns = {name: np.resize(values, len(lines)).tolist() for name, values in columns.items()}
    return layer_of([line.wkt for line in lines], "MultiLineString", "EPSG:32737", **columns)


def test_namanjavira_has_sites_on_its_rivers(tmp_path):
    log = Log()
    found = sites(log, OUTPUT=tmp_path / "sites.shp")
    lines, fields, _ = read_with_ogr(data("namanjavira/rivers.shp"))
    flow, rivers = {str(row["HYRIV_ID"]): row["DIS_AV_CMS"] for row in fields}, unary_union(lines)
    assert len(found) > 20 and "dry season" in log.warnings[0]
    for site in found:
        assert site["geometry"].distance(rivers) < 1 and 2 <= site["head_m"] < 30
        expected_kw = 0.9 * flow[site["reach"]] * 9.81 * site["head_m"] * 0.8
        assert (site["mean_kw"], site["kw_07"]) == pytest.approx((expected_kw, expected_kw))
    pairs = {(site["reach"], site["water_id"]) for site in found}
    assert len(pairs) == len(dict(pairs)) == len({water for _, water in pairs})


def test_swat_flows_join_by_subbasin():
    path, log = data("formats/swat_output.rch"), Log()
    found = sites(log, RIVERS=renamed_rivers(Subbasin=range(1, 22)), FLOWS=path, MIN_POWER=0)
    flows = read_flows(path).monthly_m3_s
    assert found and "'21'" in log.warnings[0]
    assert all(s["flow_cms"] == pytest.approx(yearly_mean(flows[s["reach"]])) for s in found)


def test_a_table_of_months_gives_the_mean_flow_its_seasons(tmp_path):
    (tmp_path / "q.csv").write_text("month,flow\n" + "".join(f"{m},{m}\n" for m in range(1, 13)))
    seasonal, level = sites(FLOWS=tmp_path / "q.csv", ENV_FLOW=0)[0], sites(ENV_FLOW=0)[0]
    assert seasonal["mean_kw"] == pytest.approx(level["mean_kw"])
    assert seasonal["kw_12"] == pytest.approx(12 * seasonal["firm_kw"])


def test_no_site_is_an_empty_layer_and_a_warning():
    log = Log()
    assert sites(log, MIN_HEAD=500) == [] and "No stretch" in log.warnings[-1]


def test_flows_that_do_not_fit_are_refused():
    with pytest.raises(QgsProcessingException, match="twelve months"):
        sites(FLOWS=data("formats/swatplus_channel_sd_mon.txt"))
    with pytest.raises(QgsProcessingException, match="No reach"):
        sites(FLOWS=data("formats/swat_output.rch"), REACH_FIELD="HYRIV_ID")
    with pytest.raises(QgsProcessingException, match="Give a flow file"):
        sites(RIVERS=renamed_rivers(river=["a"]))
