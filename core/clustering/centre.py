"""The centre of a tree and its reach, MaxLongC, in one pass.

Torres-Pérez et al. (2024), algorithms A.1 to A.3, doi:10.1016/j.engappai.2024.109249.
"""

from __future__ import annotations

from enum import Enum

Links = list[list[tuple[int, float]]]
"""For each node, its neighbours in the forest and the length of the line to each."""

TOLERANCE_M = 1e-6
"""Lengths this close are equal: sums in another order differ by rounding."""


class Reach(Enum):
    """The two readings of MaxLongC."""

    BRANCH_TOTAL = "branch_total"
    LONGEST_PATH = "longest_path"


def _walk(links: Links, start: int) -> list[tuple[int, int, float]]:
    """Every node of the tree that holds `start`, with its parent and the line from it."""
    steps = [(start, -1, 0.0)]
    for node, parent, _ in steps:
        for other, length_m in links[node]:
            if other != parent:
                steps.append((other, node, length_m))
    return steps


def find_centre(links: Links, start: int, reach: Reach) -> tuple[int, float]:
    """The node of least reach in the tree that holds `start`, and that reach in metres.

    Ties go to the node with most lines, as in the paper, then to the lowest index.
    """
    steps = _walk(links, start)
    reach_m = _heaviest_branch(steps) if reach is Reach.BRANCH_TOTAL else _longest_path(steps)
    least_m = min(reach_m.values())
    tied = [node for node, value_m in reach_m.items() if value_m <= least_m + TOLERANCE_M]
    centre = min(tied, key=lambda node: (-len(links[node]), node))
    return centre, reach_m[centre]


def _heaviest_branch(steps: list[tuple[int, int, float]]) -> dict[int, float]:
    total_m = sum(length_m for _, _, length_m in steps)
    below_m: dict[int, float] = {}
    heaviest_m: dict[int, float] = {}
    for node, parent, length_m in reversed(steps):
        own_m = below_m.get(node, 0.0)
        heaviest_m[node] = max(heaviest_m.get(node, 0.0), total_m - own_m)
        if parent >= 0:
            below_m[parent] = below_m.get(parent, 0.0) + own_m + length_m
            heaviest_m[parent] = max(heaviest_m.get(parent, 0.0), own_m + length_m)
    return heaviest_m


def _longest_path(steps: list[tuple[int, int, float]]) -> dict[int, float]:
    # The two longest paths that leave each node by different lines.
    first_m = {node: 0.0 for node, _, _ in steps}
    second_m = dict(first_m)

    def offer(node: int, path_m: float) -> None:
        if path_m > first_m[node]:
            first_m[node], second_m[node] = path_m, first_m[node]
        elif path_m > second_m[node]:
            second_m[node] = path_m

    for node, parent, length_m in steps[:0:-1]:
        offer(parent, first_m[node] + length_m)
    for node, parent, length_m in steps[1:]:
        comes_through_here = first_m[node] + length_m == first_m[parent]
        offer(node, length_m + (second_m if comes_through_here else first_m)[parent])
    return first_m
