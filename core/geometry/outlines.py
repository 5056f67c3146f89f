"""Villages given as polygons: their separate places, and their distance from lines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, MultiPolygon, Point

from ..arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    members_by_label,
    ratio,
    renumber,
    sum_by_label,
)
from .barriers import Barriers
from .graphs import components, spanning_forest
from .plane import Plane, distance
from .segments import SegmentIndex, closest_points
from .shapes import Shapes

SAME_PLACE_M = 1000.0
"""Parts further apart than this are separate places: an LV network does not reach so far."""


@dataclass(frozen=True)
class Extents:
    """One entry a place: a point, or those parts of one feature that lie near each other."""

    feature: IntArray
    """Each place's feature, ascending, with a feature's largest place first."""
    share: FloatArray
    """Each place's share of its feature's area."""
    xy: FloatArray
    gaps_m: FloatArray
    """The length of the shortest lines that join each place's parts."""
    outlines: list[Any]
    """Shapely geometries; None for a point."""

    @classmethod
    def of(cls, xy: FloatArray, polygons: Shapes, owner: IntArray) -> Extents:
        """Places from each feature's middle `xy`, and polygons of the features in `owner`."""
        shapes, parts_of = polygons.polygons(), members_by_label(owner)
        rows: list[tuple[int, float, FloatArray, float, Any]] = []
        for feature, middle in enumerate(xy):
            parts = [shapes[at] for at in parts_of[feature]] if feature < len(parts_of) else []
            if len(parts) < 2:
                rows.append((feature, 1.0, middle, 0.0, parts[0] if parts else None))
                continue
            label, gaps_m = _near_parts(parts)
            places = [MultiPolygon([parts[at] for at in some]) for some in members_by_label(label)]
            area = np.array([place.area for place in places])
            share = ratio(area, area.sum(), 1 / len(places))
            for at in np.argsort(-np.round(share, 6), kind="stable"):
                centre = middle if len(places) == 1 else np.array(places[at].centroid.coords[0])
                rows.append((feature, share[at], centre, gaps_m[at], places[at]))
        *columns, outlines = zip(*rows)
        feature_of, shares, centres, gaps = map(np.array, columns)
        return cls(feature_of, shares, centres, gaps, list(outlines))

    @classmethod
    def of_points(cls, xy: FloatArray) -> Extents:
        return cls(np.arange(len(xy)), np.ones(len(xy)), xy, np.zeros(len(xy)), [None] * len(xy))

    @property
    def is_further(self) -> BoolArray:
        """Mask of the places that are not their feature's first."""
        return np.diff(self.feature, prepend=-1) == 0

    def shared(self, amount: FloatArray) -> FloatArray:
        """Each place's part of its feature's `amount`, by area."""
        return np.asarray(amount[self.feature] * self.share)

    def clear_of(self, barriers: Barriers) -> Extents:
        """The places, each `xy` in a barrier moved to a free spot in its outline, if one is found.

        The middle of an outline that curves round a lake lies outside the outline.
        """
        xy, blocked = self.xy.copy(), np.flatnonzero(barriers.contain(self.xy))
        if len(blocked) and len(barriers.outline):
            for at, free in zip(blocked, SegmentIndex(barriers.outline).nearest(xy[blocked])[1]):
                if (outline := self.outlines[at]) is None:
                    continue
                if outline.distance(Point(free)) == 0:
                    xy[at] = free
                elif outline.distance(Point(xy[at])) > 0:
                    xy[at] = outline.representative_point().coords[0]
        return replace(self, xy=xy)

    def within(
        self,
        segments: FloatArray,
        reach_m: float,
        xy: FloatArray,
        distance_m: FloatArray,
        plane: Plane,
    ) -> BoolArray:
        """Mask of the places within `reach_m` of a segment; `distance_m` is that of their `xy`."""
        is_near = distance_m <= reach_m
        for at, outline in enumerate(self.outlines):
            if outline is None:
                continue
            corners = np.reshape(outline.bounds, (2, 2))
            radius_m = float(np.hypot(*np.abs(corners - xy[at]).max(axis=0)))
            if distance_m[at] > reach_m + radius_m:
                continue
            if is_near[at] and (distance_m[at] + radius_m <= reach_m):
                continue
            map_reach = reach_m * plane.scale(xy[at])
            gap = distance(xy[at], closest_points(xy[at], segments))
            order = np.argsort(gap)[: np.count_nonzero(gap <= map_reach + radius_m)]
            is_near[at] = any(outline.distance(_shape(segments[k])) <= map_reach for k in order)
        return is_near


def _shape(segment: FloatArray) -> Any:
    return Point(segment[0]) if (segment[0] == segment[1]).all() else LineString(segment)


def _near_parts(parts: list[Any]) -> tuple[IntArray, FloatArray]:
    """Each part's place, and the length that joins the parts of each place."""
    boxes = np.array([part.bounds for part in parts]).reshape(-1, 2, 2)
    middle, radius = boxes.mean(axis=1), distance(boxes[:, 0], boxes[:, 1]) / 2
    # Of two parts that are near, the larger finds the other.
    found = cKDTree(middle).query_ball_point(middle, 2 * radius + SAME_PLACE_M)
    pairs = {(min(a, b), max(a, b)) for a, some in enumerate(found) for b in some if a != b}
    edges = np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2)
    gap_m = np.array([parts[a].distance(parts[b]) for a, b in edges.tolist()], dtype=float)
    edges, gap_m = edges[gap_m <= SAME_PLACE_M], gap_m[gap_m <= SAME_PLACE_M]
    label = renumber(components(len(parts), edges))
    tree = spanning_forest(len(parts), edges, gap_m)
    return label, sum_by_label(label[edges[tree, 0]], gap_m[tree], label.max() + 1)
