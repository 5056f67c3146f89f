"""The outlines of buildings, which poles must stay out of and lines should go round."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import BoolArray, FloatArray, IntArray, expand
from .barriers import NO_BARRIERS, Barriers
from .plane import distance
from .segments import SegmentIndex, boxes, closest_points, intersect
from .shapes import Kind, Shapes

_CELL_M = 32.0
_WIDEST_M = 400.0
"""A wider polygon is a settlement or a field, and no roof."""
_QUERIES_AT_ONCE = 50_000
_DIRECTIONS = 24


@dataclass(frozen=True)
class Footprints:
    """Building outlines in metres. A courtyard counts as built on. An empty set is falsy."""

    shapes: Shapes | None = None

    @classmethod
    def of_lines(cls, segments: FloatArray) -> Footprints:
        """Lines as footprints of no area, cut into short pieces, to test for crossings."""
        pieces = _pieces(segments)[1]
        sizes = np.ones(len(pieces), dtype=np.int64)
        return cls(Shapes(Kind.POLYGON, pieces[:, [0, 1, 0]].reshape(-1, 2), 3 * sizes, sizes))

    def __bool__(self) -> bool:
        return self.shapes is not None and len(self.shapes) > 0

    def near(self, xy: FloatArray, within_m: float) -> Footprints:
        """The footprints whose first vertex is within `within_m` of the points' bounding box."""
        if self.shapes is None or not self or not len(xy):
            return NO_FOOTPRINTS
        shapes = self.shapes
        first_path = np.cumsum(shapes.shape_sizes) - shapes.shape_sizes
        start = shapes.xy[(np.cumsum(shapes.path_sizes) - shapes.path_sizes)[first_path]]
        kept = (start >= xy.min(axis=0) - within_m) & (start <= xy.max(axis=0) + within_m)
        return Footprints(shapes.where(kept.all(axis=1)))

    def cover(self, xy: FloatArray, clearance_m: float = 0.0) -> BoolArray:
        """Whether each point is in a building, or within `clearance_m` of one."""
        covered = np.zeros(len(xy), dtype=bool)
        if not self:
            return covered
        for query, pair, edges in self._edges_near(xy - clearance_m, xy + clearance_m):
            at = xy.take(query[pair], axis=0)
            covered[query[_is_inside(at, pair, edges, len(query))]] = True
            covered[query[pair[distance(at, closest_points(at, edges)) < clearance_m]]] = True
        return covered

    def crossed_by(self, lines: FloatArray, but_last: bool = False) -> BoolArray:
        """Whether each line touches an outline; `but_last` ignores the building that it ends in."""
        crossed = np.zeros(len(lines), dtype=bool)
        if not self:
            return crossed
        line, pieces = _pieces(lines)
        for query, pair, edges in self._edges_near(*boxes(pieces)):
            touches = intersect(pieces.take(query[pair], axis=0), edges)
            if but_last:
                touches &= ~_is_inside(lines[line[query[pair]], 1], pair, edges, len(query))[pair]
            crossed[line[query[pair[touches]]]] = True
        return crossed

    def nearest_outside(
        self, xy: FloatArray, clearance_m: float, barriers: Barriers = NO_BARRIERS
    ) -> FloatArray:
        """Each point, or a near place `clearance_m` from all buildings and behind no barrier.

        A point that barriers shut in with its building stays where it is.
        """
        found, waiting = xy.copy(), np.flatnonzero(self.cover(xy, clearance_m))
        radius_m = 0.0
        while len(waiting) and radius_m < 2 * _WIDEST_M:
            radius_m += max(1.0, radius_m / 6)
            tried = xy[waiting, None] + ring(radius_m, _DIRECTIONS)
            is_free = ~self.cover(tried.reshape(-1, 2), clearance_m).reshape(len(waiting), -1)
            ways = np.stack([xy[waiting[np.nonzero(is_free)[0]]], tried[is_free]], axis=1)
            is_free[is_free] = ~barriers.crossed_by(ways)
            done = np.flatnonzero(is_free.any(axis=1))
            found[waiting[done]] = tried[done, is_free[done].argmax(axis=1)]
            waiting = np.delete(waiting, done)
        return found

    def is_open(self, xy: FloatArray, radius_m: FloatArray) -> BoolArray:
        """Whether no building lies within each point's radius."""
        if not self or not len(self._edges):
            return np.ones(len(xy), dtype=bool)
        return np.asarray((distance(xy, self._index.nearest(xy)[1]) >= radius_m) & ~self.cover(xy))

    @cached_property
    def _rings(self) -> tuple[FloatArray, FloatArray, IntArray, IntArray]:
        """Each ring's lowest and highest corner, its first edge and its number of edges."""
        shapes = self.shapes or Shapes.from_paths(Kind.POLYGON, [])
        first = np.cumsum(shapes.path_sizes) - shapes.path_sizes
        low, high = (one.reduceat(shapes.xy, first) for one in (np.minimum, np.maximum))
        kept = np.maximum(*(high - low).T) <= _WIDEST_M
        return (
            low[kept],
            high[kept],
            (first - np.arange(len(first)))[kept],
            shapes.path_sizes[kept] - 1,
        )

    @cached_property
    def _all_edges(self) -> FloatArray:
        return (self.shapes or Shapes.from_paths(Kind.POLYGON, [])).segments()

    @cached_property
    def _edges(self) -> FloatArray:
        first, sizes = self._rings[2:]
        ring, place = expand(sizes)
        return np.asarray(self._all_edges[first[ring] + place])

    @cached_property
    def _index(self) -> SegmentIndex:
        return SegmentIndex(self._edges)

    @cached_property
    def _cells(self) -> tuple[IntArray, IntArray]:
        """The ascending keys of the squares that each ring's box meets, and those rings."""
        ring, key = _squares(*self._rings[:2])
        order = np.argsort(key, kind="stable")
        return key[order], ring[order]

    def _edges_near(
        self, low: FloatArray, high: FloatArray
    ) -> Iterator[tuple[IntArray, IntArray, FloatArray]]:
        """Pairs of a box and a ring near it: each pair's box, each edge's pair, edges."""
        (keys, rings), (ring_low, ring_high, first, sizes) = self._cells, self._rings
        for start in range(0, len(low), _QUERIES_AT_ONCE):
            rows = slice(start, start + _QUERIES_AT_ONCE)
            box, key = _squares(low[rows], high[rows])
            begin = np.searchsorted(keys, key)
            found, place = expand(np.searchsorted(keys, key, "right") - begin)
            box, ring = start + box[found], rings[begin[found] + place]
            corner = np.maximum(low.take(box, axis=0), ring_low.take(ring, axis=0))
            meet = corner <= np.minimum(high.take(box, axis=0), ring_high.take(ring, axis=0))
            # A pair counts once, in the square that holds the corner of what the boxes share.
            kept = meet[:, 0] & meet[:, 1] & (_key(np.floor(corner / _CELL_M)) == key[found])
            pair, place = expand(sizes[ring[kept]])
            yield box[kept], pair, self._all_edges.take(first[ring[kept]][pair] + place, axis=0)


NO_FOOTPRINTS = Footprints()


def ring(radius_m: float, count: int) -> FloatArray:
    """Offsets of `radius_m` in `count` evenly spread directions, in shape (count, 2)."""
    angle = 2 * np.pi * np.arange(count) / count
    return np.asarray(radius_m * np.column_stack([np.cos(angle), np.sin(angle)]))


def crossing_pairs(segments: FloatArray, owner: IntArray) -> IntArray:
    """The pairs of segments of different owners that cross or touch, each once."""
    near = _beside_others(segments, owner)
    line, pieces = _pieces(segments.take(near, axis=0))
    line, middle = near[line], (pieces[:, 0] + pieces[:, 1]) / 2
    pairs = cKDTree(middle).query_pairs(_CELL_M + 1e-6, output_type="ndarray")
    pairs = pairs[owner[line[pairs[:, 0]]] != owner[line[pairs[:, 1]]]]
    pairs = line[pairs[intersect(pieces[pairs[:, 0]], pieces[pairs[:, 1]])]]
    return np.asarray(np.unique(pairs, axis=0) if len(pairs) else pairs)


def _beside_others(segments: FloatArray, owner: IntArray) -> IntArray:
    """The segments that come into a square together with another owner's."""
    line, pieces = _pieces(segments)
    piece, key = _squares(*boxes(pieces))
    order = np.argsort(key, kind="stable")
    line, is_next = line[piece[order]], np.diff(key[order], prepend=key[:1]) != 0
    square = np.cumsum(is_next)
    is_mixed = np.zeros(len(line) + 1, dtype=bool)
    is_mixed[square[1:][(np.diff(owner[line]) != 0) & ~is_next[1:]]] = True
    return np.unique(line[is_mixed[square]])


def _pieces(lines: FloatArray) -> tuple[IntArray, FloatArray]:
    """The line of each piece no longer than a square's side, and the pieces."""
    counts = np.maximum(np.ceil(distance(lines[:, 0], lines[:, 1]) / _CELL_M), 1).astype(np.int64)
    line, place = expand(counts)
    pieces, parts = np.empty((len(line), 2, 2)), counts[line]
    for axis in (0, 1):
        start = lines[:, 0, axis][line]
        step = lines[:, 1, axis][line] - start
        for end in (0, 1):
            pieces[:, end, axis] = start + (place + end) / parts * step
    return line, pieces


def _key(cell: FloatArray) -> IntArray:
    whole = cell.astype(np.int64)
    return np.asarray((whole[:, 0] << 32) + whole[:, 1])


def _squares(low: FloatArray, high: FloatArray) -> tuple[IntArray, IntArray]:
    """For every square that a box meets: the box, and the square's key."""
    first = np.floor(low / _CELL_M)
    wide, tall = (np.floor(high / _CELL_M) - first + 1).astype(np.int64).T
    box, place = expand(wide * tall)
    across, up = np.divmod(place, tall[box])
    return box, _key(first)[box] + (across << 32) + up


def _is_inside(xy: FloatArray, pair: IntArray, edges: FloatArray, count: int) -> BoolArray:
    """For each pair, whether a ray east from its point crosses its edges an odd number of times."""
    (x0, y0), (x1, y1) = (edges[:, 0] - xy).T, (edges[:, 1] - xy).T
    crosses = ((y0 > 0) != (y1 > 0)) & ((x0 * y1 - x1 * y0 > 0) == (y1 > y0))
    return np.asarray(np.bincount(pair[crosses], minlength=count) % 2 == 1)
