"""Writing results, through `mgec`."""

import csv
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal, ogr
from pyproj import CRS
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)

from electriplan.algorithms.layers.gdal_errors import checked_gdal
from electriplan.algorithms.layers.tables import read_sheets
from electriplan.core.errors import OutputError
from electriplan.core.report.table import Column, Table
from support.files import contents, job_of, room_for, saved
from support.places import hamlets
from support.qgis import ORIGIN, UTM, Log, column, layer_of, points_layer, rows, run

XY = hamlets(np.random.default_rng(3), 120, 2000)
LIMITS = {"EPS": 300, "MIN_CONS": 5, "MAX_LONG": 500}
SKIPPED = {"CLUSTERS": None, "SITES": None, "LV_LINES": None}


def table_in(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def test_an_output_never_replaces_an_input_or_another_output(sample, tmp_path):
    homes = shutil.copy(sample["buildings"], tmp_path)
    for given in (homes, QgsVectorLayer(homes, "homes")):
        with pytest.raises(QgsProcessingException, match="SITES would overwrite INPUT"):
            run("mgec", INPUT=given, SITES=homes)
    with pytest.raises(QgsProcessingException, match="SITES would overwrite CLUSTERS"):
        run("mgec", INPUT=homes, CLUSTERS=tmp_path / "a.shp", SITES=tmp_path / "a.shp")
    assert rows(homes) == rows(sample["buildings"])


@pytest.mark.parametrize("output", ["homes", "link.gpkg", "x/../homes.gpkg", "lines.dbf"])
def test_an_input_is_known_by_its_other_names(tmp_path, output):
    homes = saved(points_layer(XY), tmp_path / "homes.gpkg")
    lines = saved(points_layer(XY), tmp_path / "lines.shp")
    (tmp_path / "link.gpkg").symlink_to(homes)
    (tmp_path / "x").mkdir()
    with pytest.raises(QgsProcessingException, match="SITES would overwrite"):
        run("mgec", INPUT=homes, BARRIERS=lines, SITES=f"{tmp_path}/{output}")


def test_outputs_share_a_geopackage_with_each_other_and_the_input(tmp_path):
    new, used = tmp_path / "new.gpkg", saved(points_layer(XY), tmp_path / "used.gpkg", "homes")
    for path in (new, used, used):
        tables = {name: table_in(path, name) for name in ("CLUSTERS", "SITES")}
        result = run("mgec", INPUT=f"{used}|layername=homes", **tables, **LIMITS)
        assert len(rows(result["CLUSTERS"])) == len(rows(result["SITES"])) > 0
        with closing(sqlite3.connect(path)) as database:
            indexed = database.execute("SELECT count(*) FROM rtree_SITES_geom").fetchone()
        assert indexed == (len(rows(result["SITES"])),)
    assert len(rows(f"{used}|layername=homes")) == len(XY)


@pytest.mark.parametrize(
    ("output", "message"),
    [("no/b.gpkg", "no such folder"), ("", "a folder or a device"), ("b.docx", "'.docx' file")],
)
def test_a_failed_write_takes_the_other_outputs_with_it(tmp_path, output, message):
    with pytest.raises(QgsProcessingException, match=f"Output SITES cannot be.*{message}"):
        run("mgec", INPUT=points_layer(XY), CONSUMERS=tmp_path / "a.shp", SITES=tmp_path / output)
    assert not contents(tmp_path)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "fgb", "gml", "kml", "csv", "xlsx"])
def test_a_full_disk_leaves_the_earlier_result(tmp_path, suffix):
    homes, path = points_layer(XY, name_=["a"] * len(XY)), tmp_path / f"out.{suffix}"
    run("mgec", INPUT=homes, CONSUMERS=path, **SKIPPED)
    earlier = contents(tmp_path)
    size = max(map(len, earlier.values()))
    # Full at once, midway, and only as the file closes.
    for room in (0, size // 2, size - 20):
        with pytest.raises(QgsProcessingException, match="CONSUMERS"), room_for(room):
            run("mgec", INPUT=homes, CONSUMERS=path, DEFAULT_POWER=200, **SKIPPED)
        assert contents(tmp_path) == earlier


def test_a_geopackage_that_cannot_take_the_results_keeps_its_tables(tmp_path):
    path = saved(points_layer(XY[:3]), tmp_path / "all.gpkg", "homes")
    saved(points_layer(XY, **{f"t{at}": ["a" * 250] * len(XY) for at in range(20)}), path, "other")
    outputs = {**SKIPPED, "CONSUMERS": table_in(path, "homes"), "SITES": tmp_path / "a.csv"}
    homes = points_layer(XY, **{f"t{at}": ["b" * 250] * len(XY) for at in range(8)})
    with pytest.raises(QgsProcessingException, match="cannot be added to"):  # noqa: SIM117
        with room_for(path.stat().st_size):
            run("mgec", INPUT=homes, **outputs)
    (kept,) = tmp_path.glob("electriplan-results-*")
    assert set(contents(tmp_path)) == {"all.gpkg", kept.name}
    assert len(rows(f"{kept}/all.gpkg|layername=homes")) == len(XY)
    assert len(rows(f"{path}|layername=homes")) == 3


@pytest.mark.parametrize("cancel_at", [1, 75, 100])
def test_a_cancel_leaves_the_earlier_results(tmp_path, cancel_at):
    outputs = {"CONSUMERS": tmp_path / "a.shp", "SITES": table_in(tmp_path / "b.gpkg", "sites")}
    run("mgec", INPUT=points_layer(XY[:9]), **outputs)
    earlier = contents(tmp_path)
    assert not run("mgec", Log(cancel_at), INPUT=points_layer(XY), **outputs, **LIMITS)
    assert contents(tmp_path) == earlier


def test_a_new_shapefile_leaves_no_stale_index(tmp_path):
    (tmp_path / "a.qix").write_bytes(b"stale")
    run("mgec", INPUT=points_layer(XY), CONSUMERS=tmp_path / "a.shp")
    assert set(contents(tmp_path)) == {"a.shp", "a.shx", "a.dbf", "a.prj", "a.cpg"}


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "csv", "xlsx"])
def test_a_result_in_any_script_can_be_fed_back(tmp_path, suffix):
    folder = tmp_path / "ገጠር plans (é) #1"
    folder.mkdir()
    homes = points_layer(XY[:2], who=["Мария", 'O\'Neil, "Jo"'], x=[1, 2], geom=["a", "b"])
    first = run("mgec", INPUT=homes, CONSUMERS=folder / f"村 1.{suffix}")["CONSUMERS"]
    again = rows(run("mgec", INPUT=first, TABLE_CRS=UTM)["CONSUMERS"])
    assert [row["who"] for row in again] == ["Мария", 'O\'Neil, "Jo"']
    assert [row["geometry"].coords[0] for row in again] == pytest.approx(ORIGIN + XY[:2])
    assert {"cons_id", "cons_id_in"} <= set(again[0])


def test_text_is_never_a_formula(tmp_path):
    texts = ["=1+1", "@SUM(A1)", " +A1", "-2+3", "-5", "007"]
    homes = points_layer(XY[: len(texts)], note=texts)
    run("mgec", INPUT=homes, CONSUMERS=tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="") as file:
        written = [row["note"] for row in csv.DictReader(file)]
    assert written == ["'=1+1", "'@SUM(A1)", "' +A1", "'-2+3", "-5", "007"]
    run("mgec", INPUT=homes, CONSUMERS=tmp_path / "a.xlsx")
    assert column(tmp_path / "a.xlsx", "note") == texts
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        assert b"<f" not in book.read("xl/worksheets/sheet1.xml")


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_lists_dates_and_long_text_are_passed_through(tmp_path, suffix):
    values = {"tags": ["a", "b"], "more": {"k": 1}, "day": "2024-02-03", "long": "é" * 300}
    point = {"type": "Point", "coordinates": [32, 2]}
    feature = {"type": "Feature", "properties": {**values, "id64": 2**40}, "geometry": point}
    (tmp_path / "in.geojson").write_text(json.dumps(feature))
    log = Log()
    result = run("mgec", log, INPUT=tmp_path / "in.geojson", CONSUMERS=tmp_path / f"a.{suffix}")
    (row,) = rows(result["CONSUMERS"])
    assert (json.loads(row["tags"]), json.loads(row["more"])) == (["a", "b"], {"k": 1})
    assert (row["day"].toString("yyyy-MM-dd"), row["id64"]) == ("2024-02-03", 2**40)
    assert row["long"] == "é" * (127 if suffix == "shp" else 300)
    assert any("cuts the longer values of long" in one for one in log.warnings) == (suffix == "shp")


def test_a_file_loads_into_the_project_from_its_final_place(tmp_path):
    import processing

    output = QgsProcessingOutputLayerDefinition(str(tmp_path / "a.gpkg"), QgsProject.instance())
    processing.runAndLoadResults(
        "electriplan:mgec", {"INPUT": points_layer(XY), "CONSUMERS": output}
    )
    (layer,) = QgsProject.instance().mapLayers().values()
    assert layer.source().startswith(str(tmp_path / "a.gpkg"))
    assert layer.featureCount() == len(XY)
    assert layer.attributeAlias(layer.fields().lookupField("power_w"))
    QgsProject.instance().clear()


def test_a_workbook_has_a_sheet_for_each_table(tmp_path):
    table = Table(
        [Column("who", "", np.array(["=A1", "b"])), Column("kw", "", np.array([1.5, np.nan]))]
    )
    job = job_of("plan", REPORT=str(tmp_path / "a.xlsx"))
    with job.outputs:
        job.outputs.write_workbook("REPORT", lambda: {"A/B": table, "C": table}, job.progress)
    first, second = read_sheets(tmp_path / "a.xlsx")
    assert (first.name, second.name) == ("a.xlsx, A B", "a.xlsx, C")
    assert [row.cells for row in first.rows] == [["who", "kw"], ["=A1", "1.5"], ["b"]]


def test_a_text_file_on_a_full_disk_is_an_error(tmp_path):
    job = job_of("plan", REPORT=str(tmp_path / "a.html"))
    with pytest.raises(OutputError, match="REPORT cannot be written"), room_for(5), job.outputs:
        job.outputs.write_text("REPORT", lambda: "a whole page")
    assert not contents(tmp_path)


def test_a_geopackage_has_the_types_and_values_that_qgis_itself_writes(tmp_path):
    values = {"day": "2024-02-03", "when": "2024-02-03T10:11:12", "hour": "10:11:12", "ok": True}
    values.update(small=1, big=2**40, real=0.5, name="Мария")
    point = {"type": "Point", "coordinates": [32, 2]}
    features = [{"type": "Feature", "properties": one, "geometry": point} for one in (values, {})]
    source = tmp_path / "in.geojson"
    source.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    ours = run("mgec", INPUT=source, CONSUMERS=tmp_path / "ours.gpkg")["CONSUMERS"]
    theirs = saved(run("mgec", INPUT=source)["CONSUMERS"], tmp_path / "theirs.gpkg")
    layers = [QgsVectorLayer(str(path)) for path in (ours, theirs)]
    one, other = ([(f.name(), f.type(), f.length()) for f in it.fields()] for it in layers)
    assert one == other
    assert layers[0].crs() == layers[1].crs()
    assert rows(ours) == rows(theirs)


@pytest.mark.parametrize(
    "crs", ["ESRI:102022", "EPSG:4210", "PROJ:+proj=laea +lon_0=32 +ellps=WGS84"]
)
def test_a_geopackage_keeps_the_inputs_crs(tmp_path, crs):
    homes = layer_of(["POINT(32 2)"])
    homes.setCrs(QgsCoordinateReferenceSystem(crs))
    found = QgsVectorLayer(run("mgec", INPUT=homes, CONSUMERS=tmp_path / "a.gpkg")["CONSUMERS"])
    assert found.crs().authid() == homes.crs().authid()
    assert CRS(found.crs().toProj()) == CRS(homes.crs().toProj())


@pytest.mark.parametrize("suffix", ["tab", "mif", "geojsonl"])
def test_rarer_formats_take_unusual_field_names(tmp_path, suffix):
    homes = points_layer(XY[:3], **{name: [name] * 3 for name in ("Мария", "村", "naïve", "a b")})
    path = tmp_path / f"a.{suffix}"
    (row, *_) = rows(run("mgec", INPUT=homes, CONSUMERS=path)["CONSUMERS"])
    assert path.is_file()
    assert row["naïve" if suffix == "geojsonl" else "naive"] == "naïve"
    assert {"Мария", "村", "a b"} <= set(list(row.values())[:-1])


def test_a_flatgeobuf_table_is_written_or_refused_before_the_work(tmp_path):
    job = job_of("plan", LCOE_TABLE=str(tmp_path / "a.fgb"))
    try:
        job.outputs.__enter__()
    except OutputError as error:
        assert "has no geometry" in str(error)
        assert gdal.VersionInfo() < "3090000"
        return
    with job.outputs:
        table = Table([Column("kw", "", np.arange(3))])
        job.outputs.write_layers({"LCOE_TABLE": lambda: table}, job.progress)
    assert column(tmp_path / "a.fgb", "kw") == [0, 1, 2]


def test_a_gdal_message_in_another_encoding_breaks_nothing(tmp_path):
    with checked_gdal(OutputError, "No"):
        file = gdal.GetDriverByName("MapInfo File").Create(str(tmp_path / "a.tab"), 0, 0, 0, 0)
        layer = file.CreateLayer("a")
        assert layer.CreateField(ogr.FieldDefn("Мария")) == 0
