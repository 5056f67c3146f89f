"""The one tree type behind LV networks, MV networks, power flow and cost allocation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from .arrays import NONE, BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class RadialTree:
    """A forest of rooted trees. Node `i` also stands for the edge from `parent[i]` to it.

    Roots have the parent `NONE`. Nodes may come in any order. The sums take one array pass for
    each doubling of the depth, so deep trees and many trees at once are both fast.
    """

    parent: IntArray

    @classmethod
    def from_edges(cls, count: int, edges: IntArray, roots: IntArray) -> RadialTree:
        """Orient a forest's `edges` away from `roots`. Nodes that none reaches become roots."""
        tails = np.concatenate([edges[:, 0], np.full(len(roots), count)])
        heads = np.concatenate([edges[:, 1], roots])
        ends = (tails.astype(np.int32), heads.astype(np.int32))
        graph = coo_matrix((np.ones(len(tails)), ends), shape=(count + 1, count + 1))
        before = breadth_first_order(graph.tocsr(), count, directed=False)[1][:count]
        return cls(np.where((before < 0) | (before == count), NONE, before).astype(np.int64))

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def is_root(self) -> BoolArray:
        return self.parent == NONE

    @cached_property
    def _jumps(self) -> list[tuple[IntArray, IntArray]]:
        """For 1, 2, 4... steps up: the nodes that have such an ancestor, and that ancestor."""
        jumps: list[tuple[IntArray, IntArray]] = []
        ancestor = self.parent.copy()
        nodes = np.flatnonzero(ancestor != NONE)
        above = ancestor[nodes]
        while len(nodes):
            if len(jumps) > len(self).bit_length():
                raise ValueError("The parents form a loop.")
            jumps.append((nodes, above))
            ancestor[nodes] = above = ancestor[above]
            going = np.flatnonzero(above != NONE)
            nodes, above = nodes[going], above[going]
        return jumps

    def sum_downstream(self, values: FloatArray) -> FloatArray:
        """For each node, the sum over itself and all that it feeds."""
        total = np.array(values, dtype=float)
        for nodes, above in self._jumps:
            total += np.bincount(above, weights=total[nodes], minlength=len(total))
        return total

    def sum_upstream(self, values: FloatArray) -> FloatArray:
        """For each node, the sum over itself and its path to the root."""
        total = np.array(values, dtype=float)
        for nodes, above in self._jumps:
            total[nodes] += total[above]
        return total

    def sum_columns_downstream(self, values: NDArray[Any]) -> NDArray[Any]:
        """`sum_downstream` of each column, real or complex."""
        return _spread(values, self._from_below)

    def sum_columns_upstream(self, values: NDArray[Any]) -> NDArray[Any]:
        """`sum_upstream` of each column, real or complex."""
        return _spread(values, self._from_above)

    @cached_property
    def _from_above(self) -> list[Any]:
        """`_jumps` as matrices with a row for each node and a one at its ancestor."""
        count, matrices = len(self), []
        for nodes, above in self._jumps:
            starts = np.zeros(count + 1, dtype=np.int32)
            starts[nodes + 1] = 1
            entries = (np.ones(len(nodes)), above.astype(np.int32), starts.cumsum(dtype=np.int32))
            matrices.append(csr_matrix(entries, (count, count)))
        return matrices

    @cached_property
    def _from_below(self) -> list[Any]:
        return [matrix.T for matrix in self._from_above]

    def nearest_upstream(self, marked: BoolArray) -> IntArray:
        """For each node, the first marked node from itself up to its root, or `NONE`."""
        # Marked nodes point at themselves, as does an added last node that stands for `NONE`.
        found = np.append(np.where(marked, np.arange(len(self)), self.parent), NONE)
        for _ in range(len(self).bit_length() + 1):
            found, before = found[found], found
            if np.array_equal(found, before):
                break
        if not np.append(marked, True)[found].all():
            raise ValueError("The parents form a loop.")
        return found[:-1]

    @cached_property
    def root(self) -> IntArray:
        """Each node's root."""
        return self.nearest_upstream(self.is_root)

    @cached_property
    def feeder(self) -> IntArray:
        """Each node's feeder head: the node above it that hangs on its root. A root has itself."""
        return self.nearest_upstream(self.is_root | self.is_root[self.parent])

    @cached_property
    def leaves_first(self) -> IntArray:
        """The nodes, each before its parent."""
        return np.argsort(-self.sum_upstream(np.ones(len(self))), kind="stable")

    def keep(self, kept: BoolArray) -> tuple[RadialTree, IntArray]:
        """The tree of the kept nodes, each under its nearest kept ancestor.

        Also returns, for every old node, the new index of its nearest kept node at or above it.
        """
        new_index = np.append(np.cumsum(kept) - 1, NONE)[self.nearest_upstream(kept)]
        return RadialTree(np.append(new_index, NONE)[self.parent[kept]]), new_index


def _spread(values: NDArray[Any], jumps: list[Any]) -> NDArray[Any]:
    total = np.array(values, order="C")
    parts = total.view(float)
    for matrix in jumps:
        parts += matrix @ parts
    return total
