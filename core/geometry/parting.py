"""Giving the land that two outlines share to the one whose points are nearer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint

from ..arrays import FloatArray
from ..progress import Progress
from .plane import distance
from .territories import nudged, polygon_of, territory_rings


def parted(
    outlines: Sequence[Any], points: Sequence[FloatArray], reach_m: float, progress: Progress
) -> dict[int, Any]:
    """The Shapely polygons that lose land, by place. Each lies within `reach_m` of its `points`.

    An overlap stays where parting it would cut a polygon's points in two.
    """
    if len(outlines) < 2:
        return {}
    boxes = np.array([one.bounds for one in outlines]).reshape(-1, 2, 2)
    middle, radius = boxes.mean(axis=1), distance(boxes[:, 0], boxes[:, 1]) / 2
    # Of two that overlap, the larger finds the other.
    found = cKDTree(middle).query_ball_point(middle, 2 * radius)
    pairs = {(min(a, b), max(a, b)) for a, some in enumerate(found) for b in some if a != b}
    changed: dict[int, Any] = {}
    for a, b in sorted(pairs):
        if (boxes[a, 0] > boxes[b, 1]).any() or (boxes[b, 0] > boxes[a, 1]).any():
            continue
        progress.check()
        one, other = changed.get(a, outlines[a]), changed.get(b, outlines[b])
        if not one.intersects(other) or not (shared := one.intersection(other)).area:
            continue
        low, high = np.reshape(shared.bounds, (2, 2)) + np.array([[-reach_m], [reach_m]])
        near = [xy[((xy > low) & (xy < high)).all(axis=1)] for xy in (points[a], points[b])]
        if not len(near[1]):
            continue
        label = np.repeat([0, 1], [len(xy) for xy in near])
        rings = territory_rings(nudged(np.concatenate(near)), label, 2 * reach_m, label == 1)
        land = polygon_of(np.split(rings.xy, np.cumsum(rings.sizes))[:-1], rings.area_m2)
        one = _with_points(one.difference(land.intersection(other)), near[0])
        other = None if one is None else _with_points(other.difference(one), near[1])
        if other is not None:
            changed[a], changed[b] = one, other
    return changed


def _with_points(shape: Any, xy: FloatArray) -> Any:
    """Its largest part, or None if another holds any of the points."""
    if shape.is_empty:
        return None
    *others, largest = sorted(getattr(shape, "geoms", [shape]), key=lambda one: one.area)
    is_cut = others and any(map(MultiPoint(xy.tolist()).intersects, others))
    return None if is_cut else largest
