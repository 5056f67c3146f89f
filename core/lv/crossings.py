"""Keeping the lines of different networks apart."""

from __future__ import annotations

from itertools import chain
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import NONE, BoolArray, FloatArray, IntArray, members_by_label, sum_by_label
from ..geometry.footprints import crossing_pairs
from ..network.passes import distinct_pairs
from ..parallel.runner import Runner
from ..progress import SILENT, Progress
from .model import LvDesigns

Redesign = Callable[[IntArray, FloatArray], LvDesigns]
"""Designs each consumer's label, or `NONE`, round the given lines of other networks."""

_WORTH_SPANS = 4.0
"""The extra cost allowed for each crossing removed, in spans of the cheapest line."""
_DETOUR_M = 200.0
"""A network that is designed again avoids the networks this near to its first design's box."""
_SEGMENTS_AT_ONCE = 100_000
_TOUCHING_M = 1e-3


def network_lines(designs: LvDesigns) -> tuple[FloatArray, IntArray]:
    """Every segment that has length, and its network."""
    return designs.lines(np.ones(len(designs), dtype=bool))


def uncrossed(
    designs: LvDesigns,
    redesign: Redesign,
    runner: Runner | None = None,
    progress: Progress = SILENT,
) -> LvDesigns:
    """Design networks that cross others again, the smaller of a pair first and then the larger.

    A new design is kept if it is still one network and crosses less, at a moderate price.
    Networks whose consumers are mingled cannot be parted.
    """
    count, catalogue, runner = len(designs), designs.catalogue, runner or Runner()
    worth_yr = _WORTH_SPANS * catalogue.lv.max_span_m * catalogue.least_m_yr
    untried = suspect = np.ones(count, dtype=bool)
    for _ in range(2):
        pairs = crossing_networks(designs, suspect, runner, progress)
        again = _apart(pairs, untried, designs.consumers)
        if not again.any():
            break
        untried = untried & ~again
        near = near_boxes(designs.bounds, again, _DETOUR_M).ravel()
        label = np.where(np.append(again, False)[designs.label], designs.label, NONE)
        others = redesign(label, designs.lines(~again & (np.bincount(near, None, count) > 0))[0])
        trial = designs.regrouped(np.arange(count)).replaced(~again, others)
        left = trial.group[crossing_networks(trial, again[trial.group], runner, progress)]
        left = left[left[:, 0] != left[:, 1]]
        before, after = (np.bincount(one.ravel(), minlength=count) for one in (pairs, left))
        dearer_yr = sum_by_label(others.group, others.cost.cost_yr, count) - designs.cost.cost_yr
        better = (np.bincount(others.group, minlength=count) == 1) & (before > after)
        better &= dearer_yr <= worth_yr * (before - after)
        designs = designs.replaced(~better, others.where(better[others.group]))
        suspect = untried & (before + after > 0)
    return designs


def crossing_networks(
    designs: LvDesigns, among: BoolArray, runner: Runner, progress: Progress = SILENT
) -> IntArray:
    """The two networks of each crossing that involves one of `among`."""
    count, bounds = len(designs), designs.bounds
    pairs = near_boxes(bounds, among, _TOUCHING_M)
    is_first = np.bincount(pairs[:, 0], minlength=count) > 0
    batch = np.cumsum(designs.segments * is_first) // _SEGMENTS_AT_ONCE
    parts = [pairs[rows] for rows in members_by_label(batch[pairs[:, 0]]) if len(rows)]

    def take(at: int) -> tuple[FloatArray, IntArray, IntArray]:
        # Two networks can cross only where their boxes overlap.
        ends, low, high = parts[at], np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
        np.minimum.at(low, ends, bounds[ends, 0].max(axis=1, keepdims=True) - _TOUCHING_M)
        np.maximum.at(high, ends, bounds[ends, 1].min(axis=1, keepdims=True) + _TOUCHING_M)
        segments, owner = designs.lines(np.isfinite(low[:, 0]))
        start, end = segments[:, 0], segments[:, 1]
        meets = (np.maximum(start, end) >= low[owner]) & (np.minimum(start, end) <= high[owner])
        kept = meets[:, 0] & meets[:, 1]
        return segments[kept], owner[kept], ends

    sizes = [int(designs.segments[np.unique(ends)].sum()) for ends in parts]
    found = dict(runner.unkept(_crossings, sizes, take, progress))
    return np.concatenate([pairs[:0], *(found[at] for at in range(len(parts)))])


def _crossings(part: tuple[FloatArray, IntArray, IntArray], progress: Progress) -> IntArray:
    """The crossings of the part's own pairs of networks. Any other pair is another part's."""
    segments, owner, wanted = part
    pairs = np.sort(owner[crossing_pairs(segments, owner)], axis=1).astype(np.int64)
    key = np.array([int(wanted.max()) + 1, 1], dtype=np.int64)
    return np.asarray(pairs[np.isin(pairs @ key, wanted @ key)])


def near_boxes(bounds: FloatArray, among: BoolArray, gap_m: float) -> IntArray:
    """The pairs of boxes within `gap_m` of each other of which one is `among`, lower first."""
    if not among.any():
        return np.zeros((0, 2), dtype=np.int64)
    centre, side_m = bounds.mean(axis=1), np.ptp(bounds, axis=1).max(axis=1)
    # The larger box of a pair finds the smaller.
    found = cKDTree(centre).query_ball_point(centre, side_m + gap_m, p=np.inf)
    one = np.repeat(np.arange(len(centre)), list(map(len, found)))
    other = np.fromiter(chain.from_iterable(found), dtype=np.int64)
    apart_m = np.maximum(bounds[one, 0] - bounds[other, 1], bounds[other, 0] - bounds[one, 1])
    kept = (apart_m <= gap_m).all(axis=1) & (among[one] | among[other])
    return distinct_pairs(np.column_stack([one, other])[kept], len(centre))


def _apart(pairs: IntArray, untried: BoolArray, size: IntArray) -> BoolArray:
    """Untried networks that cross some, but not each other; the smaller ones first."""
    pairs, chosen = distinct_pairs(pairs, len(size)), np.zeros(len(size), dtype=bool)
    waiting = untried & (np.bincount(pairs.ravel(), minlength=len(size)) > 0)
    rank = np.argsort(np.argsort(size, kind="stable"))
    pairs = np.where(rank[pairs[:, :1]] < rank[pairs[:, 1:]], pairs, pairs[:, ::-1])
    while waiting.any():
        first = waiting.copy()
        first[pairs[waiting[pairs].all(axis=1), 1]] = False
        chosen |= first
        waiting[pairs[chosen[pairs].any(axis=1)]] = False
    return chosen
