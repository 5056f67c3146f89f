"""The same buildings give the same result, however they are stored and wherever they lie."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from support.files import saved
from support.places import hamlets
from support.qgis import column, layer_of, rows, run

LIMITS = {"EPS": 300, "MIN_CONS": 3, "MAX_LONG": 400, "POT_MAX": 3000, "POWER_FIELD": "w"}
# Longitude, latitude and a UTM zone: inland, on a zone's edge and the equator, on the antimeridian.
SITES = [(32.3, 2.8, 32636), (36.0, 0.0, 32737), (180.0, -16.8, 32760), (-72.0, -13.5, 32719)]
SHAPES = {
    "Point": "POINT({x} {y})",
    "PointZ": "POINT Z({x} {y} 1100)",
    "PointM": "POINT M({x} {y} 7)",
    "MultiPoint": "MULTIPOINT({x} {y})",
    "Polygon": "POLYGON(({w} {s}, {e} {s}, {e} {n}, {w} {n}, {w} {s}))",
    "MultiPolygonZ": "MULTIPOLYGON Z((({w} {s} 1, {e} {s} 2, {e} {n} 3, {w} {n} 4, {w} {s} 1)))",
}


def buildings(xy, site, crs="EPSG:4326", kind="Point", order=None):
    """A layer of the points `xy`, in ground metres from a site, with an id and a power."""
    order = np.arange(len(xy)) if order is None else order
    local = f"+proj=aeqd +lon_0={site[0]} +lat_0={site[1]} +datum=WGS84"
    moved = Transformer.from_crs(local, crs, always_xy=True).transform(*xy[order].T)
    half = 2e-5 if crs == "EPSG:4326" else 2.0
    texts = [
        SHAPES[kind].format(x=x, y=y, w=x - half, e=x + half, s=y - half, n=y + half)
        for x, y in np.column_stack(moved).tolist()
    ]
    values = {"n": order.tolist(), "w": (100.0 + 50 * (order % 5)).tolist()}
    return layer_of(texts, kind, crs, **values)


def outcome(layer, **parameters):
    """Who shares a cluster with whom, and the lengths of the networks."""
    result = run("mgec", INPUT=layer, SITES=None, LV_LINES=None, **LIMITS, **parameters)
    groups = {}
    for row in rows(result["CONSUMERS"]):
        groups.setdefault(row["cluster_id"], set()).add(int(row["n"]))
    return groups, column(result["CLUSTERS"], "lv_m")


@settings(max_examples=12)
@given(
    seed=st.integers(0, 1000),
    site=st.sampled_from(SITES),
    system=st.sampled_from(["degrees", "utm", "mercator", "feet"]),
    kind=st.sampled_from(list(SHAPES)),
    suffix=st.sampled_from(["shp", "gpkg", "geojson", "kml"]),
)
@example(1, SITES[2], "degrees", "Polygon", "kml")
@example(2, SITES[2], "mercator", "MultiPoint", "geojson")
@example(3, SITES[1], "feet", "MultiPolygonZ", "shp")
@example(4, SITES[3], "utm", "PointM", "gpkg")
def test_place_crs_shape_format_and_order_do_not_matter(
    tmp_path_factory, seed, site, system, kind, suffix
):
    generator = np.random.default_rng(seed)
    xy = hamlets(generator, 40, 1000) - 500
    feet = f"+proj=tmerc +lon_0={site[0] - 1} +datum=WGS84 +units=us-ft"
    crs = {"degrees": "EPSG:4326", "utm": f"EPSG:{site[2]}", "mercator": "EPSG:3857"}.get(system)
    layer = buildings(xy, site, crs or feet, kind, generator.permutation(len(xy)))
    if crs is None:
        layer.setCrs(type(layer.crs())(f"PROJ:{feet}"))
        # GeoJSON names a CRS only by its code.
        suffix = suffix.replace("geojson", "gpkg")
    groups, lv_m = outcome(saved(layer, tmp_path_factory.mktemp("layer") / f"homes.{suffix}"))
    expected_groups, expected_m = outcome(buildings(xy, SITES[0]))
    assert expected_m
    assert groups == expected_groups
    assert lv_m == pytest.approx(expected_m, rel=1e-5)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32760"])
def test_a_table_gives_what_the_layer_gives(tmp_path, suffix, crs):
    xy = hamlets(np.random.default_rng(5), 40, 1000) - 500
    layer = buildings(xy, SITES[2], crs)
    points = column(layer, "geometry")
    x, y = [repr(point.x) for point in points], [repr(point.y) for point in points]
    table = layer_of([None] * len(xy), "None", x=x, y=y, n=column(layer, "n"), w=column(layer, "w"))
    groups, lv_m = outcome(saved(table, tmp_path / f"homes.{suffix}"), TABLE_CRS=crs)
    expected_groups, expected_m = outcome(layer)
    assert groups == expected_groups
    assert lv_m == pytest.approx(expected_m, rel=1e-5)
