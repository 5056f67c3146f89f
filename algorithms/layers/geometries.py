"""QGIS's geometries as parts and centres."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsWkbTypes

from ...core.arrays import FloatArray
from ...core.geometry.shapes import Kind
from ...core.geometry.wkb import Part, parts_of
from ...core.inputs.sources import Centre, Source

_POINT = QgsWkbTypes.GeometryType.PointGeometry
_LINE = QgsWkbTypes.GeometryType.LineGeometry
_POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry


def crs_text(crs: Any) -> str:
    """A QGIS CRS in the form that the core takes."""
    variant = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
    if not (text := crs.toWkt(variant)) and crs.isValid():
        # QGIS's cached CRS loses its definition when the thread that first made it ends.
        QgsCoordinateReferenceSystem.invalidateCache()
        text = QgsCoordinateReferenceSystem(crs.authid()).toWkt(variant)
    return str(text)


class QgisSource(Source):
    """A source whose geometries, fields and CRS are QGIS's."""

    def _spelled(self, crs: Any) -> str:
        return crs_text(crs)

    def parts(self, geometry: Any, as_point: bool = False) -> list[Part]:
        if as_point and geometry.type() == _POLYGON:
            return [(Kind.POINT, [np.array([_centre(geometry)[:2]])])]
        return parts_of(_flat_wkb(geometry))

    def centre(self, geometry: Any, any_shape: bool, rings: list[FloatArray] | None) -> Centre:
        kind, misfit = geometry.type(), None
        if kind == _POINT and not geometry.isMultipart():
            point = geometry.asPoint()
            return point.x(), point.y(), math.nan, None
        if kind == _POINT and geometry.constGet().nCoordinates() > 1:
            misfit = Kind.POINT
        elif kind == _LINE and not any_shape:
            # Drawings often give footprints as closed lines.
            if all(part.isClosed() for part in geometry.constParts()):
                geometry = geometry.convertToType(_POLYGON, True) or geometry
            else:
                misfit = Kind.LINE
        if 180 < geometry.boundingBox().width() <= 360 and self.crs.isGeographic():
            _join_across_antimeridian(geometry)
        if rings is not None and geometry.type() == _POLYGON:
            rings += self.outer_rings(geometry)
        return (*_centre(geometry), misfit)


def _flat_wkb(geometry: Any) -> bytes:
    """With straight edges, and no Z or M."""
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    return bytes(QgsGeometry(flat).asWkb())


def _join_across_antimeridian(geometry: Any) -> None:
    """Move the western vertices a full turn east, if all lie near the antimeridian."""
    points = [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]
    if all(90 < abs(x) <= 180 and abs(y) <= 90 for x, y in points):
        for at, (x, y) in enumerate(points):
            geometry.moveVertex(x % 360, y, at)


def _centre(geometry: Any) -> tuple[float, float, float]:
    """A geometry's middle and its area."""
    centroid, box = geometry.centroid(), geometry.boundingBox()
    point = None if centroid.isEmpty() else centroid.asPoint()
    # The centroid of a self-crossing outline can lie anywhere.
    if point is None or not box.contains(point):
        point = box.center()
    area = geometry.constGet().area()
    return point.x(), point.y(), area if area or geometry.type() == _POLYGON else math.nan
