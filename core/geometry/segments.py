"""Nearest-point and crossing queries on many straight segments.

Segments are arrays of shape (segments, 2, 2): for each, the start and the end.
"""

from __future__ import annotations

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import BoolArray, FloatArray, IntArray, expand, ratio
from .plane import distance, dot

NO_SEGMENTS: FloatArray = np.empty((0, 2, 2))
_PAIRS_AT_ONCE = 500_000
_MOST_PIECES = 2_000_000


def closest_points(xy: FloatArray, segments: FloatArray) -> FloatArray:
    """The point of each segment that is closest to the matching point."""
    start = segments[..., 0, :]
    step = segments[..., 1, :] - start
    along = ratio(dot(xy - start, step), dot(step, step), 0.0)
    return np.asarray(start + np.clip(along, 0, 1)[..., None] * step)


def boxes(segments: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The lowest and the highest corner of each segment's box."""
    start, end = segments[:, 0], segments[:, 1]
    return np.minimum(start, end), np.maximum(start, end)


def intersect(first: FloatArray, second: FloatArray) -> BoolArray:
    """Whether matching segments cross or touch."""
    # Rows of x0, y0, x1 and y1, since NumPy is slow along short axes.
    one, other = (np.ascontiguousarray(each.reshape(-1, 4).T) for each in (first, second))
    meet = np.minimum(one[:2], one[2:]) <= np.maximum(other[:2], other[2:])
    meet &= np.minimum(other[:2], other[2:]) <= np.maximum(one[:2], one[2:])
    return np.asarray(meet[0] & meet[1] & _straddle(one, other) & _straddle(other, one))


def _straddle(line: FloatArray, ends: FloatArray) -> BoolArray:
    step_x, step_y = line[2:] - line[:2]
    side = np.sign(step_x * (ends[1::2] - line[1]) - step_y * (ends[::2] - line[0]))
    return np.asarray(side[0] * side[1] <= 0)


class SegmentIndex:
    """A k-d tree on short pieces of one or more segments. Answers are exact."""

    def __init__(self, segments: FloatArray) -> None:
        self.segments = segments
        length_m = distance(segments[:, 0], segments[:, 1])
        piece_m = max(min(length_m.mean(), 500.0), length_m.sum() / _MOST_PIECES, 1.0)
        pieces = np.maximum(np.ceil(length_m / piece_m), 1).astype(np.int64)
        self._owner, place = expand(pieces)
        start, end = segments[self._owner, 0], segments[self._owner, 1]
        middle = start + (end - start) * ((place + 0.5) / pieces[self._owner])[:, None]
        self._tree = cKDTree(middle)
        self._slack_m = float((length_m / pieces).max()) / 2 + 1e-6

    @property
    def spots(self) -> FloatArray:
        """Points spread along all the segments."""
        return np.asarray(self._tree.data)

    def may_be_within(self, xy: FloatArray, reach_m: FloatArray) -> BoolArray:
        """True for every point with a segment in its reach, and for some just beyond. Quick."""
        reach_m = reach_m + self._slack_m
        bound_m = reach_m.max(initial=0) + 1
        return np.asarray(self._tree.query(xy, distance_upper_bound=bound_m)[0] <= reach_m)

    def _nearby(self, xy: FloatArray, count: int) -> tuple[IntArray, FloatArray, FloatArray]:
        """The segments of each point's `count` nearest pieces, and the closest point on each.

        The third result is a distance within which no other segment lies.
        """
        count = min(count, self._tree.n)
        found_m, piece = self._tree.query(xy, k=list(range(1, count + 1)))
        clear_m = found_m[:, -1] - self._slack_m + (np.inf if count == self._tree.n else 0)
        segment = self._owner[piece]
        return segment, closest_points(xy[:, None], self.segments.take(segment, 0)), clear_m

    def nearest(self, xy: FloatArray) -> tuple[IntArray, FloatArray]:
        """Each point's nearest segment, and the closest point on it."""
        best, best_xy = np.zeros(len(xy), dtype=np.int64), np.zeros_like(xy, dtype=float)
        unsure = np.ones(len(xy), dtype=bool)
        count = 4
        while unsure.any():
            points = np.flatnonzero(unsure)
            for rows in np.array_split(points, 1 + len(points) * count // _PAIRS_AT_ONCE):
                segment, at_xy, clear_m = self._nearby(xy[rows], count)
                gap_m = distance(xy[rows, None], at_xy)
                pick = np.arange(len(rows)), gap_m.argmin(axis=1)
                best[rows], best_xy[rows] = segment[pick], at_xy[pick]
                unsure[rows] = gap_m[pick] > clear_m
            count *= 4
        return best, best_xy

    def crossed_by(self, lines: FloatArray) -> BoolArray:
        """Whether each line crosses or touches any segment."""
        crossed = np.zeros(len(lines), dtype=bool)
        line, parts = np.arange(len(lines)), lines
        # Long lines are halved until each part is either far from everything or short.
        while len(line):
            middle = parts.mean(axis=1)
            half_m = distance(parts[:, 0], middle)
            near, reach_m = self.may_be_within(middle, half_m), half_m + self._slack_m
            short = near & (reach_m <= 4 * self._slack_m + 1.0)
            if short.any():
                found = self._tree.query_ball_point(middle[short], reach_m[short])
                asker = np.repeat(line[short], [len(pieces) for pieces in found])
                piece = np.fromiter(chain.from_iterable(found), dtype=np.int64)
                crossed[asker[intersect(lines[asker], self.segments[self._owner[piece]])]] = True
            halve = near & ~short & ~crossed[line]
            line = np.tile(line[halve], 2)
            parts = np.concatenate(
                [np.stack([parts[halve, end], middle[halve]], axis=1) for end in (0, 1)]
            )
        return crossed
