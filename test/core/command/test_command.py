import csv
import io
import json

import numpy as np
import pytest
from shapely import wkt

from electriplan.core.command.main import main
from electriplan.core.command.terminal import Terminal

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
        ("lat,lon\n", (), "no buildings"),
        ("wkt\nPOINT (1", (), "well-known text"),
        ('wkt\n"LINESTRING (1 1, 2 2)"', (), "not a line"),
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
