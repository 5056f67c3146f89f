"""Points and one-ring outlines, which nearly all buildings are, read from WKB by the thousand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, IntArray, expand
from .shapes import Kind, Shapes

_MULTIPOLYGON = 6
_OLD_Z_FLAG = 0x80000000
_PADDING = bytes(32)
"""After the last shape, so that the fields of any header can be read."""
_WIDEST = 180
"""A wider outline may lie across the antimeridian."""


@dataclass(frozen=True)
class SimpleShapes:
    is_simple: BoolArray
    """Any other shape has to be read on its own, and has NaN here."""
    xy: FloatArray
    """A point itself, or an outline's centroid."""
    area: FloatArray
    """NaN for a point."""
    rings: Shapes
    owner: IntArray
    """The shape of each of the `rings`."""


def simple_shapes(shapes: Sequence[bytes]) -> SimpleShapes:
    """Z and M are passed over, and a multipolygon of one part counts as that part."""
    sizes = np.fromiter(map(len, shapes), np.int64, len(shapes))
    data, end = b"".join([*shapes, _PADDING]), np.cumsum(sizes)
    start = end - sizes
    order, words, floats = (_at_any_byte(data, kind) for kind in ("u1", "<u4", "<f8"))
    is_wrapped = (_code(words[start + 1])[0] == _MULTIPOLYGON) & (words[start + 5] == 1)
    is_little = order[start] == 1
    start = start + 9 * is_wrapped
    kind, vertex_bytes = _code(words[start + 1])
    kind[~is_little | (order[start] != 1)] = 0

    xy, area = np.full((len(shapes), 2), np.nan), np.full(len(shapes), np.nan)
    points = np.flatnonzero((kind == Kind.POINT) & (end == start + 5 + vertex_bytes))
    xy[points] = floats[start[points, None] + [5, 13]]

    count = words[start + 9].astype(np.int64)
    is_ring = (kind == Kind.POLYGON) & (words[start + 5] == 1) & (count >= 4)
    owner = np.flatnonzero(is_ring & (end == start + 13 + count * vertex_bytes))
    ring, place = expand(count[owner])
    first_byte = start[owner][ring] + 13 + place * vertex_bytes[owner][ring]
    corners = np.column_stack([floats[first_byte], floats[first_byte + 8]])
    rings = Shapes(Kind.POLYGON, corners, count[owner], np.ones(len(owner), dtype=np.int64))
    if len(owner):
        xy[owner], area[owner] = _centroids(rings, ring)
    is_simple = np.isfinite(xy).all(axis=1)
    return SimpleShapes(is_simple, xy, area, rings.where(is_simple[owner]), owner[is_simple[owner]])


def _at_any_byte(data: bytes, kind: str) -> NDArray[Any]:
    return np.ndarray((len(data) - 7,), kind, data, strides=(1,))


def _code(word: NDArray[np.uint32]) -> tuple[IntArray, IntArray]:
    """A type code's flat kind, and the bytes of each of its vertices."""
    has_old_z, code = np.divmod(word.astype(np.int64), _OLD_Z_FLAG)
    thousands, kind = np.divmod(code, 1000)
    return np.where(thousands <= 3, kind, 0), 16 + 8 * (has_old_z + (thousands + 1) // 2)


def _centroids(rings: Shapes, ring: IntArray) -> tuple[FloatArray, FloatArray]:
    """Each ring's centroid and area; the centroid is NaN where the ring is no plain outline.

    `ring` is that of each vertex.
    """
    last = np.cumsum(rings.path_sizes) - 1
    first = last + 1 - rings.path_sizes
    with np.errstate(all="ignore"):
        # From the first vertex, so that a small outline far from the origin keeps its digits. A
        # closed ring then ends at zero, and the step to the next ring adds nothing.
        offsets = [one - one[first][ring] for one in rings.xy.T]
        (x, y), (next_x, next_y) = offsets, (np.append(one[1:], 0) for one in offsets)
        cross = x * next_y - next_x * y
        twice_area = np.add.reduceat(cross, first)
        is_plain, centre = (x[last] == 0) & (y[last] == 0), np.empty((len(first), 2))
        for axis, (one, after) in enumerate(((x, next_x), (y, next_y))):
            middle = np.add.reduceat(cross * (one + after), first) / (3 * twice_area)
            low, high = np.minimum.reduceat(one, first), np.maximum.reduceat(one, first)
            # The centroid of a self-crossing outline can lie anywhere.
            is_plain &= (low <= middle) & (middle <= high) & (high - low <= _WIDEST)
            centre[:, axis] = rings.xy[first, axis] + middle
    return np.where(is_plain[:, None], centre, np.nan), np.abs(twice_area) / 2
