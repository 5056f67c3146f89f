"""From QGIS features to arrays in metres."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...core import limits
from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import InputError
from ...core.geometry.frame import Frame
from ...core.geometry.shapes import Kind, Shapes
from ...core.geometry.wkb import parts_of
from ...core.progress import Progress
from ...core.text.wording import sentence, some
from .attributes import Attributes, Cells
from .sources import Source, crs_text

_WIDE_AREA_SCALE = 1.01
_FAR_APART_M = 300_000.0
_POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry
_POINT = QgsWkbTypes.GeometryType.PointGeometry


@dataclass(frozen=True)
class Places(Attributes):
    """A layer's features as points in metres, with their attributes."""

    frame: Frame
    xy: FloatArray
    crs: str
    map_area: FloatArray
    """In the square units of the layer's `crs`; NaN for what is no polygon."""

    @cached_property
    def area_m2(self) -> FloatArray:
        """The ground area of each polygon; NaN for points."""
        if np.isnan(self.map_area).all():
            return self.map_area
        centres = self.frame.from_metres(self.xy, self.crs)
        return self.map_area * self.frame.unit_area_m2(centres, self.crs)

    def where(self, kept: BoolArray) -> Places:
        """The kept features."""
        return replace(
            self,
            feature_ids=self.feature_ids[kept],
            row=self.row[kept],
            xy=self.xy[kept],
            map_area=self.map_area[kept],
        )


@dataclass(frozen=True)
class ShapeLayer(Attributes):
    """A layer's features as single-part shapes in metres, with their attributes."""

    shapes: dict[Kind, Shapes]
    feature: dict[Kind, IntArray]
    """For each shape, the index of the feature that it is a part of."""


def read_places(source: Source, progress: Progress, frame: Frame | None = None) -> Places:
    """One point for each feature that has a geometry: the point itself, or its centroid.

    With no `frame` this is the main layer, which sets the frame and must not be empty.
    """
    numbers, ids, cells = array("d"), array("q"), Cells()
    for feature_id, geometry, values in source.features(progress):
        numbers.extend(_centre(geometry))
        ids.append(feature_id)
        cells.add(values)
    cells.close()
    title, crs, is_main = source.title, crs_text(source.crs), frame is None
    if not ids and is_main:
        raise InputError(f"There are no features with a geometry in {title}.")
    centres = np.array(numbers).reshape(-1, 3)
    frame = frame or Frame.around(centres[:, :2], crs, title)
    progress.check()
    xy = frame.to_metres(centres[:, :2], crs, title)
    if is_main:
        _warn_if_wide(frame.plane.scale(xy), ids, title, progress)
    else:
        _warn_if_apart(xy, title, progress)
    row = np.arange(len(ids))
    return Places(
        title, source.fields, np.array(ids), cells, row, frame, xy, crs, centres[:, 2].copy()
    )


def read_shapes(
    source: Source, kinds: Sequence[Kind], frame: Frame, progress: Progress
) -> ShapeLayer:
    """A layer's shapes, which must be of the `kinds`.

    Where only points are wanted, a polygon counts as its centroid.
    """
    title, only_points = source.title, list(kinds) == [Kind.POINT]
    paths: dict[Kind, list[list[FloatArray]]] = {kind: [] for kind in kinds}
    owners: dict[Kind, list[int]] = {kind: [] for kind in kinds}
    ids: list[int] = []
    cells, unusable, vertices = Cells(), [], 0
    for feature_id, geometry, values in source.features(progress):
        vertices += geometry.constGet().nCoordinates()
        limits.VERTICES.check(vertices, f"the first part of {title}")
        if only_points and geometry.type() == _POLYGON:
            parts = [(Kind.POINT, [np.array([_centre(geometry)[:2]])])]
        else:
            parts = parts_of(_flat_wkb(geometry))
        if not parts or any(kind not in paths for kind, _ in parts):
            unusable.append(feature_id)
            continue
        for kind, part in parts:
            paths[kind].append(part)
            owners[kind].append(len(ids))
        ids.append(feature_id)
        cells.add(values)
    cells.close()
    if unusable:
        wanted = " or ".join(kind.name.lower() for kind in kinds)
        raise InputError(
            f"{sentence(title)} has features that are not a whole {wanted}: ids "
            f"{some(unusable)}. Mend or remove them, or choose another layer."
        )
    shapes = {kind: Shapes.from_paths(kind, paths[kind]) for kind in kinds}
    for kind in (kind for kind in kinds if paths[kind]):
        progress.check()
        shapes[kind] = frame.shapes_to_metres(shapes[kind], crs_text(source.crs), title)
    _warn_if_apart(np.concatenate([one.xy for one in shapes.values()]), title, progress)
    feature = {kind: np.array(owners[kind], dtype=int) for kind in kinds}
    row = np.arange(len(ids))
    return ShapeLayer(title, source.fields, np.array(ids, dtype=int), cells, row, shapes, feature)


def _flat_wkb(geometry: Any) -> bytes:
    """With straight edges, and no Z or M."""
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    return bytes(QgsGeometry(flat).asWkb())


def _centre(geometry: Any) -> tuple[float, float, float]:
    """A geometry's middle and its area."""
    kind = geometry.type()
    if kind == _POINT and not geometry.isMultipart():
        point = geometry.constGet()
        return point.x(), point.y(), math.nan
    centroid, box = geometry.centroid(), geometry.boundingBox()
    point = None if centroid.isEmpty() else centroid.asPoint()
    # The centroid of a self-crossing outline can lie anywhere.
    if point is None or not box.contains(point):
        point = box.center()
    return point.x(), point.y(), geometry.constGet().area() if kind == _POLYGON else math.nan


def _warn_if_wide(scale: FloatArray, ids: Sequence[int], title: str, progress: Progress) -> None:
    if scale.max() > _WIDE_AREA_SCALE:
        progress.warn(
            f"Feature {ids[scale.argmax()]} of {title} lies over 1,200 km from the layer's "
            "middle. Lengths stay true, but search radii out there are up to "
            f"{100 - 100 / scale.max():.0f}% short. Look for stray features, or plan by region."
        )


def _warn_if_apart(xy: FloatArray, title: str, progress: Progress) -> None:
    if not len(xy):
        progress.warn(f"{sentence(title)} is empty, so it has no effect.")
    elif (nearest_m := np.hypot(*xy.T).min()) > _FAR_APART_M:
        progress.warn(
            f"{sentence(title)} is {nearest_m / 1000:,.0f} km from the middle of the main layer; "
            "check the CRS of both."
        )
