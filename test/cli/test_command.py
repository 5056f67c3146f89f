import csv
import inspect
import io
import json
import subprocess
import sys

import numpy as np
import pytest
from osgeo import ogr
from shapely import wkt

import electriplan
from electriplan.api.terminal import Terminal
from electriplan.cli.main import _parser, main
from electriplan.core.demand.consumers import Consumers
from electriplan.core.plan.model import Study
from electriplan.core.plan.pipeline import make_plan
from electriplan.core.progress import SILENT
from electriplan.core.scenario.model import Scenario
from support.data import ROOT

HOMES = np.random.default_rng(2).normal([500_000, 300_000], 60, (80, 2)).round(2)
UTM = ("--crs", "EPSG:32636", "--method", "relect_mgec")


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def homes(tmp_path):
    lines = (f"{x},{y},{100 + at},{'AB'[int(x > 500_000)]},=é" for at, (x, y) in enumerate(HOMES))
    (tmp_path / "homes.csv").write_text("\n".join(["x,y,watts,ward,mode", *lines]), "utf-8")
    return tmp_path / "homes.csv"


def command(*words):
    return main([str(word) for word in words])


def test_a_plan_with_a_grid_a_scenario_and_fields(homes, tmp_path, capsys):
    grid, scenario, out = tmp_path / "grid.csv", tmp_path / "s.json", tmp_path / "out"
    grid.write_text('wkt\n"LINESTRING (499000 300400, 501000 300400)"\n')
    scenario.write_text(json.dumps({"finance": {"currency": "UGX"}}))
    words = (homes, out, *UTM, "--grid", grid, "--scenario", scenario, "--power-field", "watts")
    words += ("--region-field", "ward", "--work-folder", tmp_path / "work")
    assert command(*words) == 0
    printed = capsys.readouterr()
    assert "UGX" in printed.out
    assert "100%" in printed.err
    consumers = read(out / "consumers.csv")
    places = np.array([[row["x"], row["y"]] for row in consumers], dtype=float)
    assert places == pytest.approx(HOMES, abs=1e-3)
    assert all(float(row["power_w"]) == float(row["watts"]) for row in consumers)
    assert {(row["mode"], row["mode_in"]) for row in consumers} == {("grid", "'=é")}
    assert len({(row["cluster_id"], row["ward"]) for row in consumers}) == 2
    for line in read(out / "mv_lines.csv") + read(out / "lv_lines.csv"):
        assert wkt.loads(line["wkt"]).length == pytest.approx(float(line["length_m"]), 1e-3, 0.01)
    assert all(wkt.loads(row["wkt"]).area > 1000 for row in read(out / "clusters.csv"))
    assert "Electrification plan" in (out / "report.html").read_text("utf-8")

    assert command(*words) == 0
    assert "Of 3 parts, 3 were finished already" in capsys.readouterr().err
    assert read(out / "consumers.csv") == consumers


def test_footprints_in_degrees_and_substations_as_coordinates(tmp_path, capsys):
    (tmp_path / "b.csv").write_text('WKT,n\n"POLYGON ((32 2, 32.0002 2, 32 2.0002, 32 2))",1\n,2\n')
    (tmp_path / "s.csv").write_text("lat;lon\n2,001;32,001\n")
    assert command(tmp_path / "b.csv", tmp_path, "--grid", tmp_path / "s.csv") == 0
    (row,) = read(tmp_path / "consumers.csv")
    assert float(row["x"]) == pytest.approx(32 + 0.0002 / 3, abs=1e-8)
    said = capsys.readouterr().err
    assert "left out: lines 3" in said
    assert "No grid" not in said


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("x,y\n500000,300000", (), "--crs EPSG"),
        ("x,y\n500000,300000", ("--crs", "UTM"), "no known CRS"),
        ("a,b\n1,2", (), "no geometry"),
        ("lat,lon\n", (), "no features with a geometry"),
        ("wkt\nPOINT (1", (), "well-known text"),
        ('wkt\n"LINESTRING (1 1, 2 2)"', (), "are lines, where points"),
        ("lat,lon\n1,2", ("--power-field", "kw"), "no field 'kw'"),
        ("lat,lon,c\n1,2,castle", ("--class-field", "c"), "'castle' in line 2"),
        ("lat,lon\n1,2", ("--grid", "absent.csv"), "absent.csv"),
    ],
)
def test_bad_input_is_named_and_leaves_no_files(tmp_path, capsys, text, words, message):
    (tmp_path / "b.csv").write_text(text)
    assert command(tmp_path / "b.csv", tmp_path / "out", *words) == 1
    assert message in capsys.readouterr().err
    assert not list((tmp_path / "out").iterdir())


def test_barriers_substations_and_settings_reach_a_plan_file(homes, tmp_path):
    wall = "LINESTRING (499700 300300, 500300 300300)"
    (tmp_path / "wall.csv").write_text(f'wkt\n"{wall}"\n')
    (tmp_path / "s.csv").write_text("x,y,kw\n500000,300400,900\n")
    flags = ("--barriers", tmp_path / "wall.csv", "--substations", tmp_path / "s.csv")
    flags += ("--capacity-field", "kw", "--set", "demand.power_w=150")
    assert command(homes, *UTM, tmp_path / "plan.gpkg", *flags) == 0
    file = ogr.Open(str(tmp_path / "plan.gpkg"))
    assert {one["power_w"] for one in file.GetLayerByName("consumers")} == {150}
    assert file.GetLayerByName("substation_loads").GetFeatureCount() == 1
    lines = [wkt.loads(one.geometry().ExportToWkt()) for one in file.GetLayerByName("mv_lines")]
    assert sum(line.length for line in lines) > 600
    assert not any(line.intersects(wkt.loads(wall)) for line in lines)


def test_each_flag_is_an_argument_of_plan_and_of_the_algorithm(qgis):
    flags = set(vars(_parser().parse_args(["a", "b"]))) - {"output", "settings", "language"}
    assert flags == set(inspect.signature(electriplan.plan).parameters) - {"progress"}
    algorithm = qgis.processingRegistry().algorithmById("electriplan:plan")
    inputs = {
        one.name().lower().removeprefix("table_")
        for one in algorithm.parameterDefinitions()
        if not (one.isDestination() or one.metadata().get("setting"))
    }
    settings = {"targets", "first_year", "priority", "population_growth"}
    assert inputs ^ (flags - settings) == {"report_cluster"}


def test_the_released_readers_writer_and_module_still_work(homes, tmp_path):
    from electriplan.core.command.reading import read_buildings, read_sources
    from electriplan.core.command.writing import prepare_folder, write_plan

    buildings = read_buildings(homes, "EPSG:32636", SILENT)
    sources = read_sources([homes], "EPSG:32636", buildings, SILENT)
    assert sources[:, 0] == pytest.approx(buildings.xy)
    study = Study(buildings.frame, Consumers.with_defaults(buildings.xy, Scenario().demand))
    prepare_folder(tmp_path / "out", [homes])
    write_plan(tmp_path / "out", make_plan(study, Scenario(), 1), buildings, [], SILENT)
    assert read(tmp_path / "out" / "consumers.csv")[1]["watts"] == "101"
    words = [sys.executable, "-m", "electriplan.core.command", "--help"]
    assert b"--barriers" in subprocess.check_output(words, cwd=ROOT / "build" / "src")


def test_an_input_is_never_replaced(homes, tmp_path, capsys):
    assert command(homes.rename(tmp_path / "consumers.csv"), tmp_path, *UTM) == 1
    assert "would replace input" in capsys.readouterr().err


def test_a_terminals_bar_is_redrawn_and_never_steps_back():
    stream = io.StringIO()
    stream.isatty = lambda: True
    progress = Terminal(stream).progress
    for fraction in (0.25, 0.5, 0.1):
        progress.step(fraction)
    assert "\n" not in stream.getvalue()
    assert stream.getvalue().split("\r")[-1].startswith(f"[{'#' * 20}{'.' * 20}]  50%")
