"""The land around labelled points: within a radius of one, and nearer to it than to any other.

Each point has its Voronoi cell, cut to a disc. A label's outline runs along the arcs of its discs
and along the cells' edges to other labels, and both are read off one Delaunay triangulation. So
labels never overlap, and no polygon is clipped against another.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry import Polygon

from ..arrays import NONE, BoolArray, FloatArray, IntArray, expand
from ..tree import RadialTree
from .graphs import components, triangulate

_STEP_RAD = np.pi / 4


@dataclass(frozen=True)
class Rings:
    """Closed rings, anticlockwise round a label's land and clockwise round its holes."""

    xy: FloatArray
    sizes: IntArray
    label: IntArray
    area_m2: FloatArray
    """Negative for a hole."""
    has_border: BoolArray
    """Whether the ring touches another label's land."""


def territory_rings(xy: FloatArray, label: IntArray, radius_m: float, wanted: BoolArray) -> Rings:
    """The rings of the `wanted` points, which are all those of some labels.

    No four of the points may lie on one circle: see `nudged`.
    """
    sides = _Sides(xy, radius_m)
    start, end, twin = sides.start, sides.end, sides.twin
    own = np.flatnonzero(sides.is_live)
    own = own[wanted[start[own]]]
    borders = own[label[start[own]] != label[end[own]]]
    arcs = own[~sides.is_closed[own // 3]]
    alone = np.setdiff1d(sides.vertex[wanted], start[own])
    alone = alone[wanted[alone]]

    # Pieces are numbered: the borders, an arc after each edge that ends on its disc, lone discs.
    border_of, arc_of = np.full(len(start), NONE), np.full(len(start), NONE)
    border_of[borders] = np.arange(len(borders))
    arc_of[arcs] = len(borders) + np.arange(len(arcs))
    turned, beyond = sides.turned(borders), sides.next_live(arcs)
    at_corner = np.where(
        border_of[turned] != NONE, border_of[turned], border_of[twin[_following(borders)]]
    )
    following = np.concatenate(
        [
            np.where(arc_of[borders] != NONE, arc_of[borders], at_corner),
            np.where(border_of[beyond] != NONE, border_of[beyond], arc_of[twin[beyond]]),
            len(borders) + len(arcs) + np.arange(len(alone)),
        ]
    )
    centre = np.concatenate([start[borders], start[arcs], alone])
    first_xy = np.concatenate(
        [sides.far_end(twin[borders]), sides.far_end(arcs), xy[alone] + [radius_m, 0]]
    )

    from_xy, to_xy = first_xy - xy[centre], first_xy[following] - xy[centre]
    start_rad = np.arctan2(from_xy[:, 1], from_xy[:, 0])
    sweep_rad = (np.arctan2(to_xy[:, 1], to_xy[:, 0]) - start_rad) % (2 * np.pi)
    sweep_rad[: len(borders)] = 0
    sweep_rad[len(borders) + len(arcs) :] = 2 * np.pi
    steps = np.maximum(np.ceil(sweep_rad / _STEP_RAD), 1).astype(np.int64)

    ring, order = _cycles(following)
    row, step = expand(steps[order])
    piece = order[row]
    vertices, between = first_xy[piece], piece[step > 0]
    angle = start_rad[between] + sweep_rad[between] * step[step > 0] / steps[between]
    on_circle = radius_m * np.column_stack([np.cos(angle), np.sin(angle)])
    vertices[step > 0] = xy[centre[between]] + on_circle

    sizes = np.bincount(ring, steps).astype(np.int64)
    ends = np.cumsum(sizes)
    closed = np.insert(vertices, ends, vertices[ends - sizes], axis=0)
    x, y = (closed - np.repeat(vertices[ends - sizes], sizes + 1, axis=0)).T
    twice_m2 = np.add.reduceat(x[:-1] * y[1:] - x[1:] * y[:-1], np.cumsum(sizes + 1) - sizes - 1)
    has_border = np.bincount(ring[: len(borders)], minlength=len(sizes)) > 0
    return Rings(closed, sizes + 1, label[centre[piece[ends - 1]]], twice_m2 / 2, has_border)


def nudged(xy: FloatArray) -> FloatArray:
    """The points, each moved by 4 mm in a direction that depends on its place alone."""
    angle = 1237.1 * xy[:, 0] + 2741.3 * xy[:, 1]
    return np.asarray(xy + 0.004 * np.column_stack([np.cos(angle), np.sin(angle)]))


def polygon_of(rings: Sequence[FloatArray], area_m2: FloatArray) -> Any:
    """One label's land as a Shapely geometry, from its rings and their signed areas."""
    land = Polygon()
    for at in np.argsort(-np.abs(area_m2)):
        part = Polygon(rings[at])
        part = part if part.is_valid else part.buffer(0)
        land = land.union(part) if area_m2[at] > 0 else land.difference(part)
    return land


class _Sides:
    """The triangles' sides, anticlockwise, so that side `3 * t + k` has triangle `t` on its left.

    Each stands for the edge between the cells of its two ends, which runs from right to left.
    """

    def __init__(self, xy: FloatArray, radius_m: float) -> None:
        mesh = triangulate(xy, xy[:1] + 4 * radius_m)
        triangles, beside = mesh.triangles, mesh.neighbours.ravel().astype(np.int64)
        self.xy, self.vertex, self.radius_m = mesh.xy, mesh.vertex, radius_m
        self.start, self.end = triangles[:, [1, 2, 0]].ravel(), triangles[:, [2, 0, 1]].ravel()
        self.twin = 3 * beside + (triangles[beside, 2] == self.end)
        self.twin += 2 * (triangles[beside, 0] == self.end)

        # From the corners in a fixed order, so that any mesh with this triangle gets the same bits.
        a, b, c = (mesh.xy[:, 0] + 1j * mesh.xy[:, 1])[np.sort(triangles, axis=1).T]
        b, c = b - a, c - a
        with np.errstate(divide="ignore", invalid="ignore"):
            offset = b * c * np.conj(b - c) / (2j * (np.conj(b) * c).imag)
        self._centre = np.column_stack([(a + offset).real, (a + offset).imag])
        self.is_closed: BoolArray = np.abs(offset) < radius_m
        """For each triangle, whether its three cells meet within their discs."""

        x, y = mesh.xy.T
        squared = (x[self.end] - x[self.start]) ** 2 + (y[self.end] - y[self.start]) ** 2
        is_acute = 2 * squared < np.repeat(squared[::3] + squared[1::3] + squared[2::3], 3)
        is_crossed = is_acute & is_acute[self.twin] & (squared < 4 * radius_m**2)
        is_met = np.repeat(self.is_closed, 3) | self.is_closed[beside]
        self.is_live: BoolArray = (is_crossed | is_met) & (beside >= 0)
        """Whether any of the edge lies within the discs."""

    def turned(self, side: IntArray) -> IntArray:
        """The next side that leaves the same point, anticlockwise."""
        return np.asarray(self.twin[_following(_following(side))])

    def next_live(self, side: IntArray) -> IntArray:
        side = self.turned(side)
        dead = np.flatnonzero(~self.is_live[side])
        while len(dead):
            side[dead] = self.turned(side[dead])
            dead = dead[~self.is_live[side[dead]]]
        return side

    def far_end(self, side: IntArray) -> FloatArray:
        """Where the edge ends: at the triangle's circumcentre, or where it leaves the discs."""
        start, end = self.xy[self.start[side]], self.xy[self.end[side]]
        x, y = (end - start).T
        share = np.sqrt(np.maximum(self.radius_m**2 / (x * x + y * y) - 0.25, 0))
        on_disc = (start + end) / 2 + np.column_stack([-y * share, x * share])
        return np.where(self.is_closed[side // 3, None], self._centre[side // 3], on_disc)


def _following(side: IntArray) -> IntArray:
    return np.asarray(side - side % 3 + (side + 1) % 3)


def _cycles(following: IntArray) -> tuple[IntArray, IntArray]:
    """Each piece's cycle, and the pieces cycle by cycle in their order."""
    each = np.arange(len(following))
    cycle = components(len(each), np.column_stack([each, following]))
    before = np.empty_like(following)
    before[following] = each
    before[np.unique(cycle, return_index=True)[1]] = NONE
    place = RadialTree(before).sum_upstream(np.ones(len(each))).astype(np.int64)
    sizes, order = np.bincount(cycle), np.empty_like(each)
    order[(np.cumsum(sizes) - sizes)[cycle] + place - 1] = each
    return cycle, order
