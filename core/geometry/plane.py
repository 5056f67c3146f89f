"""The working plane, and true ground lengths on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Plane:
    """A stereographic plane that touches the Earth at the origin, in metres.

    Map lengths grow by 0.006% at 100 km from the origin and 0.25% at 640 km; `length_m` takes
    that out.
    """

    earth_radius_m: float = np.inf

    def scale(self, xy: FloatArray) -> FloatArray:
        """Map metres per ground metre."""
        return np.asarray(1 + dot(xy, xy) / (4 * self.earth_radius_m**2))

    def length_m(self, start_xy: FloatArray, end_xy: FloatArray) -> FloatArray:
        """Ground lengths of straight segments."""
        # The chord on the sphere is exact for this projection; sinc turns it into the arc.
        chord_m = distance(start_xy, end_xy) / np.sqrt(self.scale(start_xy) * self.scale(end_xy))
        half_angle = np.arcsin(chord_m / (2 * self.earth_radius_m))
        return np.asarray(chord_m / np.sinc(half_angle / np.pi))


FLAT = Plane()
"""For coordinates that are ground metres already."""


def distance(start_xy: FloatArray, end_xy: FloatArray) -> FloatArray:
    """Map distances between points."""
    step = end_xy - start_xy
    return np.asarray(np.sqrt(dot(step, step)))


def dot(first: FloatArray, second: FloatArray) -> FloatArray:
    """The scalar products of vectors. NumPy's own sums are slow along so short an axis."""
    return np.asarray(first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1])


def edge_lengths_m(xy: FloatArray, edges: IntArray) -> FloatArray:
    """Map lengths of the edges between points."""
    return distance(xy.take(edges[:, 0], axis=0), xy.take(edges[:, 1], axis=0))


def spatial_order(xy: FloatArray, *tie_breaks: FloatArray) -> IntArray:
    """An order of points that depends on neither row order nor rounding in a projection."""
    x_mm = np.round(xy[:, 0] * 1000)
    order = np.argsort(x_mm, kind="stable")
    # Few points share an x, and only those need the other keys.
    is_apart = np.diff(x_mm[order], prepend=-np.inf, append=np.inf) > 0
    tied = np.flatnonzero(~(is_apart[:-1] & is_apart[1:]))
    rows = order[tied]
    keys = (x_mm[rows], np.round(xy[rows, 1] * 1000), *(one[rows] for one in tie_breaks))
    order[tied] = rows[np.lexsort(keys[::-1])]
    return order
