"""Cutting an area into parts: by region, along empty land, and only then through settled land."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from .. import limits
from ..arrays import NONE, BoolArray, FloatArray, IntArray, members_by_label, sum_by_label
from ..deferred import row_slices
from ..geometry.graphs import components, occupied_cells
from ..network.passes import first_by_label
from ..progress import Progress
from ..text.attributes import Attributes

_SEAM_ROWS = 16
"""A seam is at most this many rows of homes wide, were they spread evenly over a square."""


@dataclass(frozen=True)
class Split:
    """An area's parts, and the seams where a cut went through settled land."""

    parts: list[IntArray]
    """The rows of each part's points, ascending."""
    seams: list[list[IntArray]]
    """The points beside each cut through settled land, in rounds from the last cuts to the first.

    The cuts of one round lie in different halves of earlier ones, so they share no group.
    """


def split(
    xy: FloatArray, region: IntArray | None, most: int, gap_m: float, tiles: bool = True
) -> Split:
    """Parts of at most `most` points in one region. Give the points in `spatial_order`.

    Without `tiles`, land that no gap divides stays whole, however large.
    """
    regions = [np.arange(len(xy))] if region is None else members_by_label(region)
    parts, seams = list[IntArray](), dict[int, list[IntArray]]()
    for rows in filter(len, reversed(regions)):
        if len(rows) <= most:
            parts.append(rows)
            continue
        pieces = _Pieces.of(xy if region is None else xy[rows], most if tiles else len(rows), gap_m)
        part, cuts = _halved(pieces, most, gap_m)
        parts += [rows[own] for own in members_by_label(part[pieces.piece])]
        for depth, beside in cuts:
            seams.setdefault(depth, []).append(rows[pieces.first[beside]])
    return Split(parts, [seams[depth] for depth in sorted(seams, reverse=True)])


def compact_batches(xy: FloatArray, label: IntArray, most: int) -> list[IntArray]:
    """The labelled points in batches of whole groups that lie together, of at most `most` points.

    A larger group is a batch of its own.
    """
    size = np.bincount(label + 1, minlength=1)[1:]
    used = np.flatnonzero(size)
    if not len(used):
        return []
    centre = np.array([sum_by_label(label, axis, len(size))[used] for axis in xy.T]) / size[used]
    x, y = np.round(centre, 3)
    groups = _Pieces(label, used, size[used], np.zeros(len(used), dtype=bool), (x, y))
    batch = np.full(len(size) + 1, NONE, dtype=np.int32)
    batch[used] = _halved(groups, most, 0.0)[0]
    return members_by_label(batch[label])


@dataclass(frozen=True)
class _Pieces:
    """What no cut divides: a group, an island, or one loose point of too large an island."""

    piece: IntArray
    """Each point's. The other arrays have an entry for each piece."""
    first: IntArray
    size: IntArray
    is_loose: BoolArray
    place: tuple[FloatArray, FloatArray]
    """The x and the y of its first point, rounded to hide a projection's noise."""

    @classmethod
    def of(cls, xy: FloatArray, most: int, gap_m: float) -> _Pieces:
        island = _islands(xy, gap_m)
        size = np.bincount(island).astype(np.int32)
        is_loose, start = (size > most)[island], first_by_label(island, len(size))
        leads = is_loose.copy()
        leads[start] = True
        first, piece = np.flatnonzero(leads), np.cumsum(leads, dtype=np.int32) - 1
        np.copyto(piece, piece[start][island], where=~is_loose)
        size[size > most] = 1
        place = np.round(xy[first, 0], 3), np.round(xy[first, 1], 3)
        return cls(piece, first, size[island[first]], is_loose[first], place)


def _islands(xy: FloatArray, gap_m: float) -> IntArray:
    """Sets of points that are more than `gap_m` from all others."""
    cell, found = np.empty(len(xy), dtype=np.int32), list[FloatArray]()
    for rows in row_slices(len(xy)):
        cells, _, own = occupied_cells(np.round(xy[rows], 3), gap_m)
        cell[rows] = own + sum(map(len, found))
        found.append(cells)
    # A square that two slices share touches itself.
    touching = cKDTree(np.concatenate(found)).query_pairs(1, p=np.inf, output_type="ndarray")
    return components(sum(map(len, found)), touching).astype(np.int32)[cell]


def _halved(
    pieces: _Pieces, most: int, gap_m: float
) -> tuple[IntArray, list[tuple[int, IntArray]]]:
    """Each piece's part; and the depth of each cut through settled land, with the pieces beside."""
    part, parts, cuts = np.empty(len(pieces.first), dtype=np.int32), 0, []
    waiting = [(np.arange(len(part), dtype=np.int32), 0)]
    while waiting:
        rows, depth = waiting.pop()
        points = int(pieces.size[rows].sum())
        if points <= most or len(rows) == 1:
            part[rows], parts = parts, parts + 1
            continue
        along = max(pieces.place, key=lambda axis: np.ptp(axis[rows]))
        order = rows[np.argsort(along[rows], kind="stable")]
        before = np.cumsum(pieces.size[order], dtype=np.int32) - pieces.size[order]
        at = _cut(before, points, math.ceil(points / most))
        waiting += [(np.sort(order[at:]), depth + 1), (np.sort(order[:at]), depth + 1)]
        side = int(_SEAM_ROWS / 2 * math.sqrt(points))
        near = order[slice(*np.searchsorted(before, [before[at] - side, before[at] + side]))]
        beside = near[pieces.is_loose[near] & (np.abs(along[near] - along[order[at]]) <= gap_m)]
        if len(beside):
            cuts.append((depth, beside))
    return part, cuts


def _cut(before: IntArray, points: int, parts: int) -> int:
    """The first piece after the cut that leaves about half of the parts on each side."""
    wanted = points * (parts // 2) / parts
    after = int(np.searchsorted(before, np.int32(wanted), side="right"))
    tried = np.clip([after - 1, after], 1, len(before) - 1)
    return int(tried[np.abs(before[tried] - wanted).argmin()])


def seam_parts(seams: list[IntArray], label: IntArray) -> list[IntArray]:
    """The points of each seam of one round, with the rest of their groups."""
    of_group = np.full(label.max() + 2, NONE, dtype=np.int32)
    for number, rows in enumerate(seams):
        of_group[label[rows]] = number
    of_group[NONE] = NONE
    seam = of_group[label]
    for number, rows in enumerate(seams):
        seam[rows[label[rows] == NONE]] = number
    taken = np.flatnonzero(seam != NONE)
    return [taken[own] for own in members_by_label(seam[taken])]


def regions_of(table: Attributes, field: str, progress: Progress) -> IntArray | None:
    """Each feature's region, numbered by name; None without a `field`."""
    if not field:
        return None
    texts, what = table.texts(field), f"field '{field}' of {table.title}"
    number = {name: at for at, name in enumerate(sorted(set(texts)))}
    limits.REGIONS.check(len(number), what)
    if "" in number:
        progress.warn(f"The {texts.count(''):,} empty values in {what} count as one region.")
    if len(number) > len(texts) / 2 > 1:
        progress.warn(f"Most regions of {what} hold one building, so few networks can form.")
    progress.info(f"No LV network will cross the borders of the {len(number):,} regions.")
    return np.array([number[name] for name in texts], dtype=np.int64)
