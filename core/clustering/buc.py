"""RElect_BUC: switch on edges one by one while the limits hold.

Torres-Pérez et al. (2024), figure 3, doi:10.1016/j.engappai.2024.109249.
"""

from __future__ import annotations

import math
import operator
from typing import Callable

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray
from ..progress import SILENT, Progress
from .centre import TOLERANCE_M, Reach

_EDGES_AT_ONCE = 2048


def merge_bottom_up(
    edges: IntArray,
    length_m: FloatArray,
    power_w: FloatArray,
    max_long_m: float = math.inf,
    pot_max_w: float = math.inf,
    reach: Reach = Reach.BRANCH_TOTAL,
    progress: Progress = SILENT,
) -> BoolArray:
    """Which `edges`, tried in the given order, end up switched on. They form a forest."""
    limit_m, limit_w = max_long_m + TOLERANCE_M, pot_max_w * (1 + 1e-12)
    forest = _CentredForest(len(power_w), limit_m, reach)
    cluster = list(range(len(power_w)))
    members = [[node] for node in cluster]
    cluster_w, cluster_m = power_w.tolist(), [0.0] * len(cluster)
    # Under the branch total, one of two joined clusters lies wholly in a branch of the centre.
    branch_limit_m = limit_m if reach is Reach.BRANCH_TOTAL else math.inf
    active = np.zeros(len(edges), dtype=bool)
    for start in range(0, len(edges), _EDGES_AT_ONCE):
        progress.step(start / len(edges))
        rows = slice(start, start + _EDGES_AT_ONCE)
        batch = zip(range(start, rows.stop), *edges[rows].T.tolist(), length_m[rows].tolist())
        for index, one, other, line_m in batch:
            large, small = cluster[one], cluster[other]
            if (
                large == small
                or cluster_w[large] + cluster_w[small] > limit_w
                or line_m + min(cluster_m[large], cluster_m[small]) > branch_limit_m
                or (limit_m < math.inf and not forest.try_join(one, other, line_m))
            ):
                continue
            active[index] = True
            if len(members[large]) < len(members[small]):
                large, small = small, large
            for node in members[small]:
                cluster[node] = large
            members[large] += members[small]
            members[small].clear()
            cluster_w[large] += cluster_w[small]
            cluster_m[large] += cluster_m[small] + line_m
    return active


class _CentredForest:
    """Trees that each hang from a node whose reach is within the limit.

    If two joined trees have such a node at all, one lies on the path between their two roots. So a
    join costs a walk along that path, not over both trees.
    """

    def __init__(self, count: int, limit_m: float, reach: Reach) -> None:
        self.limit_m = limit_m
        self.fold: Callable[[float, float], float] = max
        if reach is Reach.BRANCH_TOTAL:
            self.fold = operator.add
        self.neighbours: list[list[int]] = [[] for _ in range(count)]
        self.parent = [NONE] * count
        # The line from each node's parent, and the parent's reach through that line.
        self.line_m = [0.0] * count
        self.reach_m = [0.0] * count

    def try_join(self, one: int, other: int, line_m: float) -> bool:
        near, far = self._climb(one), self._climb(other)
        path = [*near[::-1], *far]
        lines_m = [step[2] for step in near[-2::-1]] + [line_m] + [step[2] for step in far[:-1]]
        fold, limit_m, last = self.fold, self.limit_m, len(lines_m)

        # The reach from each node towards the path's start, then towards its end.
        behind_m = [0.0]
        for at in range(last):
            reach_m = lines_m[at] + fold(path[at][1], behind_m[at])
            if reach_m > limit_m:
                break
            behind_m.append(reach_m)
        ahead_m, root = [0.0], last
        while root > 0:
            reach_m = lines_m[root - 1] + fold(path[root][1], ahead_m[-1])
            # Stopping where the two sides balance keeps later paths short.
            if root < len(behind_m) and reach_m >= behind_m[root]:
                break
            if reach_m > limit_m:
                return False
            ahead_m.append(reach_m)
            root -= 1

        parent, own_line_m, own_reach_m = self.parent, self.line_m, self.reach_m
        for at in range(root):
            node = path[at][0]
            parent[node], own_line_m[node] = path[at + 1][0], lines_m[at]
            own_reach_m[node] = behind_m[at + 1]
        for at in range(root + 1, last + 1):
            node = path[at][0]
            parent[node], own_line_m[node] = path[at - 1][0], lines_m[at - 1]
            own_reach_m[node] = ahead_m[last - at + 1]
        parent[path[root][0]] = NONE
        self.neighbours[one].append(other)
        self.neighbours[other].append(one)
        return True

    def _climb(self, node: int) -> list[tuple[int, float, float]]:
        """From `node` to its root: each node, its reach off that path, and its line upwards."""
        parent, reach_m, fold = self.parent, self.reach_m, self.fold
        steps, below = [], NONE
        while node != NONE:
            above, aside_m = parent[node], 0.0
            for child in self.neighbours[node]:
                if child != above and child != below:
                    aside_m = fold(aside_m, reach_m[child])
            steps.append((node, aside_m, self.line_m[node]))
            below, node = node, above
        return steps
