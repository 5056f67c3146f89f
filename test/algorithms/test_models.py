"""The shipped models, through `qgis_process` with the plugin's zip."""

import pytest
from qgis.core import QgsProcessingModelAlgorithm

from electriplan.core.resources import RESOURCES
from support.checks import assert_radial
from support.data import data
from support.qgis import column, rows


@pytest.fixture
def run_model(clean_profile, tmp_path):
    def run(name, **inputs):
        path, model = str(RESOURCES / "models" / f"{name}.model3"), QgsProcessingModelAlgorithm()
        assert model.fromFile(path)
        assert model.validate() == (True, [])
        results = {}
        for at, one in enumerate(model.destinationParameterDefinitions()):
            file = tmp_path / f"{at}.{'gpkg' if one.type() == 'sink' else 'tif'}"
            results[one.description()] = inputs[one.name()] = file
        done = clean_profile.call("run", path, "--", *(f"{key}={inputs[key]}" for key in inputs))
        assert done.returncode == 0, done.stdout + done.stderr
        return results

    return run


def test_buffering_to_grid_routing(run_model, sample):
    result = run_model(
        "buffering_to_grid_routing",
        BUILDINGS=sample["buildings"],
        GRID=sample["grid"],
        MINIGRID_LCOE=0.25,
    )
    villages = rows(result["Villages"])
    assert sum(row["buildings"] for row in villages) == len(rows(sample["buildings"]))
    assert {row["mode"] for row in villages} == {"grid", "minigrid"}
    lines_npv = sum(column(result["MV lines"], "cost_npv"))
    assert sum(row["line_npv"] for row in villages) == pytest.approx(lines_npv)


def test_sensitive_areas_to_lcoe(run_model, sample):
    result = run_model(
        "sensitive_areas_to_lcoe",
        LAYERS=sample["roads"],
        SETBACKS=15,
        BUILDINGS=sample["buildings"],
        GRID=sample["grid"],
    )
    areas, lines = column(result["Sensitive areas"], "geometry"), rows(result["LV lines"])
    assert not any(area.intersects(line["geometry"]) for area in areas for line in lines)
    chosen = [row["cluster_id"] for row in rows(result["LCOE by option"]) if row["chosen"]]
    assert chosen
    assert set(chosen) == {line["cluster_id"] for line in lines}


def test_gisele_chain(run_model):
    result = run_model(
        "gisele_chain",
        ELEVATION=data("namanjavira/elevation.tif"),
        LANDCOVER=data("namanjavira/landcover.tif"),
        ROADS=data("namanjavira/roads.shp"),
        RIVERS=data("namanjavira/rivers.shp"),
        POPULATION=data("namanjavira/population.tif"),
        SUBSTATIONS=data("namanjavira/substations.csv"),
        TABLE_CRS="EPSG:32737",
    )
    supply, inner = rows(result["Supply"]), rows(result["Cluster lines"])
    assert supply
    assert all(row["lcoe"] > 0 for row in supply)
    assert {line["cluster_id"] for line in inner} <= {row["cluster_id"] for row in supply}
    assert_radial(inner)
    assert_radial(rows(result["MV lines"]))
