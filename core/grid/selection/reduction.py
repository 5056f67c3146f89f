"""Joining beforehand the places that a prize-collecting tree serves together or not at all.

If a place's cheapest line leads to one that can also pay for it, some best tree holds both ends
and the line, or neither: the minimum adjacency test of Ljubić et al. (2006),
doi:10.1007/s10107-005-0660-x. It is made on all places at once, round by round, so that a city
becomes one node.
"""

from __future__ import annotations

import numpy as np

from ...arrays import FloatArray, IntArray, sum_by_label
from ...geometry.graphs import components
from ...progress import SILENT, Progress
from .primal_dual import prize_collecting_tree

# Later rounds join few places, and each takes a pass over all lines.
_LEAST_SHARE_JOINED = 0.02


def reduced_prize_tree(
    ends: IntArray, priced_m: FloatArray, prize_m: FloatArray, progress: Progress = SILENT
) -> IntArray:
    """`prize_collecting_tree`, grown only among the sets of places that the test leaves."""
    line, built = np.argsort(priced_m, kind="stable"), []
    ends, prize_m = ends[line].astype(np.int64), np.append(prize_m[:-1], np.inf)
    while True:
        progress.check()
        count = len(prize_m)
        cheapest = np.full(count, len(ends))
        # The lines are in order of price, and the last write stands.
        cheapest[ends[::-1].ravel()] = np.arange(len(ends))[::-1].repeat(2)
        joins = np.unique(cheapest[:-1][cheapest[:-1] < len(ends)])
        prizes_m, join_m = prize_m[ends[joins]], priced_m[line[joins]]
        # A fork has no prize of its own, and goes with the nearest place that can pay for it.
        takes_fork = ((prizes_m == 0) & (cheapest[ends[joins]] == joins[:, None])).any(axis=1)
        joins = joins[np.where(takes_fork, prizes_m.max(axis=1), prizes_m.min(axis=1)) > join_m]
        label = components(count, ends[joins])
        grid, last = label[-1], label.max()
        label = np.where(label == grid, last, label - (label > grid))
        prize_m = sum_by_label(label, prize_m, last + 1)
        prize_m -= sum_by_label(label[ends[joins, 0]], priced_m[line[joins]], last + 1)
        prize_m = np.maximum(prize_m, 0)
        built.append(line[joins])

        ends = label[ends]
        apart = np.flatnonzero(ends[:, 0] != ends[:, 1])
        low, high = np.minimum(*ends[apart].T), np.maximum(*ends[apart].T)
        kept = apart[np.sort(np.unique(low * count + high, return_index=True)[1])]
        ends, line = ends[kept], line[kept]
        if len(joins) <= _LEAST_SHARE_JOINED * count:
            grown = prize_collecting_tree(ends, priced_m[line], prize_m, progress)
            return np.concatenate([*built, line[grown]])
