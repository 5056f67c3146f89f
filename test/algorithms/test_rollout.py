"""Areas and years in QGIS, from Python and from the command."""

import csv

import numpy as np
import pytest
from qgis.core import (
    QgsDateTimeRange,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProject,
    QgsTemporalUtils,
    QgsVectorLayerTemporalContext,
)
from qgis.PyQt.QtCore import QDateTime
from shapely.geometry import box

import electriplan
from electriplan.algorithms.layers.plan_group import open_plan
from electriplan.cli.main import main
from support.qgis import ORIGIN, UTM, Log, column, layer_of, lines_layer, points_layer, rows, run

_RANDOM = np.random.default_rng(4)
XY = np.vstack([_RANDOM.normal(0, 30, (30, 2)), np.outer(np.arange(1, 11), [1000, 0])])


def strip(west, east):
    return box(*np.add(ORIGIN, [[west, -500], [east, 500]]).ravel()).wkt


def shown_in(layer, year):
    """How many features the temporal controller draws in a year's frame."""
    frame = QgsDateTimeRange(
        QDateTime(year, 1, 1, 0, 0), QDateTime(year + 1, 1, 1, 0, 0), True, False
    )
    context = QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    kept = layer.temporalProperties().createFilterString(context, frame)
    return len(list(layer.getFeatures(QgsFeatureRequest().setFilterExpression(kept))))


def test_messy_areas_and_years_reach_the_layers_and_the_plan_file(tmp_path):
    strips = [strip(-500, 1500), strip(1500, 3500), strip(3500, 5500), strip(5500, 7500)]
    areas = layer_of(strips, "Polygon", name="wards", ward=["Awach", " ", "Bungatira", "Awach "])
    log, path = Log(), tmp_path / "plan.gpkg"
    result = run(
        "plan",
        log,
        BUILDINGS=points_layer(XY, owner=["x"] * 40),
        GRID=lines_layer(np.array([[-300, 200], [300, 200]])),
        METHOD=1,
        AREAS=areas,
        AREA_NAME_FIELD="ward",
        TARGETS="2028:10, 2030:100",
        FIRST_YEAR=2027,
        POPULATION_GROWTH=2.5,
        PLAN=path,
    )
    for name in ("AREA_TABLE", "YEAR_TABLE"):
        assert sum(column(result[name], "invest")) == pytest.approx(result["INVESTMENT"])
    homes = rows(result["CONSUMERS"])
    assert [row["owner"] for row in homes] == ["x"] * 40 + [None] * 4
    outside = ["Outside all areas"] * 3
    expected = ["Awach", *["Area 2"] * 2, *["Bungatira"] * 2, *["Awach"] * 2, *outside]
    assert [row["area"] for row in homes[30:40]] == expected
    for text in ("empty in 1 of 4 areas", "2 areas of layer 'wards' share", "lie in no area"):
        assert text in " ".join(log.warnings)

    project = QgsProject()
    layers = {one.name(): one for one in open_plan(path, project)}
    layer = layers["Consumers"]
    assert all(layers[name].temporalProperties().isActive() for name in ("Sites", "LV lines"))
    extent = QgsTemporalUtils.calculateTemporalRangeForProject(project)
    assert (extent.begin().date().year(), extent.end().date().year()) == (2027, 2031)
    for year in range(2027, 2031):
        assert shown_in(layer, year) == sum(row["build_year"] <= year for row in homes)
    assert 0 < shown_in(layer, 2027) < shown_in(layer, 2030) == 44
    styled = layers["Areas"]
    assert styled.styleManager().currentStyle() == "Borders"
    styled.styleManager().setCurrentStyle("Investment")
    assert (styled.renderer().classAttribute(), styled.labelsEnabled()) == ("invest", True)


def test_wrong_inputs_are_refused():
    with pytest.raises(QgsProcessingException, match="as in 2028:60"):
        run("plan", BUILDINGS=points_layer(XY), TARGETS="soon")


@pytest.mark.filterwarnings("ignore::electriplan.ElectriplanWarning")
def test_python_and_the_command_agree(tmp_path):
    homes, areas = tmp_path / "homes.csv", tmp_path / "areas.csv"
    lines = (f"{x},{y},{'Omoro' if at < 35 else ''}\n" for at, (x, y) in enumerate(ORIGIN + XY))
    homes.write_text("x,y,district\n" + "".join(lines))
    areas.write_text(f'name,wkt\nAwach,"{strip(-500, 1500)}"\n')
    given = {"targets": {2028: 50, 2030: 100}, "budget": 9000, "method": 1, "crs": UTM}
    result = electriplan.plan(homes, areas=areas, **given)
    assert set(result.tables["area_table"]["area"]) == {"Awach", "Outside all areas"}

    words = f"--crs {UTM} --method relect_mgec --targets 2028:50,2030:100 --budget 9000".split()
    assert main([str(homes), str(tmp_path / "out"), "--region-field", "district", *words]) == 0
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert ">Omoro</td>" in report
    assert ">No region</td>" in report
    with (tmp_path / "out" / "year_table.csv").open(encoding="utf-8-sig") as file:
        spent = [float(row["invest"]) for row in csv.DictReader(file)]
    assert spent == pytest.approx(result.tables["year_table"]["invest"].tolist())
