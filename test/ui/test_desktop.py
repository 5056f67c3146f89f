"""The plugin's zip in the real QGIS desktop, through its menu and dialogs."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from electriplan.algorithms.layers.pdf_text import as_pdf
from electriplan.core.planfile.writing import write_plan_file
from electriplan.core.progress import Stage
from electriplan.core.sample import make_sample
from support.catalogue import homes
from support.files import saved
from support.places import hamlets
from support.plans import CRS, HOMES_EACH, small_plan
from support.qgis import lines_layer, points_layer, rows
from support.terrain import raster_file
from tools import tutorial
from tools.desktop import run_in_desktop

XY = hamlets(np.random.default_rng(3), 90, 1500)
MODELS = {
    "Model: buffering": {"Settlements", "Villages", "MV lines"},
    "Model: sensitive": {"Sensitive areas", "Consumers", "LV lines", "Supply", "LCOE by option"},
    "Model: GISEle": {"Cluster lines", "Supply"},
}
WARDS, YEARS = ("North", "South", "East"), ("2028", "2029", "2030")
TYPED = {
    ("en_US", "450,000"): 450_000,
    ("en_US", "1,200,000"): 1_200_000,
    ("fr_FR", "450,000"): 450,
    ("fr_FR", "450 000"): 450_000,
}


def _ids(*villages):
    return [int(small_plan().networks.label[one * HOMES_EACH]) + 1 for one in villages]


def inputs(folder):
    def file(name, layer):
        return str(saved(layer, folder / f"{name}.gpkg"))

    def raster(name, values):
        return raster_file(folder / f"{name}.tif", values)

    buildings, east = file("homes", homes(XY)), np.tile(np.arange(30.0), (30, 1))
    grid = file("grid", lines_layer([(-300, -300), (-300, 3000)]))
    road = file("road", lines_layer([(50, 50), (2900, 2900)]))
    people = np.zeros((30, 30))
    people[4:9, 4:9] = people[20:25, 20:25] = 60
    values = [
        {"BUILDINGS": buildings, "GRID": grid, "MINIGRID_LCOE": 5},
        {"BUILDINGS": buildings, "GRID": grid, "LAYERS": [road], "SETBACKS": "5"},
        {
            "ELEVATION": raster("elevation", 500 + 3 * east),
            "POPULATION": raster("people", people),
            "ROADS": road,
            "RIVERS": file("river", lines_layer([(2900, 1500), (50, 1500)], DIS_AV_CMS=[2.0])),
            "SUBSTATIONS": file("substations", points_layer(np.array([[150.0, 150.0]]))),
        },
    ]
    write_plan_file(folder / "small.gpkg", small_plan(), CRS)
    return {
        "edit": {"path": str(folder / "small.gpkg"), "merged": _ids(2, 3), "forced": _ids(4)[0]},
        "first": {"BUILDINGS": file("few", points_layer(XY[:40])), "GRID": grid},
        "second": {
            "BUILDINGS": file("more", homes(XY / 5, "EPSG:4326")),
            "GRID": grid,
            "POWER_FIELD": "watts",
            "DEFAULT_ENERGY": 600,
        },
        "models": dict(zip(MODELS, values)),
        "setting": "grid.line_cost_km",
        "typed": list(TYPED),
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("desktop")


@pytest.fixture(scope="module")
def seen(qgis, folder, tmp_path_factory):
    """What the script noted under a name."""
    (folder / "given.json").write_text(json.dumps(inputs(tmp_path_factory.mktemp("inputs"))))
    script = Path(__file__).with_name("desktop_script.py")
    done = run_in_desktop(script, tmp_path_factory.mktemp("profile"), folder)

    def noted(name):
        path = folder / f"{name}.json"
        assert path.exists(), f"QGIS ended with {done.returncode}:\n{done.stderr[-3000:]}"
        return json.loads(path.read_text())

    return noted


def test_the_tutorial_names_the_controls_that_it_is_followed_with(seen):
    assert tutorial.controls() == set(seen("tutorial")["controls"])


def test_the_tutorial_says_how_much_where_when_and_at_what_tariff(seen):
    """Within what the search's rounding may move between releases of SciPy."""
    found, told = seen("tutorial")["figures"], tutorial.figures()
    assert list(told) == list(found)
    for title, row in told.items():
        near = [pytest.approx(one, rel=0.03, abs=5 * isinstance(one, int)) for one in found[title]]
        assert row == near, f"{title}: run make screenshots"
    wards, years = (np.array([found[one] for one in rows]) for rows in (WARDS, YEARS))
    assert wards[:, 3].sum() == pytest.approx(found["Investment"][0], abs=1)
    assert years[:, 1].sum() == pytest.approx(found["Investment"][0], abs=1)
    assert wards[:, :3].sum() == years[:, 0].sum() == len(make_sample().buildings)
    assert (years[:, 2] >= [40, 75, 99.999]).all()
    assert found["Change in the cost a year"][0] > 0


def test_the_tutorial_ends_with_a_group_a_run_and_a_report_on_the_edited_plan(seen, folder):
    tour = seen("tutorial")
    assert list(tour["groups"]) == ["Tariff, subsidy and cash flow", "district-edit1", "district"]
    grouped = sum(len(names) for _, names in tour["groups"].values())
    assert grouped == len([one for one in tour["layers"] if "synthetic" not in one["name"]])
    for layer in (one for one in tour["layers"] if one["name"] in ("Poles", "Shortlist")):
        assert layer["drawn"][layer["style"]] == layer["rows"] > 0
    stages = (Stage.GROUPING, Stage.LV, Stage.WRITING)
    assert {one.value for one in stages} <= set(tour["stages"])
    page = subprocess.check_output(
        ["pdftotext", "-l", "1", folder / "district.pdf", "-"], text=True
    )
    assert "Sample district" in page
    assert (folder / "district.xlsx").exists()


def test_a_saved_project_of_the_sample_reopens_whole(seen):
    sample = seen("sample")
    assert sample["after"] == sample["before"]
    assert {"Consumers", "LV lines", "synthetic_buildings"} <= {
        one["name"] for one in sample["after"]
    }
    for layer in sample["after"]:
        # QGIS has quit since, and takes its temporary folder along.
        assert not layer["source"].startswith(sample["temporary"])
        assert len(rows(layer["source"])) == layer["rows"] > 0


def test_the_samples_report_counts_the_rows_of_its_cluster_layer(seen):
    (clusters,) = (one for one in seen("sample")["after"] if one["name"] == "Clusters")
    report = Path(seen("sample")["report"]).read_text(encoding="utf-8")
    assert f"{clusters['rows']} clusters" in report


def test_a_second_run_to_the_same_files_shows_its_own_features_and_classes(seen):
    first, second = seen("plans")["first"], seen("plans")["second"]
    assert [one["source"] for one in first] == [one["source"] for one in second]
    for layer in second:
        stored = rows(layer["source"])
        assert layer["count"] == layer["rows"] == len(stored) > 0
        assert layer["fields"] == list(stored[0])[:-1]
        assert layer["crs"] in ("EPSG:4326", "OGC:CRS84")
        assert set(layer["drawn"].values()) == {len(stored)}
    before, after = (
        next(one for one in run if "consumers." in one["source"]) for run in (first, second)
    )
    assert (before["rows"], after["rows"]) == (40, len(XY))
    assert (before["style"], after["style"]) == ("Supply", "LCOE")
    assert list(after["drawn"]) == list(before["drawn"])


def test_a_plan_is_edited_on_the_map_and_costed_again(seen):
    run = seen("edit")
    assert "Click a layer of a plan file" in run["said"]
    assert list(run["groups"]) == ["small-edit1", "small"], run["log"]
    (is_new_shown, new), (is_old_shown, old) = run["groups"].values()
    assert (is_new_shown, is_old_shown) == (True, False)
    assert run["active"].endswith("small-edit1.gpkg|layername=consumers")
    assert new == [*old, "Changes"]
    made = {one["name"]: one for one in run["layers"] if "small-edit1" in one["source"]}
    clusters = {row["cluster_id"]: row for row in rows(made["Clusters"]["source"])}
    assert len(clusters) == 4
    assert clusters[min(_ids(2, 3))]["consumers"] == 2 * HOMES_EACH
    assert clusters[_ids(4)[0]]["why"].startswith("Mini-grid, diesel is forced.")
    first, second = rows(made["Consumers"]["source"])[:2]
    assert (first["mode"], second["class"]) == ("standalone", "tier3")
    assert made["Consumers"]["drawn"]["Supply"] == made["Consumers"]["rows"]
    assert "Changes" in {one["name"] for one in run["layers"] if one["rows"] >= 3}


def pictures(pdf):
    """The page, and the dots an inch across and down, of each picture."""
    listed = subprocess.check_output(["pdfimages", "-list", pdf], text=True)
    cells = (line.split() for line in listed.splitlines() if re.search(r"\d image ", line))
    return [(int(one[0]), int(one[12]), int(one[13])) for one in cells]


def test_the_dialogs_pdf_has_its_pictures_in_shape(seen, folder):
    assert seen("plans")
    found = pictures(folder / "r.pdf")
    assert found
    assert [down for _, _, down in found] == pytest.approx([one[1] for one in found], rel=0.01)
    (folder / "direct.pdf").write_bytes(as_pdf((folder / "r.html").read_text(encoding="utf-8")))
    assert [one[0] for one in found] == [one[0] for one in pictures(folder / "direct.pdf")]


@pytest.mark.parametrize("title", MODELS)
def test_a_model_runs_from_the_menu(seen, title):
    run = seen("models")[title]
    filled = {one["name"] for one in run["layers"] if one["rows"]}
    assert filled >= MODELS[title], run["log"]
    ((name, (_, grouped)),) = run["groups"].items()
    assert name.lower().startswith(title.removeprefix("Model: ").lower())
    assert set(grouped) - {"Cost surface"} == {one["name"] for one in run["layers"]}


@pytest.mark.parametrize(("locale", "text"), TYPED)
def test_the_editor_reads_a_comma_by_qgis_number_format_and_says_how(seen, locale, text):
    value, can_save, status = seen("editor")[f"{locale} {text}"]
    assert (value, can_save) == (TYPED[locale, text], True)
    read_as = "est lu comme" if locale == "fr_FR" else "is read as"
    assert (f"450,000 {read_as} {value:g}." in status) == (text == "450,000")
