"""Restricted land and its setbacks, merged into barriers.

IntiGIS component 1: Torres-Pérez et al. (2024), section 3.2, doi:10.1016/j.engappai.2024.109249.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from shapely.geometry import LineString, Point
from shapely.ops import unary_union
from shapely.prepared import prep
from shapely.validation import make_valid

from ..arrays import BoolArray, FloatArray
from ..choices import LEAST_SETBACK_M
from ..geometry.plane import FLAT, Plane
from ..geometry.shapes import Kind, Shapes
from ..progress import SILENT, Progress

_AREAS_AT_ONCE = 200
_QUARTER_STEPS = 12
# GEOS draws a bend with chords of up to one and a half steps; these must clear the setback too.
_CHORD_ALLOWANCE = 1 / math.cos(1.5 * math.pi / (4 * _QUARTER_STEPS))


@dataclass(frozen=True)
class Restriction:
    """One layer's shapes, in metres, and the distance to keep from them."""

    name: str
    shapes: Sequence[Shapes]
    setback_m: float


@dataclass(frozen=True)
class SensitiveAreas:
    """Restricted land with its setbacks, as polygons that do not overlap."""

    shapes: Shapes
    area_m2: FloatArray
    causes: list[str]
    """For each polygon, the names of the restrictions in it."""


def sensitive_areas(
    restrictions: Sequence[Restriction], plane: Plane = FLAT, progress: Progress = SILENT
) -> SensitiveAreas:
    """Widen every shape by its setback, and merge them all."""
    zones = []
    for done, restriction in enumerate(restrictions):
        part = progress.part(0.8 * done / len(restrictions), 0.8 * (done + 1) / len(restrictions))
        zones.append(_merged(list(_widened(restriction, plane, part)), progress))
    polygons = _merged([one for zone in zones for one in zone], progress)
    polygons.sort(key=lambda polygon: np.round(polygon.bounds, 3).tolist())
    inside = [_holding(polygons, zone, progress) for zone in zones]
    progress.step(1)
    return SensitiveAreas(
        Shapes.from_shapely(Kind.POLYGON, polygons),
        np.array([one.area / _scale(one, plane) ** 2 for one in polygons], dtype=float),
        [
            ", ".join(one.name for one, holds in zip(restrictions, inside) if holds[at])
            for at in range(len(polygons))
        ],
    )


def _widened(restriction: Restriction, plane: Plane, progress: Progress) -> Iterator[Any]:
    geometries = [one for shapes in restriction.shapes for one in _geometries(shapes)]
    for done, geometry in enumerate(geometries):
        progress.step(done / len(geometries))
        setback_m = restriction.setback_m
        if not geometry.area:
            setback_m = max(setback_m, LEAST_SETBACK_M)
        radius = setback_m * _scale(geometry, plane) * _CHORD_ALLOWANCE
        yield geometry.buffer(radius, _QUARTER_STEPS) if radius else geometry


def _merged(areas: list[Any], progress: Progress) -> list[Any]:
    """The polygons of the areas' union, made half by half, since GEOS cannot be interrupted."""
    progress.check()
    if len(areas) <= _AREAS_AT_ONCE:
        return Shapes.from_shapely(Kind.POLYGON, [unary_union(areas)]).polygons()
    corner = _bounds(areas)[:, 0]
    axis = np.ptp(corner, axis=0).argmax()
    halves = np.array_split(np.argsort(corner[:, axis], kind="stable"), 2)
    first, second = (_merged([areas[at] for at in half], progress) for half in halves)
    ends, starts = _bounds(first)[:, 1, axis], _bounds(second)[:, 0, axis]
    meets = np.append(ends >= starts.min(initial=np.inf), starts <= ends.max(initial=-np.inf))
    progress.check()
    seam = unary_union(list(compress(first + second, meets)))
    return [
        *compress(first + second, ~meets),
        *Shapes.from_shapely(Kind.POLYGON, [seam]).polygons(),
    ]


def _bounds(areas: list[Any]) -> FloatArray:
    return np.reshape([area.bounds for area in areas], (-1, 2, 2))


def _geometries(shapes: Shapes) -> list[Any]:
    if shapes.kind is Kind.POLYGON:
        # A buffer of an outline that crosses itself would lose one of its loops.
        return [one if one.is_valid else make_valid(one) for one in shapes.polygons()]
    paths = np.split(shapes.xy, np.cumsum(shapes.path_sizes))[:-1]
    return [LineString(path) if len(path) > 1 else Point(path[0]) for path in paths]


def _holding(polygons: list[Any], parts: list[Any], progress: Progress) -> BoolArray:
    """Which of the merged polygons hold one of the `parts`."""
    xy = np.array([part.representative_point().coords[0] for part in parts]).reshape(-1, 2)
    holds = np.zeros(len(polygons), dtype=bool)
    for at, polygon in enumerate(polygons):
        progress.check()
        low, high = np.reshape(polygon.bounds, (2, 2))
        near = xy[((low <= xy) & (xy <= high)).all(axis=1)].tolist()
        holds[at] = any(map(prep(polygon).intersects, map(Point, near)))
    return holds


def _scale(geometry: Any, plane: Plane) -> float:
    return float(plane.scale(np.reshape(geometry.bounds, (2, 2)).mean(axis=0)))
