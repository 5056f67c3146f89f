"""Layers that are written in slices, against GDAL's reading and against the same written whole."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from osgeo import ogr

from electriplan.core import deferred
from electriplan.core.errors import Cancelled, OutputError
from electriplan.core.geometry.shapes import Kind, Shapes
from electriplan.core.parallel.pool import LocalPool
from electriplan.core.planfile import geopackage, store
from electriplan.core.planfile.bulk import NewLayer, write_in_bulk
from electriplan.core.planfile.geopackage import open_geopackage
from electriplan.core.planfile.reading import opened, read_plan_file
from electriplan.core.planfile.writing import Contents, plan_tables
from electriplan.core.progress import SILENT, Progress
from electriplan.core.report.table import Column, Table
from electriplan.core.report.tables.sampling import sample_rows
from electriplan.core.report.tables.slicing import ready
from support.plans import CRS, edit, small_plan

COUNT = 5000
ROW = np.arange(COUNT)
ENDS = np.random.default_rng(0).uniform(0, 1e4, (COUNT, 1, 2)) + np.array([[0, 0], [30, -20]])
LINES = Table(
    [
        Column("whole", "", np.ma.masked_array(ROW + 2**60, ROW % 5 == 0)),
        Column("real", "", np.resize([0.1, np.nan, np.inf, -3.0], COUNT)),
        Column("text", "", np.resize(np.array(["", "it's", "ገጠር", "long"], object), COUNT)).only(
            ROW % 7 > 0
        ),
        Column("flag", "", ROW % 2 == 0),
    ],
    Shapes.lines(ENDS),
)
LINES["text"][3] = "Too long for a page. " * 4000
FIELDS = [("whole", "INTEGER"), ("real", "REAL"), ("text", "TEXT"), ("flag", "INTEGER")]


def write(path, progress=SILENT, pool=None, cuts=(0, 0, 1, 4500, COUNT)):
    slices = [ready(LINES.where((a <= ROW) & (b > ROW))) for a, b in zip(cuts, cuts[1:])]
    with open_geopackage(path, CRS, "Output LINES") as writer:
        keys = ((3 * at,) for at in range(COUNT))
        layer = NewLayer(writer, "it's", slices, lambda *_: [*FIELDS, ("FID", "INTEGER")], keys)
        return write_in_bulk([layer], None, progress, pool)


@pytest.mark.parametrize("workers", [0, 2])
def test_gdal_finds_every_value_and_searches_the_index(tmp_path, monkeypatch, workers):
    monkeypatch.setattr(geopackage, "_ROWS_UNSYNCED", 2000)
    warnings = []
    with closing(LocalPool(workers)) as pool:
        write(tmp_path / "a.gpkg", Progress(warn=warnings.append), pool if workers else None)
    assert not warnings
    assert [one.name for one in tmp_path.iterdir()] == ["a.gpkg"]
    source = ogr.Open(str(tmp_path / "a.gpkg"), 1)
    layer = source.GetLayerByName("it's")
    features = list(layer)
    for column in LINES.columns:
        assert [one[column.name] for one in features] == column.cells()
    assert [one.GetFID() for one in features] == (3 * ROW).tolist()
    assert np.array_equal([one.geometry().GetPoints() for one in features], ENDS)
    low, high = ENDS.min(axis=(0, 1)), ENDS.max(axis=(0, 1))
    assert layer.GetExtent() == pytest.approx((low[0], high[0], low[1], high[1]))
    layer.DeleteFeature(0)
    assert layer.GetFeatureCount() == COUNT - 1
    layer.SetSpatialFilterRect(-100, -100, 2000, 2e4)
    wanted = set((3 * ROW[ENDS[:, 0, 0] <= 2000]).tolist()) - {0}
    assert {one.GetFID() for one in layer} == wanted


def test_a_cancel_or_a_failure_leaves_no_shard(tmp_path):
    fractions = [0.0]
    with pytest.raises(Cancelled):
        write(tmp_path / "a.gpkg", Progress(fractions.append, is_cancelled=lambda: fractions[-1]))
    write(tmp_path / "b.gpkg")
    with pytest.raises(OutputError, match="Output LINES cannot be written: .* already exists"):
        write(tmp_path / "b.gpkg")
    assert sorted(one.name for one in tmp_path.iterdir()) == ["a.gpkg", "b.gpkg"]


def test_lines_of_any_length_keep_their_vertices(tmp_path):
    paths = [[ENDS[:2].reshape(-1, 2)], [ENDS[2]]]
    table = Table([Column("whole", "", ROW[:2])], Shapes.from_paths(Kind.LINE, paths))
    with open_geopackage(tmp_path / "a.gpkg", CRS, "") as writer:
        layer = NewLayer(writer, "a", [ready(table)], lambda *_: FIELDS[:1])
        write_in_bulk([layer], None, SILENT, None)
    source = ogr.Open(str(tmp_path / "a.gpkg"))
    for feature, (path,) in zip(source.GetLayer(0), paths):
        assert np.array_equal(feature.geometry().GetPoints(), path)


def test_a_sample_has_the_extremes_and_every_category():
    size = np.where(ROW == 1234, 9e9, np.where(ROW == 77, -1.0, 1.0))
    kind, year = np.where(ROW == 4321, "rare", "usual"), 2030 + (ROW == 7) + 2 * (ROW == 9)
    sample = sample_rows(
        Table([Column("a", "", size), Column("b", "", kind), Column("c", "", year)])
    )
    assert len(sample) < COUNT / 5
    assert [set(one.cells()) for one in sample.columns] == [
        {-1, 1, 9e9},
        {"rare", "usual"},
        {2030, 2031, 2032},
    ]


def test_a_plan_file_in_slices_holds_what_a_whole_one_does(tmp_path, monkeypatch):
    new = Contents.of(small_plan(), CRS)
    replace(new, tables=plan_tables(new.plan, new.choices)).write(tmp_path / "whole.gpkg")
    monkeypatch.setattr(deferred.row_slices, "__defaults__", (17,))
    new.write(tmp_path / "sliced.gpkg")
    whole, sliced = (read_plan_file(tmp_path / f"{name}.gpkg") for name in ("whole", "sliced"))
    assert len(sliced.digests["consumers"].split()) > 2
    for name in whole.fields:
        found, wanted = sliced.layer(name), whole.layer(name)
        assert (found.types, found.blobs) == (wanted.types, wanted.blobs)
        for field, values in wanted.cells.items():
            assert found.cells[field] == pytest.approx(values, rel=1e-12), (name, field)
        assert not sliced.is_edited(name, sliced.table(name))
    with opened(whole.path) as one, opened(sliced.path) as other:
        np.testing.assert_equal(store.stored_arrays(other), store.stored_arrays(one))
    edit(sliced.path, "UPDATE consumers SET power_w = 1 WHERE fid = 20")
    assert sliced.is_edited("consumers")


def test_an_array_may_span_rows_and_continue(monkeypatch):
    monkeypatch.setattr(store, "_BYTES_A_ROW", 10_000)
    with closing(sqlite3.connect(":memory:")) as database:
        kept = store.ArrayStore(database)
        for part in (ENDS[:4000], ENDS[4000:]):
            kept.add(store.packed({"ends": part}))
        assert np.array_equal(store.stored_arrays(database)["ends"], ENDS)
        database.execute(
            "DELETE FROM electriplan_arrays WHERE part = (SELECT max(part) FROM electriplan_arrays)"
        )
        with pytest.raises(ValueError, match="checksum"):
            store.stored_arrays(database)
