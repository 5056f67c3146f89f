"""Running `plan` on a large input as a user does, and the floor that its time is set against."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr, osr
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from electriplan.core.arrays import FloatArray
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.shapes import Shapes
from tools.headless import CleanProfile, command, run_arguments

from .measure import Usage, watched


def floor_s(xy: FloatArray) -> float:
    """The processor time of SciPy's Delaunay triangulation and minimum spanning tree."""
    start_s = time.process_time()
    starts, other = Delaunay(xy).vertex_neighbor_vertices
    one = np.repeat(np.arange(len(xy)), np.diff(starts))
    one, other = one[one < other], other[one < other]
    length_m = np.hypot(*(xy[one] - xy[other]).T)
    minimum_spanning_tree(coo_matrix((length_m, (one, other)), shape=(len(xy), len(xy))))
    return time.process_time() - start_s


def write_points(path: Path, frame: Frame, xy: FloatArray) -> Path:
    """A GeoPackage of points in degrees, written by GDAL."""
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, crs, ogr.wkbPoint, ["SPATIAL_INDEX=NO"])
    feature = ogr.Feature(layer.GetLayerDefn())
    layer.StartTransaction()
    for point in Shapes.points(frame.from_metres(xy, "EPSG:4326")).wkb():
        feature.SetFID(-1)
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(point))
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return path


def planned(cores: int, outputs: dict[str, str] | None = None, **inputs: Any) -> Usage:
    """`qgis_process` from files to `outputs`, by default the plan file and the report.

    The profile and the cache are new, so no earlier run helps.
    """
    with tempfile.TemporaryDirectory() as name:
        folder, outputs = Path(name), outputs or {"PLAN": "plan.gpkg", "REPORT": "report.html"}
        environment = {**CleanProfile(folder).environment, "ELECTRIPLAN_CACHE": name}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        files = {output: folder / file for output, file in outputs.items()}
        return watched(command(*run_arguments("plan", **inputs, **files)), environment, cores)
