"""The real data sets, which lie beside the checkout and are no part of it."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr
from shapely import wkb

from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.shapes import Kind, Shapes

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("ELECTRIPLAN_DATA", ROOT.parent / "shared" / "data"))


def data(name):
    """A data file's path; skips the test where it is absent."""
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not in {DATA}; set ELECTRIPLAN_DATA to the data folder")
    return str(DATA / name)


def read_with_ogr(path):
    """A file's Shapely geometries, attribute rows and CRS, without the product's reader."""
    dataset = ogr.Open(str(path))
    layer = dataset.GetLayer()
    features = list(layer)
    shapes = [feature.GetGeometryRef() for feature in features]
    crs = layer.GetSpatialRef()
    return (
        [shape and wkb.loads(bytes(shape.ExportToWkb())) for shape in shapes],
        [feature.items() for feature in features],
        crs and crs.ExportToWkt(),
    )


@cache
def places(name):
    """A data file's frame, its features' centres in metres, and their attributes."""
    shapes, rows, crs = read_with_ogr(data(name))
    xy = np.array([shape.centroid.coords[0] for shape in shapes])
    frame = Frame.around(xy, crs)
    return frame, frame.to_metres(xy, crs), rows


def segments(name, frame, kind=Kind.LINE):
    shapes, _, crs = read_with_ogr(data(name))
    return frame.shapes_to_metres(Shapes.from_shapely(kind, shapes), crs).segments()
