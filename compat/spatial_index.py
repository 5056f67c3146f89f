"""Indexing a GeoPackage's table through GDAL. Today's outputs are written with their index."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..algorithms.layers.databases import interruptible
from ..core.progress import Progress


def add_spatial_index(gdal: Any, path: Path, table: str, progress: Progress) -> None:
    """Left to GDAL, this would be done as the file closes, and keep a cancel waiting."""
    database = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
    try:
        layer = database.GetLayerByName(table) if table else database.GetLayer(0)
        names = (name.replace("'", "''") for name in (layer.GetName(), layer.GetGeometryColumn()))
        with interruptible(database, progress):
            answer = database.ExecuteSQL("SELECT CreateSpatialIndex('{}', '{}')".format(*names))
        if answer is not None:
            database.ReleaseResultSet(answer)
    finally:
        layer = database = None
