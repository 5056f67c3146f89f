import re

import numpy as np
import pytest
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
)
from shapely.geometry import box

from support.checks import PLAN_LAYERS, assert_plan_is_whole
from support.files import saved
from support.qgis import Log, column, layer_of, points_layer, rows, run
from support.supply import scenario_file

SAMPLE_BUILDINGS = 1490


@pytest.fixture(scope="module")
def village(qgis, tmp_path_factory):
    """A file of 150 homes: enough for a mini-grid, and some farms."""
    random = np.random.default_rng(0)
    xy = np.concatenate([random.normal(0, 50, (140, 2)), random.uniform(-3000, 3000, (10, 2))])
    path = tmp_path_factory.mktemp("village") / "homes.gpkg"
    return str(saved(points_layer(xy - [0, 400]), path))


def test_from_the_zip_and_shapefiles_far_outside_their_zone_to_shapefiles(clean_profile, tmp_path):
    random, east = np.random.default_rng(0), np.array([600_000, 900])
    xy = np.concatenate([random.normal(0, 90, (120, 2)), random.uniform(-3000, 3000, (30, 2))])
    homes = points_layer(xy + east, crs="EPSG:32635", area=random.uniform(9, 80, 150).tolist())
    substations = points_layer([np.add(east, 400)], crs="EPSG:32635")
    outputs = {name: tmp_path / f"{name}.shp" for name in PLAN_LAYERS}
    log = clean_profile.run(
        "plan",
        BUILDINGS=saved(homes, tmp_path / "homes.shp"),
        SUBSTATIONS=saved(substations, tmp_path / "substations.shp"),
        **outputs,
    )
    total = float(re.search(r"TOTAL_COST_YR:\s+(\S+)", log)[1])
    assert_plan_is_whole({**outputs, "TOTAL_COST_YR": total}, 150)
    assert set(column(outputs["CONSUMERS"], "mode")) == {"grid", "standalone"}


def test_sample_with_grid_barrier_and_report(sample, tmp_path):
    (tmp_path / "s.json").write_text('{"format_version": 2, "finance": {"currency": "<b>KES"}}')
    log = Log()
    result = run(
        "plan",
        log,
        BUILDINGS=sample["buildings"],
        POWER_FIELD="demand_w",
        GRID=sample["grid"],
        BARRIERS=sample["river"],
        SCENARIO=tmp_path / "s.json",
        REPORT=tmp_path / "report.html",
    )
    assert_plan_is_whole(result, SAMPLE_BUILDINGS)
    assert column(result["CONSUMERS"], "power_w") == column(sample["buildings"], "demand_w")
    river = rows(sample["river"])[0]["geometry"]
    lines = rows(result["LV_LINES"]) + rows(result["MV_LINES"])
    assert not any(river.intersects(line["geometry"]) for line in lines)
    assert log.percentages == sorted(log.percentages)
    assert log.percentages[-1] == 100
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"total is {result['TOTAL_COST_YR']:,.0f} &lt;b&gt;KES a year" in report


def test_footprints_alone_are_enough():
    log = Log()
    corners = (33.0, 2.71) + 2e-4 * np.indices((12, 12)).reshape(2, -1).T
    roofs = [box(x, y, x + 8e-5, y + 6e-5).wkt for x, y in corners]
    result = run("plan", log, BUILDINGS=layer_of(roofs, "Polygon", "EPSG:4326"))
    assert_plan_is_whole(result, 144)
    assert set(column(result["CONSUMERS"], "mode")) == {"minigrid"}
    assert any("the sun is modelled" in line for line in log.infos)


@pytest.mark.parametrize(("count", "power_w"), [(1, 100.0), (25, 0.0)])
def test_one_building_or_no_demand(count, power_w):
    homes = points_layer(np.arange(2.0 * count).reshape(-1, 2), w=[power_w] * count)
    result = run("plan", BUILDINGS=homes, POWER_FIELD="w", SUBSTATIONS=points_layer([[900, 0]]))
    assert_plan_is_whole(result, count)
    assert (result["TOTAL_COST_YR"] > 0) == (power_w > 0)
    assert (column(result["CONSUMERS"], "lcoe")[0] is None) == (power_w == 0)


def test_a_parameter_overrides_the_scenario_and_a_pv_file_the_sun(tmp_path):
    file = scenario_file(tmp_path, "solar_kit", demand={"power_w": 50, "energy_kwh_yr": 90})
    (tmp_path / "pv.csv").write_text("pv\n" + "0\n" * 8 + "0.5\n" * 8 + "0\n" * 8)
    log = Log()
    result = run(
        "plan",
        log,
        BUILDINGS=points_layer([[0, 0]]),
        SCENARIO=file,
        DEFAULT_ENERGY=400,
        PV=tmp_path / "pv.csv",
    )
    (home,) = rows(result["CONSUMERS"])
    assert (home["power_w"], home["kwh_yr"]) == (50, 400)
    assert not any("modelled" in line for line in log.infos)


@pytest.mark.parametrize("percent", [20, 85])
def test_a_cancel_stops_the_run_and_leaves_no_files(village, tmp_path, percent):
    log = Log(cancel_at=percent)
    outputs = {name: tmp_path / f"{name}.shp" for name in PLAN_LAYERS}
    assert run("plan", log, BUILDINGS=village, **outputs) == {}
    assert percent <= log.percentages[-1] < 100
    assert not list(tmp_path.iterdir())


def test_results_load_into_the_project_styled(village):
    import processing

    outputs = dict.fromkeys(PLAN_LAYERS, "TEMPORARY_OUTPUT")
    processing.runAndLoadResults("electriplan:plan", {"BUILDINGS": village, **outputs})
    layers = {layer.name(): layer for layer in QgsProject.instance().mapLayers().values()}
    assert len(layers) == len(PLAN_LAYERS)
    for name in ("Consumers", "Clusters"):
        assert layers[name].renderer().classAttribute() == "mode"
        assert layers[name].fields().field("cost_yr").alias() == "Cost a year"
    (group,) = QgsProject.instance().layerTreeRoot().children()
    order = [node.name() for node in group.children()]
    assert order == ["Sites", "MV lines", "Consumers", "LV lines", "Clusters", "LCOE by option"]
    # With no grid there are no MV lines. QGIS 3.22 hides a failure to style them.
    empty = layers["MV lines"]
    assert empty.featureCount() == 0
    assert empty.styleManager().currentStyle() == "MV lines"
    QgsProject.instance().clear()


def test_a_saved_model_chains_mgec_into_plan(village, clean_profile, tmp_path):
    source = QgsProcessingModelChildParameterSource
    first = QgsProcessingModelChildAlgorithm("electriplan:mgec")
    first.setChildId("first")
    first.addParameterSources("INPUT", [source.fromStaticValue(village)])
    second = QgsProcessingModelChildAlgorithm("electriplan:plan")
    second.setChildId("second")
    second.addParameterSources("BUILDINGS", [source.fromChildOutput("first", "CONSUMERS")])
    output = QgsProcessingModelOutput("homes", "homes")
    output.setChildId("second")
    output.setChildOutputName("CONSUMERS")
    second.setModelOutputs({"homes": output})
    model = QgsProcessingModelAlgorithm("chain", "tests")
    model.addChildAlgorithm(first)
    model.addChildAlgorithm(second)
    model.updateDestinationParameters()
    assert model.toFile(str(tmp_path / "chain.model3"))
    target = f"{model.destinationParameterDefinitions()[0].name()}={tmp_path / 'homes.gpkg'}"
    done = clean_profile.call("run", str(tmp_path / "chain.model3"), "--", target)
    assert done.returncode == 0, done.stderr
    homes = rows(tmp_path / "homes.gpkg")
    assert len(homes) == 150
    assert all(home["cost_yr"] > 0 and home["cons_id_in"] == home["cons_id"] for home in homes)
