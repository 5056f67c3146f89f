"""Outlines that follow networks, and part the land between those that come close."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from shapely.geometry import LineString, MultiPoint, Point
from shapely.ops import unary_union

from ..arrays import BoolArray, FloatArray, IntArray, combine, expand, members_by_label
from .shapes import Kind, Shapes
from .territories import Rings, nudged, polygon_of, territory_rings

MARGIN_M = 80.0
"""About how far an outline lies from its network. Half of it would take nearly twice the time."""
_HALVINGS = 6
_TILE_M = 20_000.0
_BRIDGE_M = 0.05


def corridors(segments: FloatArray, label: IntArray) -> Shapes:
    """One polygon around the connected segments of each label from 0. A segment may be a point.

    Two polygons overlap only where their lines cross or all but touch, by a strip of 10 cm.
    """
    if not len(label):
        return Shapes.from_paths(Kind.POLYGON, [])
    xy, owner, is_tangled = _stand_ins(segments, label)
    rings = combine(lambda *parts: np.concatenate(parts), *_rings_by_tile(xy, owner))
    # A hole that neither touches nor could hold another network is only a gap between lines.
    is_kept = (rings.area_m2 > 0) | rings.has_border | (rings.area_m2 < -2 * MARGIN_M**2)
    count = int(label.max()) + 1
    is_whole = np.bincount(rings.label[rings.area_m2 > 0], minlength=count) == 1

    kept = np.flatnonzero(is_kept & is_whole[rings.label])
    starts = np.cumsum(rings.sizes) - rings.sizes
    vertices, first, sizes = [rings.xy], [starts[kept]], [rings.sizes[kept]]
    owners, ranks, total = [rings.label[kept]], [-rings.area_m2[kept]], len(rings.xy)
    lines, rings_of = _rows_of(label, ~is_whole), _rows_of(rings.label, ~is_whole)
    for one, rows in lines.items():
        own = [at for at in rings_of.get(one, ()) if is_kept[at]]
        paths = [rings.xy[starts[at] : starts[at] + rings.sizes[at]] for at in own]
        whole = _bridged(polygon_of(paths, rings.area_m2[own]), segments[rows], is_tangled[rows])
        shape = Shapes.from_shapely(Kind.POLYGON, [whole])
        vertices.append(shape.xy)
        first.append(total + np.cumsum(shape.path_sizes) - shape.path_sizes)
        sizes.append(shape.path_sizes)
        owners.append(np.full(len(shape.path_sizes), one))
        ranks.append(np.arange(len(shape.path_sizes), dtype=float))
        total += len(shape.xy)

    order = np.lexsort((np.concatenate(ranks), np.concatenate(owners)))
    path_sizes = np.concatenate(sizes)[order]
    path, place = expand(path_sizes)
    found = np.concatenate(vertices)[np.concatenate(first)[order][path] + place]
    return Shapes(Kind.POLYGON, found, path_sizes, np.bincount(np.concatenate(owners)))


def _rows_of(label: IntArray, wanted: BoolArray) -> dict[int, IntArray]:
    rows = np.flatnonzero(wanted[label])
    labels, number = np.unique(label[rows], return_inverse=True)
    return {one: rows[some] for one, some in zip(labels.tolist(), members_by_label(number))}


def _stand_ins(segments: FloatArray, label: IntArray) -> tuple[FloatArray, IntArray, BoolArray]:
    """Few points, such that all of a network is nearer to its own than to another's.

    One point stands for all that a square holds, unless another network lies in or beside that
    square, which is then quartered. Returns the points, their labels, and a mask of the segments
    that even the smallest squares do not part from another network.
    """
    start, step = (
        part[:, 0] + 1j * part[:, 1] for part in (segments[:, 0], segments[:, 1] - segments[:, 0])
    )
    pieces = np.maximum(np.ceil(np.abs(step) / (MARGIN_M / 2)), 1).astype(np.int64)
    row, place = expand(pieces)
    step = (step / pieces)[row]
    middle, found, owners = start[row] + step * (place + 0.5), [], []
    for side_m in MARGIN_M / 2.0 ** np.arange(_HALVINGS + 1):
        if (is_long := np.abs(step) > side_m / 2).any():
            step[is_long] /= 2
            middle[is_long] -= step[is_long] / 2
            middle = np.append(middle, middle[is_long] + step[is_long])
            step, row = np.append(step, step[is_long]), np.append(row, row[is_long])
        centre, owner, is_near = _squares(middle, label[row], side_m)
        found.append(centre)
        owners.append(owner)
        middle, step, row = middle[is_near], step[is_near], row[is_near]
        if not len(row):
            break
    points = np.concatenate([*found, middle])
    is_tangled = np.bincount(row, minlength=len(label)) > 0
    xy = nudged(np.column_stack([points.real, points.imag]))
    return xy, np.concatenate([*owners, label[row]]), is_tangled


def _squares(points: Any, label: IntArray, side_m: float) -> tuple[Any, IntArray, BoolArray]:
    """The middle and label of each square that is clear of other labels; a mask of other points."""
    x, y = points.real, points.imag
    key = np.floor(x / side_m).astype(np.int64) * 2**32 + np.floor(y / side_m).astype(np.int64)
    order = np.argsort(key)
    key, x, y, label = key[order], x[order], y[order], label[order]
    first = np.flatnonzero(np.append(True, key[1:] != key[:-1]))
    key, low, high = key[first], *(one.reduceat(label, first) for one in (np.minimum, np.maximum))
    is_near = low != high
    for offset in (1, 2**32 - 1, 2**32, 2**32 + 1):
        beside = np.minimum(np.searchsorted(key, key + offset), len(key) - 1)
        clash = (key[beside] == key + offset) & ((low != high[beside]) | (high != low[beside]))
        is_near[clash] = is_near[beside[clash]] = True
    x, y = ((np.minimum.reduceat(v, first) + np.maximum.reduceat(v, first)) / 2 for v in (x, y))
    is_left = np.empty(len(order), dtype=bool)
    is_left[order] = np.repeat(is_near, np.diff(first, append=len(order)))
    return (x + 1j * y)[~is_near], low[~is_near], is_left


def _rings_by_tile(xy: FloatArray, label: IntArray) -> Iterator[Rings]:
    """Qhull is faster and more exact on a tile. Each label goes whole into that of one point."""
    order = np.argsort(xy[:, 0])
    xy, label = xy[order], label[order]
    x = np.ascontiguousarray(xy[:, 0])
    corner = np.floor((xy[np.unique(label, return_index=True)[1]] - xy.min(axis=0)) / _TILE_M)
    tile = np.unique(corner[:, 0] + 1j * corner[:, 1], return_inverse=True)[1][label]
    for number, own in enumerate(members_by_label(tile)):
        low, high = xy[own].min(axis=0) - 2 * MARGIN_M, xy[own].max(axis=0) + 2 * MARGIN_M
        near = np.arange(*np.searchsorted(x, [low[0], high[0]]))
        near = near[(xy[near, 1] > low[1]) & (xy[near, 1] < high[1])]
        if len(
            (rings := territory_rings(xy[near], label[near], MARGIN_M, tile[near] == number)).xy
        ):
            yield rings


def _bridged(land: Any, segments: FloatArray, is_tangled: BoolArray) -> Any:
    """One polygon of land that another network cuts in parts, joined along its own lines."""
    for lines in (segments[is_tangled], segments):
        shapes = (Point(a) if a == b else LineString([a, b]) for a, b in lines.tolist())
        whole = unary_union([land, *(one.buffer(_BRIDGE_M, 1) for one in shapes)])
        if whole.geom_type == "Polygon":
            return whole
    return MultiPoint(segments.reshape(-1, 2).tolist()).convex_hull.buffer(_BRIDGE_M, 1)
