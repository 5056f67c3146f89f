"""The plan file, read back by GDAL and by our own reader."""

import datetime
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import ogr, osr

from electriplan.core.errors import Cancelled, InputError
from electriplan.core.planfile.reading import read_plan_file
from electriplan.core.planfile.rtree import fill_rtree
from electriplan.core.planfile.writing import Contents, write_plan_file
from electriplan.core.progress import Progress
from electriplan.core.text.attributes import Attributes, Origin
from electriplan.core.text.cells import CellValues
from support.plans import CRS, FRAME, SCENARIO, edit, put, small_plan


@pytest.fixture
def path(tmp_path):
    write_plan_file(tmp_path / "a plan #1.gpkg", small_plan(), CRS)
    return tmp_path / "a plan #1.gpkg"


def test_gdal_and_the_reader_find_every_layer_as_it_was_made(path):
    source, file = ogr.Open(str(path)), read_plan_file(path)
    tables = Contents.of(small_plan(), CRS).tables
    assert {layer.GetName() for layer in source} == set(tables)
    assert file.scenario == SCENARIO
    for name, table in tables.items():
        features, back = list(source.GetLayerByName(name)), file.table(name)
        for column, read in zip(table.columns, back.columns):
            assert [one[column.name] for one in features] == column.cells() == read.cells()
        assert not file.is_edited(name, back)
        if table.shapes:
            xy = FRAME.from_metres(table.shapes.xy, CRS)
            assert np.array_equal(back.shapes.xy, xy)
            shapes = [bytes(one.geometry().ExportToWkb(ogr.wkbNDR)) for one in features]
            assert shapes == list(back.shapes.wkb())


def test_it_passes_gdals_validator(path):
    validator = pytest.importorskip("osgeo_utils.samples.validate_gpkg")
    assert not validator.check(str(path), abort_at_first_error=False)


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326", FRAME.crs])
def test_gdal_knows_the_crs(tmp_path, crs):
    write_plan_file(tmp_path / "plan.gpkg", small_plan(), crs)
    source, wanted = ogr.Open(str(tmp_path / "plan.gpkg")), osr.SpatialReference()
    wanted.SetFromUserInput(crs)
    assert source.GetLayerByName("sites").GetSpatialRef().ExportToProj4() == wanted.ExportToProj4()


@pytest.mark.parametrize("count", [1, 51, 52, 4000])
def test_a_packed_index_is_sound_and_finds_what_a_search_of_all_finds(count):
    xy = np.random.RandomState(0).uniform(-1e6, 1e6, (count, 2))
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE VIRTUAL TABLE t USING rtree(id, minx, maxx, miny, maxy)")
        fill_rtree(database, "t", xy[:, [0, 0, 1, 1]])
        found = database.execute("SELECT id FROM t WHERE maxx >= 0 AND miny <= 5e5").fetchall()
        wanted = np.flatnonzero((xy[:, 0] >= 0) & (xy[:, 1] <= 5e5)) + 1
        assert sorted(one for (one,) in found) == wanted.tolist()
        for change in ("INSERT INTO t VALUES (0, 1, 2, 3, 4)", "DELETE FROM t WHERE id % 3 > 0"):
            database.execute(change)
            assert database.execute("SELECT rtreecheck('t')").fetchone() == ("ok",)


def test_the_spatial_index_follows_an_edit(path):
    put(path, "consumers", [50_000, 50_000], fid=7)
    x, y = FRAME.from_metres(np.array([[50_000.0, 50_000]]), CRS)[0]
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT id FROM rtree_consumers_geom WHERE maxx >= ? AND maxy >= ?"
        assert database.execute(query, (x - 1, y - 1)).fetchall() == [(7,)]
    file = read_plan_file(path)
    assert [name for name in file.fields if file.is_edited(name)] == ["consumers"]


def test_the_buildings_fields_pass_through_and_give_way_to_ours(tmp_path):
    count, cells = len(small_plan().study.consumers), CellValues()
    for at in range(count):
        cells.add([at // 2, "=1+1", None if at else 2.5, datetime.date(2024, 3, 1), [1, 2]])
    origin = Origin("homes", ["fid", "Mode", 'roof "m²"', "seen", "list"])
    rows = Attributes(origin, np.arange(count), cells, np.arange(count))
    write_plan_file(tmp_path / "plan.gpkg", small_plan(), CRS, rows)
    source = ogr.Open(str(tmp_path / "plan.gpkg"))
    first = source.GetLayerByName("consumers").GetFeature(1).items()
    assert list(first.items())[-5:] == [
        ("fid_in", 0),
        ("Mode_in", "=1+1"),
        ('roof "m²"', 2.5),
        ("seen", "2024/03/01"),
        ("list", "[1, 2]"),
    ]


def test_a_cancelled_write_leaves_the_earlier_file(path):
    before, fractions = path.read_bytes(), [0.0]
    progress = Progress(fractions.append, is_cancelled=lambda: fractions[-1] > 0.5)
    with pytest.raises(Cancelled):
        write_plan_file(path, small_plan(), "EPSG:4326", progress=progress)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE electriplan_plan SET value = '3' WHERE key = 'format_version'", "update the plug"),
        ("DROP TABLE electriplan_plan", "is not a plan file"),
        ("DELETE FROM electriplan_plan WHERE key = 'frame'", "damaged"),
    ],
)
def test_other_files_are_refused(path, statement, message):
    edit(path, statement)
    with pytest.raises(InputError, match=message):
        read_plan_file(path)
