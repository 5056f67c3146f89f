"""Many points, lines or polygons in flat arrays, so that they project in one call."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
from shapely.geometry import LineString, Polygon

from ..arrays import BoolArray, FloatArray, IntArray, expand


class Kind(IntEnum):
    """The values are the WKB type codes."""

    POINT = 1
    LINE = 2
    POLYGON = 3


@dataclass(frozen=True)
class Shapes:
    """Single-part shapes of one kind. A path is a point, a line or one ring of a polygon."""

    kind: Kind
    xy: FloatArray
    path_sizes: IntArray
    """Vertices in each path."""
    shape_sizes: IntArray
    """Paths in each shape: one, or more for a polygon with holes."""

    @classmethod
    def points(cls, xy: FloatArray) -> Shapes:
        ones = np.ones(len(xy), dtype=int)
        return cls(Kind.POINT, xy, ones, ones)

    @classmethod
    def lines(cls, ends: FloatArray) -> Shapes:
        """Two-point lines, from an array of shape (lines, 2, 2)."""
        ones = np.ones(len(ends), dtype=int)
        return cls(Kind.LINE, ends.reshape(-1, 2), 2 * ones, ones)

    @classmethod
    def from_paths(cls, kind: Kind, shapes: Sequence[Sequence[FloatArray]]) -> Shapes:
        """Shapes from a list of coordinate arrays for each."""
        paths = [path for shape in shapes for path in shape]
        return cls(
            kind,
            np.concatenate([np.empty((0, 2)), *paths]),
            np.array([len(path) for path in paths], dtype=int),
            np.array([len(shape) for shape in shapes], dtype=int),
        )

    @classmethod
    def from_shapely(cls, kind: Kind, geometries: Iterable[Any]) -> Shapes:
        """The parts of Shapely geometries that are of this kind, without Z."""
        shapes = []
        for part in _parts(geometries):
            if _KINDS[part.geom_type] is kind:
                paths = [part.exterior, *part.interiors] if kind is Kind.POLYGON else [part]
                shapes.append([np.array(path.coords)[:, :2] for path in paths])
        return cls.from_paths(kind, shapes)

    def __len__(self) -> int:
        return len(self.shape_sizes)

    def moved_to(self, xy: FloatArray) -> Shapes:
        return replace(self, xy=xy)

    def where(self, kept: BoolArray) -> Shapes:
        paths = np.repeat(kept, self.shape_sizes)
        xy = self.xy[np.repeat(paths, self.path_sizes)]
        return Shapes(self.kind, xy, self.path_sizes[paths], self.shape_sizes[kept])

    def blocks(self, size: int) -> Iterator[Shapes]:
        """The shapes in batches of `size`."""
        path = vertex = 0
        for start in range(0, len(self), size):
            shape_sizes = self.shape_sizes[start : start + size]
            path_sizes = self.path_sizes[path : path + shape_sizes.sum()]
            xy = self.xy[vertex : vertex + path_sizes.sum()]
            path, vertex = path + len(path_sizes), vertex + len(xy)
            yield Shapes(self.kind, xy, path_sizes, shape_sizes)

    def segments(self) -> FloatArray:
        """Every edge, in shape (edges, 2, 2). A point is an edge of no length."""
        if self.kind is Kind.POINT:
            return np.stack([self.xy, self.xy], axis=1)
        first = np.delete(np.arange(len(self.xy)), np.cumsum(self.path_sizes) - 1)
        return np.stack([self.xy[first], self.xy[first + 1]], axis=1)

    def subdivided(self, pieces: IntArray) -> Shapes:
        """Cut the edge that leaves each vertex into that many equal pieces."""
        last = np.cumsum(self.path_sizes) - 1
        pieces = pieces.copy()
        pieces[last] = 1
        vertex, place = expand(pieces)
        steps = np.diff(self.xy, axis=0, append=self.xy[-1:])
        xy = self.xy[vertex] + steps[vertex] * (place / pieces[vertex])[:, None]
        return replace(self, xy=xy, path_sizes=np.diff(np.cumsum(pieces)[last], prepend=0))

    def polygons(self) -> list[Any]:
        """The shapes as Shapely polygons."""
        rings = iter(np.split(self.xy, np.cumsum(self.path_sizes)))
        return [
            Polygon(next(rings), [next(rings) for _ in range(size - 1)])
            for size in self.shape_sizes
        ]

    def wkb(self) -> Iterator[bytes]:
        data = self.xy.astype("<f8").tobytes()
        header = struct.pack("<BI", 1, self.kind)
        if self.kind is not Kind.POLYGON and len(set(self.path_sizes.tolist())) == 1:
            # Points and two-point lines come by the million.
            step = len(data) // len(self)
            header += struct.pack("<I", step // 16) * (self.kind is Kind.LINE)
            yield from [header + data[at : at + step] for at in range(0, len(data), step)]
            return
        path_sizes = iter(self.path_sizes.tolist())
        at = 0
        for paths in self.shape_sizes.tolist():
            chunks = [header, struct.pack("<I", paths)] if self.kind is Kind.POLYGON else [header]
            for _ in range(paths):
                size = next(path_sizes)
                if self.kind is not Kind.POINT:
                    chunks.append(struct.pack("<I", size))
                chunks.append(data[at : at + 16 * size])
                at += 16 * size
            yield b"".join(chunks)


_KINDS = {
    "Point": Kind.POINT,
    "LineString": Kind.LINE,
    "LinearRing": Kind.LINE,
    "Polygon": Kind.POLYGON,
}


def _parts(geometries: Iterable[Any]) -> Iterator[Any]:
    for geometry in geometries:
        if geometry.is_empty:
            continue
        if hasattr(geometry, "geoms"):
            yield from _parts(geometry.geoms)
        else:
            yield geometry


def hulls(xy: FloatArray, groups: Iterable[IntArray], margin_m: float) -> Shapes:
    """Each group's convex hull, widened so that even one point or a row has an area."""
    # A line, with its first point doubled, is built far faster than a multipoint in Shapely 1.8.
    lines = (LineString(xy[np.append(group, group[0])]) for group in groups)
    outlines = (line.convex_hull.buffer(margin_m, 2) for line in lines)
    return Shapes.from_shapely(Kind.POLYGON, outlines)
