"""Each value gets to its own field of a file, and a file where it does not is refused."""

import json

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from electriplan.algorithms.layers import vectors
from support.catalogue import homes, request
from support.data import read_with_ogr
from support.files import contents, saved
from support.places import hamlets
from support.qgis import column, points_layer, rows, run

XY = hamlets(np.random.default_rng(3), 40, 1000)
KEYS = list(range(5, 5 + 3 * len(XY), 3))
PASSING = {
    "bufferbuildings": "BUILDINGS",
    "bufferpopulation": "POINTS",
    "clustergrid": "POINTS",
    "dbscan": "POINTS",
    "gridrouting": "OUTPUT",
    "lcoe": "OUTPUT",
    "lvnetwork": "CONSUMERS",
    "mgec": "CONSUMERS",
    "offgridclustering": "CONSUMERS",
    "plan": "CONSUMERS",
}


def keyed_geopackage(path):
    columns = {name: column(homes(XY), name) for name in ("people", "watts", "village")}
    return saved(points_layer(XY, fid=KEYS, **columns), path)


def values(layer):
    return [{**row, "geometry": row["geometry"].wkt} for row in rows(layer)]


@pytest.mark.parametrize("name", PASSING)
def test_geopackage_to_geopackage_keeps_each_value_in_its_field(name, tmp_path):
    source, output = keyed_geopackage(tmp_path / "in.gpkg"), PASSING[name]
    in_memory = run(name, **request(name, str(source)))[output]
    run(name, **request(name, str(source)), **{output: tmp_path / "out.gpkg"})
    assert values(tmp_path / "out.gpkg") == [pytest.approx(row) for row in values(in_memory)]
    assert column(in_memory, "fid") == KEYS
    assert [row["watts"] for row in read_with_ogr(tmp_path / "out.gpkg")[1]] == column(
        source, "watts"
    )


@pytest.mark.parametrize("key", ["fid", "FID"])
def test_a_temporary_result_with_a_key_can_be_saved_by_qgis(key, tmp_path):
    result = run("mgec", INPUT=points_layer(XY, note=["a"] * len(XY), **{key: KEYS}))["CONSUMERS"]
    stored = rows(saved(result, tmp_path / "kept.gpkg"))
    assert [row["fid"] for row in stored] == KEYS
    assert [row["cons_id"] for row in stored] == column(result, "cons_id")


@pytest.mark.parametrize("suffix", ["shp", "fgb", "sqlite", "geojson", "kml"])
def test_a_writer_that_swaps_two_columns_is_caught(suffix, tmp_path, monkeypatch):
    add = vectors._add

    def swapped(features):
        for feature in features:
            first, second, *rest = feature.attributes()
            feature.setAttributes([second, first, *rest])
            yield feature

    monkeypatch.setattr(vectors, "_add", lambda sink, rows, name: add(sink, swapped(rows), name))
    with pytest.raises(QgsProcessingException, match="does not read back.*row .*'cons_id'"):
        run("mgec", INPUT=points_layer(XY), CONSUMERS=tmp_path / f"a.{suffix}")
    assert not contents(tmp_path)


@pytest.mark.parametrize("suffix", ["shp", "fgb", "sqlite", "geojson", "gml"])
@pytest.mark.parametrize("lost", [0.4, 0.01])
def test_a_file_that_loses_its_end_without_an_error_is_caught(suffix, lost, tmp_path, monkeypatch):
    check = vectors.ReadBack.check

    def after_a_cut(self, gdal, path, *more):
        whole = path.read_bytes()
        path.write_bytes(whole[: -round(lost * len(whole))])
        check(self, gdal, path, *more)

    monkeypatch.setattr(vectors.ReadBack, "check", after_a_cut)
    with pytest.raises(QgsProcessingException, match="Output CONSUMERS"):
        run("mgec", INPUT=points_layer(XY), CONSUMERS=tmp_path / f"a.{suffix}")
    assert not contents(tmp_path)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "sqlite", "geojson", "gml"])
def test_odd_values_and_empty_layers_pass_the_check(suffix, tmp_path):
    def feature(at):
        properties = {
            "Name": [None, "Мария\n x", " z "][at % 3],
            "flag": [True, False, None][at % 3],
            "big": 2**60 + at,
            "height": [-3.4e38, 1e-20, 0.1][at % 3],
            "tags": ["a", "b"],
            "when": "2024-02-03T10:11:12",
            "a long name-1": 1.5,
            "a long name-2": "",
        }
        point = {"type": "Point", "coordinates": [32 + at / 1e4, 2]}
        return {"type": "Feature", "properties": properties, "geometry": point}

    source = tmp_path / "in.geojson"
    source.write_text(
        json.dumps({"type": "FeatureCollection", "features": [*map(feature, range(6))]})
    )
    files = {name: tmp_path / f"{name}.{suffix}" for name in ("CONSUMERS", "LV_LINES")}
    result = run("mgec", INPUT=source, MIN_CONS=50, **files)
    assert files["LV_LINES"].exists()
    assert min(column(result["CONSUMERS"], "height")) == pytest.approx(-3.4e38)
