"""From a source's features to arrays in metres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from .. import limits
from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import InputError
from ..geometry.frame import WGS84, Frame, to_degrees
from ..geometry.plausible import check_crs, warn_of_strays
from ..geometry.shapes import Kind, Shapes
from ..progress import Progress
from ..text.attributes import Attributes
from ..wording import sentence, some
from .centres import read_centres, read_footprints
from .sources import Source

_WIDE_AREA_SCALE = 1.01
_POINTS_A_STEP = 200_000


@dataclass(frozen=True)
class Features(Attributes):
    fields: Any
    """As the front end describes them."""


@dataclass(frozen=True)
class Places(Features):
    """A layer's features as points in metres, with their attributes."""

    frame: Frame
    xy: FloatArray
    crs: str
    map_area: FloatArray
    """In the square units of the layer's `crs`; NaN for what is no polygon."""

    @property
    def footprints(self) -> Shapes | None:
        """The outer rings of its polygons in metres, where they were asked for and exist."""
        return None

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
class _OutlinedPlaces(Places):
    rings: Shapes

    @property
    def footprints(self) -> Shapes:
        return self.rings


@dataclass(frozen=True)
class ShapeLayer(Features):
    """A layer's features as single-part shapes in metres, with their attributes."""

    shapes: dict[Kind, Shapes]
    feature: dict[Kind, IntArray]
    """For each shape, the index of the feature that it is a part of."""


def read_places(
    source: Source,
    progress: Progress,
    frame: Frame | None = None,
    any_shape: bool = False,
    with_footprints: bool = False,
) -> Places:
    """One point for each feature that has a geometry: the point itself, or its centroid.

    With no `frame` this is the main layer, which sets the frame and must not be empty.
    """
    rings: Shapes | None
    xy = source.points(progress)
    if xy is None:
        centres = read_centres(source, any_shape, with_footprints, progress)
        _check_misfits(source, centres.misfits, progress)
        xy, area, rings = centres.xy, centres.area, centres.rings
    else:
        area = np.full(len(xy), np.nan)
        rings = read_footprints(source, progress) if with_footprints else None
    if np.isnan(area).all():
        area = np.broadcast_to(np.nan, len(xy))  # It takes no memory.
    title, crs, rows = source.title, source.crs_text(), source.attributes
    if not len(xy) and frame is None:
        raise InputError(f"There are no features with a geometry in {title}.")
    check_crs(xy, crs, title, progress)
    degrees = _in_steps(lambda part: to_degrees(part, crs, title), xy, progress)
    used = frame or Frame.around(degrees, WGS84)
    xy = _in_steps(lambda part: used.to_metres(part, WGS84), degrees, progress)
    if frame is None and not any_shape:
        warn_of_strays(xy, rows, progress)
    scale = used.plane.scale(xy)
    if frame is None and scale.max() > _WIDE_AREA_SCALE:
        progress.warn(
            f"{sentence(rows.origin.noun)} {rows.feature_ids[scale.argmax()]} of {title} lies over "
            "1,200 km from the layer's middle. Lengths stay true, but search radii out there are "
            f"up to {100 - 100 / scale.max():.0f}% short. Look for stray features, or plan by "
            "region."
        )
    places = Places(**vars(rows), fields=source.fields, frame=used, xy=xy, crs=crs, map_area=area)
    if not rings:
        return places
    corners = _in_steps(lambda part: used.to_metres(part, crs, title), rings.xy, progress)
    return _OutlinedPlaces(**vars(places), rings=rings.moved_to(corners))


def read_shapes(
    source: Source, kinds: Sequence[Kind], frame: Frame, progress: Progress
) -> ShapeLayer:
    """A layer's shapes, which must be of the `kinds`.

    Where only points are wanted, a polygon counts as its centroid.
    """
    title, only_points = source.title, list(kinds) == [Kind.POINT]
    paths: dict[Kind, list[list[FloatArray]]] = {kind: [] for kind in kinds}
    owners: dict[Kind, list[int]] = {kind: [] for kind in kinds}
    unusable, vertices = [], 0
    for at, geometry in enumerate(source.geometries(progress, only_points)):
        parts = source.parts(geometry, only_points)
        vertices += sum(len(path) for _, part in parts for path in part)
        limits.VERTICES.check(vertices, f"the first part of {title}")
        if not parts or any(kind not in paths for kind, _ in parts):
            unusable.append(at)
            continue
        for kind, part in parts:
            paths[kind].append(part)
            owners[kind].append(at)
    if unusable:
        wanted = " or ".join(kind.name.lower() for kind in kinds)
        raise _wrong_shapes(source, unusable, f"not a whole {wanted}")
    shapes, crs = (
        {kind: Shapes.from_paths(kind, paths[kind]) for kind in kinds},
        source.crs_text(),
    )
    for kind in (kind for kind in kinds if paths[kind]):
        check_crs(shapes[kind].xy, crs, title, progress)
        progress.check()
        shapes[kind] = frame.shapes_to_metres(shapes[kind], crs, title)
    feature = {kind: np.array(owners[kind], dtype=int) for kind in kinds}
    return ShapeLayer(
        **vars(source.attributes), fields=source.fields, shapes=shapes, feature=feature
    )


def _wrong_shapes(source: Source, indices: list[int], fault: str) -> InputError:
    ids = source.attributes.feature_ids[indices].tolist()
    return InputError(
        f"{sentence(source.title)} has features that are {fault}: ids {some(ids)}. Mend or remove "
        "them, or choose another layer."
    )


def _in_steps(
    project: Callable[[FloatArray], FloatArray], xy: FloatArray, progress: Progress
) -> FloatArray:
    done = np.empty_like(xy)
    for start in range(0, len(xy), _POINTS_A_STEP):
        progress.check()
        done[start : start + _POINTS_A_STEP] = project(xy[start : start + _POINTS_A_STEP])
    return done


def _check_misfits(source: Source, misfits: dict[Kind, IntArray], progress: Progress) -> None:
    if lines := misfits[Kind.LINE].tolist():
        raise _wrong_shapes(source, lines, "lines, where points or outlines are needed")
    if broken := misfits[Kind.POLYGON].tolist():
        raise _wrong_shapes(source, broken, "not a whole point or polygon")
    if crowds := misfits[Kind.POINT].tolist():
        ids = source.attributes.feature_ids[crowds].tolist()
        progress.warn(
            f"{len(ids):,} of the features of {source.title} hold several points, and each counts "
            f"as one place at their middle: ids {some(ids)}. Split them with 'Multipart to "
            "singleparts'."
        )
