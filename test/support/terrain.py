"""Raster files for tests, and Namanjavira from its raw files."""

from functools import cache
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from qgis.core import QgsVectorLayer
from scipy.spatial import cKDTree

from .data import data, read_with_ogr
from .qgis import ORIGIN, UTM, run


def raster_file(path, values, cell=100.0, corner=None, crs=UTM, no_data=None):
    """A GeoTIFF whose lower left corner is `ORIGIN`, unless its upper left `corner` is given."""
    values = np.asarray(values, dtype="f4")
    rows, columns = values.shape
    x, y = (ORIGIN[0], ORIGIN[1] + rows * cell) if corner is None else corner
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, gdal.GDT_Float32)
    dataset.SetGeoTransform((x, cell, 0, y, 0, -cell))
    reference = osr.SpatialReference()
    reference.SetFromUserInput(crs)
    dataset.SetProjection(reference.ExportToWkt())
    if no_data is not None:
        dataset.GetRasterBand(1).SetNoDataValue(no_data)
    dataset.GetRasterBand(1).WriteRaster(0, 0, columns, rows, values.tobytes())
    dataset.FlushCache()
    return str(path)


def read_raster(path):
    """The values, with NaN for no data, and the geotransform."""
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    values = np.frombuffer(band.ReadRaster(buf_type=gdal.GDT_Float64)).reshape(band.YSize, -1)
    return np.where(values == band.GetNoDataValue(), np.nan, values), dataset.GetGeoTransform()


def namanjavira_surface(folder, **parameters):
    return run(
        "costsurface",
        ELEVATION=data("namanjavira/elevation.tif"),
        LANDCOVER=data("namanjavira/landcover.tif"),
        ROADS=data("namanjavira/roads.shp"),
        RIVERS=data("namanjavira/rivers.shp"),
        OUTPUT=Path(folder) / "surface.tif",
        **{"POINTS": None, **parameters},
    )


def namanjavira_substations():
    """The CSV as QGIS loads it."""
    address = Path(data("namanjavira/substations.csv")).resolve().as_uri()
    return QgsVectorLayer(f"{address}?xField=X&yField=Y&crs=EPSG:32737", "subs", "delimitedtext")


@cache
def _road_spots():
    return cKDTree(_spots(filter(None, read_with_ogr(data("namanjavira/roads.shp"))[0])))


def share_by_road(lines, reach_m):
    """The share of the lines' length that lies near a road of Namanjavira."""
    away_m = _road_spots().query(_spots(line["geometry"] for line in lines))[0]
    return float(np.mean(away_m <= reach_m))


def _spots(lines, step_m=40):
    steps = ((line, np.arange(step_m / 2, line.length, step_m)) for line in lines)
    return np.array([line.interpolate(at).coords[0] for line, along in steps for at in along])
