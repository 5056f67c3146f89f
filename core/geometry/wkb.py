"""Reading well-known binary straight into arrays, which Shapely 1.8 is slow at."""

from __future__ import annotations

import struct

import numpy as np

from ..arrays import FloatArray
from .shapes import Kind

Part = tuple[Kind, list[FloatArray]]
"""A point, line or polygon, as the vertices of its paths."""

_FEWEST_VERTICES = {Kind.POINT: 1, Kind.LINE: 2, Kind.POLYGON: 4}
_TRIANGLE = 17


def parts_of(data: bytes) -> list[Part]:
    """The parts of a flat geometry with straight edges; none if a path has too few vertices."""
    parts: list[Part] = []
    _read(data, 0, parts)
    is_whole = all(len(path) >= _FEWEST_VERTICES[kind] for kind, paths in parts for path in paths)
    return parts if is_whole else []


def _read(data: bytes, at: int, parts: list[Part]) -> int:
    """Add the parts of the geometry that starts `at`, and return where it ends."""
    order = "<" if data[at] else ">"
    code, count = struct.unpack_from(order + "II", data, at + 1)
    if code == Kind.POINT:
        parts.append((Kind.POINT, [np.frombuffer(data, order + "f8", 2, at + 5).reshape(1, 2)]))
        return at + 21
    if code not in (Kind.LINE, Kind.POLYGON, _TRIANGLE):
        at += 9
        for _ in range(count):
            at = _read(data, at, parts)
        return at
    kind, rings, at = (Kind.LINE, 1, at + 5) if code == Kind.LINE else (Kind.POLYGON, count, at + 9)
    paths = []
    for _ in range(rings):
        (size,) = struct.unpack_from(order + "I", data, at)
        path = np.frombuffer(data, order + "f8", 2 * size, at + 4).reshape(-1, 2)
        at += 4 + 16 * size
        if size:
            is_open_ring = kind is Kind.POLYGON and path[0].tolist() != path[-1].tolist()
            paths.append(np.concatenate([path, path[:1]]) if is_open_ring else path)
    if paths:
        parts.append((kind, paths))
    return at
