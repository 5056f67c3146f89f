from collections import Counter

import pytest
from pyproj import Geod
from qgis.core import QgsProcessingException

from support.checks import assert_radial
from support.data import data
from support.qgis import Log, column, lines_layer, points_layer, rows, run

ANNUITY = 11.924613
TERMS = {
    "KWH_PER_PERSON": 50, "LINE_COST": 25_000, "OM_RATE": 2, "ENERGY_COST": 0.08,
    "MINIGRID_LCOE": 0.2, "DISCOUNT_RATE": 8, "YEARS": 40, "POPULATION_FIELD": "pop",
}  # fmt: skip


def zambia(selection, **outputs):
    layers = {"VILLAGES": data("zambia/settlements.geojson"), "GRID": data("zambia/grid.geojson")}
    result = run("gridrouting", SELECTION=selection, **layers, **TERMS, **outputs)
    return result, rows(result["OUTPUT"]), rows(result["MV_LINES"])


def test_zambia_connect_all():
    _, villages, lines = zambia(2, ALLOCATION=None)
    assert {village["mode"] for village in villages} == {"grid"}
    assert sum(line["length_m"] for line in lines) == pytest.approx(21_804e3, rel=0.01)
    geodesic_m = [Geod(ellps="WGS84").geometry_length(line["geometry"]) for line in lines]
    assert [line["length_m"] for line in lines] == pytest.approx(geodesic_m, rel=1e-5, abs=1e-3)


def test_zambia_published_iteration(tmp_path):
    result, villages, lines = zambia(1, OUTPUT=tmp_path / "v.gpkg", ALLOCATION=tmp_path / "a.shp")
    assert len(villages) == 4445
    assert sum(village["mode"] == "grid" for village in villages) == pytest.approx(882, rel=0.03)
    assert sum(line["length_m"] for line in lines) == pytest.approx(3168e3, rel=0.01)
    assert result["TOTAL_NPV"] == pytest.approx(1104.7e6, rel=0.001)
    assert all((v["mode"] == "grid") == (v["lcoe_grid"] < v["lcoe_mg"]) for v in villages)
    assert_radial(lines)
    share, paid = Counter(), Counter()
    for row in rows(result["ALLOCATION"]):
        share[row["line_id"]] += row["share"]
        paid[row["village_id"]] += row["cost_npv"]
    assert share == pytest.approx({line["line_id"]: 1 for line in lines})
    assert [paid[v["village_id"]] for v in villages] == pytest.approx(
        [v["line_npv"] for v in villages]
    )


def test_zambia_best_subtree_routed_again():
    result, villages, lines = zambia(0, LOCAL_SEARCH=False, ALLOCATION=None)
    assert sum(village["mode"] == "grid" for village in villages) == pytest.approx(1229, rel=0.03)
    assert sum(line["length_m"] for line in lines) == pytest.approx(5307e3, rel=0.01)
    assert result["TOTAL_NPV"] == pytest.approx(1087.6e6, rel=0.001)


def test_zambia_least_cost():
    result, villages, lines = zambia(0, ALLOCATION=None)
    assert result["TOTAL_NPV"] < 1075e6
    assert_radial(lines)
    assert "conductor" not in lines[0]
    on_grid = [village for village in villages if village["mode"] == "grid"]
    ends = {point for line in lines for point in line["geometry"].coords}
    assert all(village["geometry"].coords[0] in ends for village in on_grid)
    km = sum(Geod(ellps="WGS84").geometry_length(line["geometry"]) for line in lines) / 1000
    energy_yr = sum(v["kwh_yr"] * (0.08 if v["mode"] == "grid" else 0.2) for v in villages)
    total = km * 25_000 * (1 + 0.02 * ANNUITY) + energy_yr * ANNUITY
    assert result["TOTAL_NPV"] == pytest.approx(total, rel=1e-5)


def test_two_extensions_by_hand():
    villages = points_layer([[0, 2000], [0, 5000], [9000, 1000]], pop=[1000, 3000, 500])
    result = run(
        "gridrouting",
        VILLAGES=villages,
        GRID=lines_layer([[-500, 0], [500, 0]]),
        SUBSTATIONS=points_layer([[9000, 0]]),
        SELECTION=2,
        **TERMS,
    )
    km_npv = 25_000 * (1 + 0.02 * ANNUITY) / 0.9996
    near, far, apart = rows(result["OUTPUT"])
    assert [v["line_npv"] / km_npv for v in (near, far, apart)] == pytest.approx(
        [0.5, 4.5, 1], rel=1e-5
    )
    assert far["lcoe_grid"] == pytest.approx(0.08 + 4.5 * km_npv / (150_000 * ANNUITY))
    assert near["ext_id"] == far["ext_id"] != apart["ext_id"]
    flows_kw = sorted(column(result["MV_LINES"], "flow_kw"))
    assert flows_kw == pytest.approx([people * 50 / 8760 / 0.3 for people in (500, 3000, 4000)])


def test_the_minigrid_lcoe_can_come_from_a_field():
    villages = points_layer([[0, 5000], [0, -5000]], pop=[500, 500], own=[2.0, None])
    log = Log()
    result = run(
        "gridrouting",
        log,
        VILLAGES=villages,
        SUBSTATIONS=points_layer([[0, 0]]),
        MINIGRID_LCOE_FIELD="own",
        **TERMS,
    )
    assert column(result["OUTPUT"], "mode") == ["grid", "minigrid"]
    assert column(result["OUTPUT"], "lcoe_mg") == [2.0, 0.2]
    assert "empty in 1 of 2 features" in log.warnings[0]


def test_missing_inputs_are_named():
    villages = points_layer([[0, 0]], people=[5])
    with pytest.raises(QgsProcessingException, match="no grid to extend"):
        run("gridrouting", VILLAGES=villages, POPULATION_FIELD="people")
    with pytest.raises(QgsProcessingException, match="choose a population field"):
        run("gridrouting", VILLAGES=villages, SUBSTATIONS=villages)
