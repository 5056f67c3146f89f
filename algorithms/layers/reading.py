"""From QGIS features to arrays in metres."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant
from shapely import wkb
from shapely.errors import ShapelyError

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.geometry.frame import Frame
from ...core.geometry.shapes import Kind, Shapes, kinds_in
from ...core.progress import Progress
from ...core.text.numbers import parse_number

_WIDE_AREA_SCALE = 1.01
_FAR_APART_M = 300_000.0


@dataclass(frozen=True)
class Places:
    """A layer's features as points in metres, with their attributes."""

    title: str
    frame: Frame
    xy: FloatArray
    fields: Any
    feature_ids: list[int]
    rows: list[list[Any]]

    def __len__(self) -> int:
        return len(self.xy)

    def values(self, field: str) -> list[Any]:
        index = self.fields.lookupField(field)
        if index < 0:
            known = ", ".join(self.fields.names()) or "none"
            raise InputError(
                f"There is no field '{field}' in {self.title}; its fields are {known}."
            )
        return [row[index] for row in self.rows]

    def numbers(self, field: str, progress: Progress, default: float = math.nan) -> FloatArray:
        """A field's numbers, of zero or more. Empty values, or no `field`, give the `default`."""
        numbers = np.full(len(self), default)
        empty = 0
        for at, value in enumerate(self.values(field) if field else ()):
            if is_null(value) or value != value or (isinstance(value, str) and not value.strip()):
                empty += 1
                continue
            number = parse_number(value) if isinstance(value, str) else value
            if not isinstance(number, (int, float)) or not 0 <= number < math.inf:
                raise InputError(
                    f"Field '{field}' of {self.title} holds '{value}' in feature "
                    f"{self.feature_ids[at]}; give a number of zero or more, with no thousands "
                    "separator, or leave it empty for the default."
                )
            numbers[at] = number
        if empty:
            used = "the default" if math.isnan(default) else f"{default:g}"
            progress.warn(
                f"Field '{field}' of {self.title} is empty in {empty:,} of {len(self):,} features; "
                f"they get {used}."
            )
        return numbers


def is_null(value: Any) -> bool:
    """NULL is a null QVariant on Qt 5 and None on Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


def crs_text(crs: Any) -> str:
    """A QGIS CRS in the form that the core takes."""
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


def read_places(source: Any, progress: Progress) -> Places:
    """One point for each feature that has a geometry: the point itself, or its centroid."""
    title, crs = _title(source), _crs_of(source)
    points, feature_ids, rows = [], [], []
    for feature in _features(source, progress):
        point = _centre(feature.geometry())
        points.append((point.x(), point.y()))
        feature_ids.append(feature.id())
        rows.append(feature.attributes())
    if not points:
        raise InputError(f"There are no features with a geometry in {title}.")
    xy = np.array(points)
    frame = Frame.around(xy, crs, _sentence(title))
    xy = frame.to_metres(xy, crs, _sentence(title))
    scale = frame.plane.scale(xy)
    if scale.max() > _WIDE_AREA_SCALE:
        progress.warn(
            f"Feature {feature_ids[scale.argmax()]} of {title} lies over 1,200 km from the layer's "
            "middle. Lengths stay true, but search radii out there are up to "
            f"{100 - 100 / scale.max():.0f}% short. Look for stray features, or plan by region."
        )
    return Places(title, frame, xy, source.fields(), feature_ids, rows)


def read_shapes(
    source: Any, kinds: Sequence[Kind], frame: Frame, progress: Progress
) -> list[Shapes]:
    """The shapes of an optional layer, one entry for each of the `kinds` that it holds.

    Where only points are wanted, a polygon counts as its centroid.
    """
    if source is None:
        return []
    title, crs = _title(source), _crs_of(source)
    geometries, unusable = [], []
    for feature in _features(source, progress.part(0, 0)):
        geometry = feature.geometry()
        is_area = geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry
        if is_area and list(kinds) == [Kind.POINT]:
            geometry = QgsGeometry.fromPointXY(_centre(geometry))
        shape = to_shapely(geometry)
        if shape is None or not kinds_in(shape) <= set(kinds):
            unusable.append(feature.id())
        else:
            geometries.append(shape)
    if unusable:
        wanted = " or ".join(kind.name.lower() for kind in kinds)
        raise InputError(
            f"{_sentence(title)} has features that are not a whole {wanted}: {_some(unusable)}. "
            "Mend or remove them, or choose another layer."
        )
    if not geometries:
        progress.warn(f"{_sentence(title)} is empty, so it has no effect.")
        return []
    found = (Shapes.from_shapely(kind, geometries) for kind in kinds)
    shapes = [frame.shapes_to_metres(one, crs, _sentence(title)) for one in found if len(one)]
    nearest_m = min(np.hypot(*one.xy.T).min() for one in shapes)
    if nearest_m > _FAR_APART_M:
        progress.warn(
            f"{_sentence(title)} is {nearest_m / 1000:,.0f} km from the middle of the main layer; "
            "check the CRS of both."
        )
    return shapes


def to_shapely(geometry: Any) -> Any:
    """A QGIS geometry as a flat Shapely one with straight edges; None if it has too few points."""
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    try:
        return wkb.loads(bytes(flat.asWkb()))
    except ShapelyError:
        return None


def _features(source: Any, progress: Progress) -> Iterator[Any]:
    """The features that have a geometry, valid or not. The others are reported."""
    count = max(source.featureCount(), 1)
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    missing = []
    for done, feature in enumerate(source.getFeatures(QgsFeatureRequest(), unchecked)):
        if done % 2048 == 0:
            progress.step(min(done / count, 1))
        if feature.geometry().isEmpty():
            missing.append(feature.id())
        else:
            yield feature
    if missing:
        progress.warn(
            f"{len(missing):,} of the features of {_title(source)} have no geometry and are left "
            f"out: {_some(missing)}."
        )


def _centre(geometry: Any) -> Any:
    if geometry.type() == QgsWkbTypes.GeometryType.PointGeometry and not geometry.isMultipart():
        return geometry.asPoint()
    centroid, box = geometry.centroid(), geometry.boundingBox()
    # The centroid of a self-crossing outline can lie anywhere.
    is_sound = not centroid.isEmpty() and box.contains(centroid.asPoint())
    return centroid.asPoint() if is_sound else box.center()


def _crs_of(source: Any) -> str:
    if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
        raise InputError(
            f"{_sentence(_title(source))} is a table with no geometry; make it a layer with "
            "'Create points layer from table'."
        )
    if not source.sourceCrs().isValid():
        raise InputError(
            f"{_sentence(_title(source))} has no CRS; set it under Layer Properties, Source, or "
            "with 'Assign projection'."
        )
    return crs_text(source.sourceCrs())


def _title(source: Any) -> str:
    return f"layer '{source.sourceName()}'"


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _some(feature_ids: list[int]) -> str:
    return "ids " + ", ".join(map(str, feature_ids[:5])) + (" and more" * (len(feature_ids) > 5))
