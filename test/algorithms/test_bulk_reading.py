"""Features that are read in bulk, against the same read through QGIS one by one."""

import re
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal, ogr, osr
from qgis.core import QgsVectorLayer

from electriplan.algorithms.layers import opening, shapefiles, sources, stored_rows
from electriplan.core.geometry.simple import simple_shapes
from electriplan.core.inputs import centres
from electriplan.core.text import rings
from support.files import job_of
from support.qgis import ORIGIN, Log

OUTLINES = [
    "POLYGON((0 0,8 0,8 3,2 9,0 0))",
    "POLYGON((0 0,0 5,5 5,5 0,0 0),(1 1,2 1,2 2,1 1))",
    None,
    "MULTIPOLYGON(((0 0,0 4,6 4,0 0)))",
    "POLYGON((0 0,4 4,4 0,0 4,0 0))",
    "POLYGON EMPTY",
    "MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((3 3,7 3,7 9,3 3)))",
    "POLYGON Z((0 0 1,9 0 2,9 4 3,0 0 1))",
    "POLYGON((0 0,1 1,2 2,0 0))",
    "POLYGON ZM((0 0 1 5,0 7 2 5,9 4 3 5,0 0 1 5))",
]
POINTS = [
    "POINT(1 2)",
    "POINT EMPTY",
    "POINT Z(3 4 5)",
    None,
    "POINT M(5 6 7)",
    "MULTIPOINT(1 1,3 5)",
]


def geopackage(path, texts):
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32636)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    kind = ogr.wkbPoint if texts[0] == POINTS[0] else ogr.wkbMultiPolygon
    layer = file.CreateLayer("homes", crs, kind, ["SPATIAL_INDEX=NO"])
    for name, of in (("kw", ogr.OFTReal), ('a "b"', ogr.OFTString), ("n", ogr.OFTInteger)):
        layer.CreateField(ogr.FieldDefn(name, of))
    for at, text in enumerate(texts):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetFID(5 * at + 2)
        for field, value in enumerate((at / 3, f"é{at}", at) if at % 4 else ()):
            feature.SetField(field, value)
        if text:
            shape = ogr.CreateGeometryFromWkt(text)
            shift(shape, *(ORIGIN + 40 * at))
            feature.SetGeometry(shape)
        layer.CreateFeature(feature)
    return str(path)


def shift(shape, x, y):
    for at in range(shape.GetGeometryCount()):
        shift(shape.GetGeometryRef(at), x, y)
    for at in range(shape.GetPointCount()):
        shape.SetPoint_2D(at, shape.GetX(at) + x, shape.GetY(at) + y)


def read(layer):
    log = Log()
    job = job_of(log=log, INPUT=layer)
    return job.places("INPUT", job.progress, with_footprints=True), log.warnings


@pytest.mark.parametrize("texts", [OUTLINES, POINTS], ids=["outlines", "points"])
@pytest.mark.parametrize("way", ["SQLite", "QGIS", "SQLite, then QGIS"])
def test_bulk_reading_finds_what_single_features_give(tmp_path, monkeypatch, texts, way):
    path = geopackage(tmp_path / "a.gpkg", texts)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE homes SET n = 'many', kw = '2.5 kW' WHERE fid = 2")
        if way == "SQLite, then QGIS":
            database.execute('UPDATE homes SET "a ""b""" = CAST(x\'ff\' AS TEXT) WHERE fid = 27')
    monkeypatch.setattr(stored_rows, "BLOCK_ROWS", 3)
    assert_read_alike(path, monkeypatch, way)


@pytest.mark.parametrize("texts", [OUTLINES, POINTS[:-1]], ids=["outlines", "points"])
@pytest.mark.parametrize(
    ("encoding", "way"), [("UTF-8", "disk"), ("CP1252", "disk, then QGIS"), ("UTF-8", "deleted")]
)
def test_so_it_does_in_a_shapefile(tmp_path, monkeypatch, texts, encoding, way):
    path, options = str(tmp_path / "a.shp"), [f"ENCODING={encoding}"]
    gdal.VectorTranslate(path, geopackage(tmp_path / "a.gpkg", texts), layerCreationOptions=options)
    if way == "deleted":
        table = bytearray((tmp_path / "a.dbf").read_bytes())
        header, record = struct.unpack_from("<HH", table, 8)
        table[header + 4 * record] = ord("*")
        (tmp_path / "a.dbf").write_bytes(table)
    monkeypatch.setattr(shapefiles, "BLOCK_ROWS", 3)
    assert_read_alike(path, monkeypatch, way)


@pytest.mark.parametrize("with_points", [False, True])
def test_so_it_does_in_a_table_of_shapes(tmp_path, monkeypatch, with_points):
    texts = [*OUTLINES[:5], *OUTLINES[6:8], "POLYGON ((-1.5 0, 1 0, 1 1.25, -1.5 0))"]
    texts += ["POLYGON((0 0,1 0,1 1,0 1))", "polygon((0 0,1e-1 0,1 1,0 0))"]
    place = "32,2," * with_points
    lines = ["longitude,latitude," * with_points + "n,geometry"]
    lines += [f'{place}{at},"{text or ""}"' for at, text in enumerate(texts)]
    (tmp_path / "a.csv").write_text("\n".join([*lines, ",," * with_points + "99,"]))
    assert_read_alike(str(tmp_path / "a.csv"), monkeypatch, "")


def assert_read_alike(path, monkeypatch, way):
    with monkeypatch.context() as patch:
        patch.setattr(centres, "BinarySource", type(None))
        patch.setattr(rings, "_RING", re.compile("never"))
        wanted, warnings = read(path)
    if way in ("SQLite", "disk"):
        monkeypatch.delattr(sources, "all_features")
    elif way == "QGIS":
        monkeypatch.setattr(opening, "stored_rows", lambda _: None)
    found, said = read(path)
    assert said == warnings
    assert any("no geometry" in one for one in said)
    assert found.feature_ids.tolist() == wanted.feature_ids.tolist()
    assert list(found.rows()) == list(wanted.rows())
    assert found.xy == pytest.approx(wanted.xy, abs=1e-6)
    assert found.map_area == pytest.approx(wanted.map_area, nan_ok=True, abs=1e-4)
    if found.footprints or wanted.footprints:
        np.testing.assert_equal(vars(found.footprints), vars(wanted.footprints))


def test_the_usual_shapes_are_simple_and_broken_bytes_are_not():
    def wkb(text, order=ogr.wkbNDR):
        return bytes(ogr.CreateGeometryFromWkt(text).ExportToIsoWkb(order)) if text else b""

    found = simple_shapes([wkb(text) for text in OUTLINES + POINTS])
    assert np.flatnonzero(found.is_simple).tolist() == [0, 3, 7, 9, 10, 12, 14]
    assert found.area[[0, 3]].tolist() == [45, 12]
    whole = wkb(OUTLINES[3])
    broken = [wkb(OUTLINES[0], ogr.wkbXDR), *(whole[:size] for size in range(len(whole)))]
    assert not simple_shapes(broken).is_simple.any()


def test_a_filter_an_unsaved_edit_and_a_virtual_field_count(tmp_path):
    layer = QgsVectorLayer(geopackage(tmp_path / "a.gpkg", OUTLINES), "homes")
    layer.setSubsetString("n > 6")
    assert read(layer)[0].feature_ids.tolist() == [37, 47]
    layer.setSubsetString("")
    layer.startEditing()
    layer.deleteFeature(2)
    assert read(layer)[0].feature_ids[0] == 7
    layer.rollBack()
    double = layer.fields().field("n")
    double.setName("double")
    layer.addExpressionField("2 * n", double)
    assert read(layer)[0].values("double")[:3] == [None, 2, 6]
