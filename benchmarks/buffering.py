"""`bufferbuildings` against QGIS's own buffer, dissolve and count, and at the size of Zambia."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr, osr
from scipy.spatial import cKDTree

from electriplan.core.arrays import FloatArray
from electriplan.core.geometry.graphs import components
from support import qgis
from support.data import places

from .measure import Figure, in_own_process, tiled, timed

_RADIUS_M, _LEAST_M2, _QGIS_SEGMENTS = 50, 100, 5
_ZAMBIA_COPIES = 119


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from in_own_process(_against_qgis, folder)[0]
        source, xy = _write_gulu(folder, _ZAMBIA_COPIES)
        (time_s, settlements), peak_gb = in_own_process(_alone, source)
    yield Figure("Buildings at the size of Zambia", len(xy), at_least=3.2e6)
    yield Figure("Their settlements", settlements)
    yield Figure("Their time, from file to file", time_s, "s")
    yield Figure("Their peak memory, QGIS included", peak_gb, "GB", at_most=4)


def _against_qgis(folder: Path) -> list[Figure]:
    qgis.start(folder / "profile")
    source, xy = _write_gulu(folder, 1)
    ours, theirs = qgis.rows(_ours(source, 0)["OUTPUT"]), qgis.rows(_chain(source))
    # The chain's circles are polygons, so it must fall between true circles and those within them.
    inner_m = _RADIUS_M * np.cos(np.pi / (4 * _QGIS_SEGMENTS))
    pairs = cKDTree(xy).query_pairs(2 * inner_m, output_type="ndarray")
    inner = components(len(xy), pairs).max() + 1
    fine = qgis.rows(_chain(source, 25))
    land_ratio = sum(one["land_m2"] for one in ours) / sum(one["geometry"].area for one in fine)
    tiles = _write_gulu(folder, 10)[0]
    chain_s, _ = timed(lambda: _chain(tiles))
    ours_s, _ = timed(lambda: _ours(tiles, 0))
    return [
        Figure("Gulu's groups", len(ours), at_least=3212, at_most=3212),
        Figure("Groups of QGIS's chain", len(theirs), at_least=len(ours), at_most=inner),
        Figure("Groups of the chain with 100 sides to a circle", len(fine)),
        Figure("Our land over that chain's", 100 * land_ratio, "%", 99.9, 100.1),
        Figure("QGIS's chain on ten Gulus", chain_s, "s"),
        Figure("Speed on ten Gulus, with outlines", chain_s / ours_s, "times", at_least=3),
    ]


def _alone(source: Path) -> tuple[float, int]:
    qgis.start(source.parent / "profile")
    time_s, result = timed(lambda: _ours(source, _LEAST_M2))
    return time_s, result["SETTLEMENTS"]


def _ours(source: Path, least_m2: float) -> Any:
    settings = {"DISTANCE": _RADIUS_M, "AREA_FIELD": "area", "MIN_AREA": least_m2}
    outputs = {"OUTPUT": source.with_suffix(".ours.gpkg"), "CENTRES": None, "BUILDINGS": None}
    return qgis.run("bufferbuildings", INPUT=source, **settings, **outputs)


def _chain(source: Path, segments: int = _QGIS_SEGMENTS) -> Any:
    """Steps 3 to 6 of the paper's algorithm, in memory. Summing the roofs would only add to it."""
    import processing

    def step(name: str, **parameters: Any) -> Any:
        return processing.run(f"native:{name}", {"OUTPUT": "memory:", **parameters})["OUTPUT"]

    merged = step("buffer", INPUT=str(source), DISTANCE=_RADIUS_M, SEGMENTS=segments, DISSOLVE=True)
    parts = step("multiparttosingleparts", INPUT=merged)
    return step("countpointsinpolygon", POLYGONS=parts, POINTS=str(source))


def _write_gulu(folder: Path, copies: int) -> tuple[Path, FloatArray]:
    """An indexed shapefile whose map metres are ground metres, which QGIS's buffer needs."""
    frame, xy, rows = places("gulu/buildings.shp")
    xy, path, crs = tiled(xy, copies), folder / f"gulu{copies}.shp", osr.SpatialReference()
    crs.ImportFromProj4(frame.crs)
    dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, crs, ogr.wkbPoint)
    layer.CreateField(ogr.FieldDefn("area", ogr.OFTReal))
    feature, point = ogr.Feature(layer.GetLayerDefn()), ogr.Geometry(ogr.wkbPoint)
    for tile in np.split(xy, copies):
        for (x, y), row in zip(tile.tolist(), rows):
            point.SetPoint_2D(0, x, y)
            feature.SetGeometry(point)
            feature.SetField(0, row["area"])
            layer.CreateFeature(feature)
    if copies < _ZAMBIA_COPIES:
        dataset.ExecuteSQL(f"CREATE SPATIAL INDEX ON {path.stem}")
    return path, xy
