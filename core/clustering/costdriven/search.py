"""Least-cost clustering on estimated costs: the best cut of a hierarchy, then local search."""

from __future__ import annotations

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, renumber
from ...progress import SILENT, Progress
from .agglomeration import agglomerate
from .arcs import Limits, pair_keys
from .descent import descend
from .forest import Nodes
from .groups import GroupCosts, Groups
from .hierarchy import Hierarchy

_BLOCK_CONSUMERS = 8
"""The first moves shift blocks of at most so many consumers, which is quicker."""


def search(
    nodes: Nodes, costs: GroupCosts, limits: Limits, fine: bool = True, progress: Progress = SILENT
) -> IntArray:
    """Label each consumer's group; one that stands alone is a group of one.

    Without `fine`, stop before single consumers are moved.
    """
    hierarchy, sums = agglomerate(nodes, costs, limits, progress.part(0, 0.2))
    label = search_from(hierarchy, sums, nodes, costs, limits, fine, progress.part(0.2, 1))
    return dissolved(nodes, label, costs)


def search_from(
    hierarchy: Hierarchy,
    sums: FloatArray,
    nodes: Nodes,
    costs: GroupCosts,
    limits: Limits,
    fine: bool,
    progress: Progress,
    enough: float = 0.0,
) -> IntArray:
    """`search` from the result of `agglomerate`. Groups that save nothing may remain.

    See `descend` for `enough`.
    """
    cut = hierarchy.best_cut(costs.cost_yr(Groups(sums)))
    block = renumber(pair_keys(hierarchy.label(hierarchy.size <= _BLOCK_CONSUMERS), cut))
    of_block = np.empty(block.max() + 1, dtype=np.int64)
    of_block[block] = cut
    label = descend(nodes.joined(block), of_block, costs, limits, progress.part(0, 0.4), enough)[
        block
    ]
    if fine:
        label = descend(
            nodes, dissolved(nodes, label, costs), costs, limits, progress.part(0.4, 1), enough
        )
    return renumber(label)


def dissolved(nodes: Nodes, label: IntArray, costs: GroupCosts) -> IntArray:
    """Break up the groups that save nothing, so that each of their consumers can move freely."""
    together_yr = costs.cost_yr(Groups(nodes.group_sums(label, nodes.spanning_arcs(label))))
    apart_yr = np.bincount(label, costs.cost_yr(Groups(nodes.sums)))
    return scattered(label, together_yr >= apart_yr * (1 - 1e-9))


def scattered(label: IntArray, loose: BoolArray) -> IntArray:
    """Give each consumer of the `loose` groups a label of its own."""
    return renumber(np.where(loose[label], len(loose) + np.arange(len(label)), label))
