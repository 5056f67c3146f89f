"""The shipped models, through `qgis_process` with the plugin's zip."""

from collections import Counter

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingModelAlgorithm

from electriplan.core.resources import RESOURCES
from support.checks import assert_radial
from support.qgis import column, rows
from support.supply import scenario_file
from tools.models import MODELS


@pytest.fixture
def run_model(clean_profile, tmp_path):
    def run(name, **inputs):
        path, model = str(RESOURCES / "models" / f"{name}.model3"), QgsProcessingModelAlgorithm()
        assert model.fromFile(path)
        assert model.validate() == (True, [])
        results = {}
        for at, one in enumerate(model.destinationParameterDefinitions()):
            file = tmp_path / f"{at}.{one.defaultFileExtension()}"
            results[one.description()] = inputs[one.name()] = file
        done = clean_profile.call("run", path, "--", *(f"{key}={inputs[key]}" for key in inputs))
        assert done.returncode == 0, done.stdout + done.stderr
        return results

    return run


@pytest.fixture
def scenario(tmp_path):
    """Settings that show in the results of each step that reads them."""
    settings = {
        "clustering": {"people_per_household": 4, "min_consumers": 30},
        "demand": {"energy_kwh_yr": 400},
        "grid": {"energy_cost_kwh": 0.1, "electrical_limits": False, "line_cost_km": 2000},
        "terrain": {"branch_cost_km": 900, "collateral_cost_km": 900},
        "hydro": {"cost_kw": 3000, "line_cost_km": 900, "radius_m": 2000},
    }
    options = ("grid", "minigrid_diesel", "minigrid_hydro", "solar_kit")
    return scenario_file(tmp_path, *options, **settings)


@pytest.mark.parametrize("name", MODELS)
def test_every_step_that_has_settings_gets_the_scenario(qgis, name):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(RESOURCES / "models" / f"{name}.model3"))
    for step in model.childAlgorithms().values():
        sources = step.parameterSources()
        bound = [
            one for one in step.algorithm().parameterDefinitions() if "setting" in one.metadata()
        ]
        if bound:
            assert sources["SCENARIO"][0].parameterName() == "SCENARIO"
        assert not [one.name() for one in bound if one.defaultValue() is not None]


@pytest.mark.parametrize("name", MODELS)
def test_the_help_explains_the_model_and_each_input_and_output(qgis, name):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(RESOURCES / "models" / f"{name}.model3"))
    text = model.shortHelpString()
    assert "doi:" in text
    for one in model.parameterDefinitions():
        assert model.helpContent()[one.name()] in text, one.name()
        assert model.helpContent()[one.name()], one.name()


def test_buffering_to_grid_routing(run_model, sample, scenario):
    result = run_model(
        "buffering_to_grid_routing",
        BUILDINGS=sample["buildings"],
        GRID=sample["grid"],
        MINIGRID_LCOE=0.25,
        SCENARIO=scenario,
    )
    villages, homes = rows(result["Villages"]), len(rows(sample["buildings"]))
    settled = Counter(column(result["Buildings by settlement"], "cluster_id"))
    assert {row["cluster_id"]: row["buildings"] for row in villages} == settled
    assert total(villages, "kwh_yr") == pytest.approx(homes * 4 * 300)
    assert {row["mode"] for row in villages} == {"grid", "minigrid"}
    lines_npv = total(rows(result["MV lines"]), "cost_npv")
    assert total(villages, "line_npv") == pytest.approx(lines_npv)
    energy_yr = sum(row["kwh_yr"] * (0.1 if row["mode"] == "grid" else 0.25) for row in villages)
    annuity = sum(1.1**-year for year in range(1, 41))
    assert total(villages, "total_npv") == pytest.approx(lines_npv + energy_yr * annuity)


def total(table, name):
    return sum(row[name] for row in table)


def assert_costs_add_up(result):
    supply, totals = rows(result["Supply"]), rows(result["Totals"])
    for row in supply:
        parts_yr = sum(row[name] for name in ("capex_yr", "opex_yr", "network_yr", "unmet_yr"))
        assert row["cost_yr"] == pytest.approx(parts_yr) == row["lcoe"] * row["kwh_yr"]
        assert row["kwh_yr"] == pytest.approx(400 * row["consumers"])
    for name in ("consumers", "invest", "cost_yr"):
        assert totals[-1][name] == pytest.approx(total(supply, name)) == total(totals[:-1], name)
    chosen = [row for row in rows(result["LCOE by option"]) if row["chosen"]]
    assert {row["cluster_id"]: row["cost_yr"] for row in chosen} == {
        row["cluster_id"]: row["cost_yr"] for row in supply if row["cluster_id"]
    }
    # What a cluster on the grid invests beyond its own network is more than the MV lines.
    on_grid = [row for row in supply if row["mode"] == "grid"]
    beyond = total(on_grid, "invest") - total(on_grid, "net_invest")
    assert 0 < total(rows(result["MV lines"]), "invest") < beyond


def test_sensitive_areas_to_lcoe(run_model, sample, scenario):
    result = run_model(
        "sensitive_areas_to_lcoe",
        LAYERS=sample["roads"],
        SETBACKS=15,
        BUILDINGS=sample["buildings"],
        GRID=sample["grid"],
        SCENARIO=scenario,
    )
    areas, lines = column(result["Sensitive areas"], "geometry"), rows(result["LV lines"])
    assert not any(area.intersects(line["geometry"]) for area in areas for line in lines)
    costed = Counter()
    for row in rows(result["Supply"]):
        costed[row["cluster_id"]] += row["consumers"]
        assert row["consumers"] >= 30 if row["cluster_id"] else row["mode"] == "standalone"
    assert costed == Counter(column(result["Consumers"], "cluster_id"))
    assert costed[None] and sum(costed.values()) == len(rows(sample["buildings"]))
    assert set(costed) == {None, *(line["cluster_id"] for line in lines)}
    assert_costs_add_up(result)


def test_gisele_chain(run_model, district, scenario):
    result = run_model(
        "gisele_chain",
        ELEVATION=district / "elevation.tif",
        LANDCOVER=district / "landcover.tif",
        ROADS=district / "roads.shp",
        RIVERS=district / "rivers.shp",
        POPULATION=district / "population.tif",
        SUBSTATIONS=district / "substations.csv",
        TABLE_CRS="EPSG:32737",
        SCENARIO=scenario,
    )
    supply, inner = rows(result["Supply"]), rows(result["Cluster lines"])
    raster = gdal.Open(str(district / "population.tif"))
    people = raster.ReadAsArray()
    clusters = [row for row in supply if row["cluster_id"]]
    # Each cluster, and the rest together, is rounded to whole households.
    households = (
        people[(people > 0) & (people != raster.GetRasterBand(1).GetNoDataValue())].sum() / 4
    )
    assert total(supply, "consumers") == pytest.approx(households, abs=(len(clusters) + 1) / 2)
    assert total(supply, "consumers") - total(clusters, "consumers") > len(clusters)

    drawn = Counter()
    for line in inner:
        drawn[line["cluster_id"]] += line["cost"]
        assert line["cost"] == pytest.approx(0.9 * line["length_m"] * line["penalty"])
    built = {
        row["cluster_id"]: row["net_invest"] for row in clusters if row["mode"] != "standalone"
    }
    assert built and built == pytest.approx({one: drawn[one] for one in built})
    on_rivers = {row["cluster_id"] for row in clusters if row["hydro_id"]}
    assert on_rivers and on_rivers == set(column(result["Hydro lines"], "cluster_id"))
    assert_costs_add_up(result)
    for name in ("Cluster lines", "MV lines", "Hydro lines"):
        assert_radial(rows(result[name]))
