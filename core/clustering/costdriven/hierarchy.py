"""A hierarchy of clusters, and its cheapest cut.

Ciller, Lumbreras and González-García, enhanced off-grid clustering, section 4.3 and appendix B.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray, expand, inverse_order, renumber
from ...tree import RadialTree


@dataclass(frozen=True)
class Hierarchy:
    """Nodes below `leaves` are consumers; merge `k` joins two nodes into node `leaves + k`."""

    leaves: int
    merges: IntArray

    def __len__(self) -> int:
        return self.leaves + len(self.merges)

    @cached_property
    def tree(self) -> RadialTree:
        parent = np.full(len(self), NONE)
        parent[self.merges] = np.arange(self.leaves, len(self))[:, None]
        return RadialTree(parent)

    def total(self, values: FloatArray) -> FloatArray:
        """Sum the consumers' `values` in each node."""
        return self.tree.sum_downstream(np.append(values, np.zeros(len(self.merges))))

    @cached_property
    def size(self) -> IntArray:
        return self.total(np.ones(self.leaves)).astype(np.int64)

    def members(self, nodes: IntArray) -> tuple[IntArray, IntArray]:
        """The consumers of all `nodes` in one array, and the index in `nodes` of each entry."""
        start, order = self._runs
        group, place = expand(self.size[nodes])
        return order[start[nodes][group] + place], group

    @cached_property
    def _runs(self) -> tuple[IntArray, IntArray]:
        start = run_starts(self.tree, self.size, np.zeros(len(self), dtype=np.int64))
        return start, inverse_order(start[: self.leaves])

    def first(self, merges: int) -> Hierarchy:
        """The hierarchy as it stood after so many merges."""
        return Hierarchy(self.leaves, self.merges[:merges])

    def label(self, chosen: BoolArray | None = None) -> IntArray:
        """Group the consumers by their highest chosen node, or by their root."""
        if chosen is None:
            return renumber(self.tree.root[: self.leaves])
        chosen = chosen | (np.arange(len(self)) < self.leaves)
        highest = chosen & (self.tree.sum_upstream(chosen.astype(float)) == 1)
        return renumber(self.tree.nearest_upstream(highest)[: self.leaves])

    def layers(self, every: int) -> IntArray:
        """The merge counts at which a layer is stored: each `every`, from none to all."""
        return np.append(np.arange(0, len(self.merges), every), len(self.merges))

    def stored(self, layers: IntArray) -> BoolArray:
        """Mask of the nodes that are a cluster in one of the `layers`."""
        born, gone = self._spans(layers)
        return np.asarray(born < gone)

    def layer_totals(self, layers: IntArray, values: FloatArray) -> FloatArray:
        """Sum the nodes' `values` over the clusters of each layer."""
        born, gone = self._spans(layers)
        held, count = np.where(born < gone, values, 0.0), len(layers) + 1
        return np.cumsum(np.bincount(born, held, count) - np.bincount(gone, held, count))[:-1]

    def _spans(self, layers: IntArray) -> tuple[IntArray, IntArray]:
        """For each node, the first layer from its birth, and the first without it."""
        born = np.searchsorted(layers, np.arange(len(self)) - self.leaves + 1)
        return born, np.append(born, len(layers))[self.tree.parent]

    def best_cut(self, cost: FloatArray) -> IntArray:
        """The labels of the cheapest set of nodes that holds each consumer once.

        A node of infinite `cost` is never taken. A tie goes to the larger cluster.
        """
        best, chosen = cost.tolist(), [True] * len(self)
        for node, (one, other) in enumerate(self.merges.tolist(), self.leaves):
            apart = best[one] + best[other]
            # Stand-alone systems cost the same together as apart, but for rounding.
            if apart < best[node] * (1 - 1e-9):
                best[node], chosen[node] = apart, False
        return self.label(np.array(chosen))


def run_starts(tree: RadialTree, size: IntArray, own: IntArray) -> IntArray:
    """Each node's start in an ordering that keeps every subtree contiguous.

    A node's run has `size` places: `own` for itself, then its children's runs.
    """
    order = np.argsort(tree.parent, kind="stable")
    parent, before = tree.parent[order], np.cumsum(size[order]) - size[order]
    offset = np.empty(len(tree))
    offset[order] = before - before[np.searchsorted(parent, parent)] + np.append(own, 0)[parent]
    return tree.sum_upstream(offset).astype(np.int64)
