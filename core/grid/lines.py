"""New MV lines and the villages that they serve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, ratio, sum_by_label
from ..geometry.plane import Plane
from ..network.radial import Network
from ..tree import RadialTree


@dataclass(frozen=True)
class Extensions:
    """New MV lines, as a network whose roots lie on the existing grid."""

    network: Network
    node: IntArray
    """The node at which each village is served, or `NONE`."""
    penalty: FloatArray | None = None
    """The mean penalty factor along the segment that feeds each node; None on plain ground."""

    @classmethod
    def nothing(cls, villages: int) -> Extensions:
        network = Network(RadialTree(np.empty(0, dtype=np.int64)), np.empty((0, 2)), np.empty(0))
        return cls(network, np.full(villages, NONE))

    @classmethod
    def drawn(
        cls, parent: IntArray, xy: FloatArray, priced_m: FloatArray, node: IntArray, plane: Plane
    ) -> Extensions:
        """Lines from each node's parent, place and priced length, cut back to the served nodes."""
        network = Network.straight(RadialTree(parent), xy, plane)
        return cls.priced_at(network, node, priced_m).serving(node != NONE)

    @classmethod
    def priced_at(cls, network: Network, node: IntArray, priced_m: FloatArray) -> Extensions:
        """The whole network, with the penalties that give its segments these priced lengths."""
        penalty = ratio(priced_m, network.length_m, 1.0)
        is_plain = np.abs(penalty - 1).max(initial=0) <= 1e-8
        return cls(network, node, None if is_plain else penalty)

    @property
    def served(self) -> BoolArray:
        return self.node != NONE

    @property
    def priced_m(self) -> FloatArray:
        """The length on plain ground that would cost as much as each segment."""
        return self.network.length_m * (1.0 if self.penalty is None else self.penalty)

    def at_nodes(self, values: FloatArray) -> FloatArray:
        """Sum the served villages' `values` at each node."""
        return sum_by_label(self.node, values, len(self.network.tree))

    def carried(self, values: FloatArray) -> FloatArray:
        """Sum the villages' `values` over all that each node's segment feeds."""
        return self.network.tree.sum_downstream(self.at_nodes(values))

    def branch_worth(self, values: FloatArray, cost: FloatArray) -> FloatArray:
        """The villages' `values` at each node, plus what each branch below leaves after `cost`.

        The node's own segment is not charged, and a branch that does not pay counts as nothing.
        """
        tree, own = self.network.tree, self.at_nodes(values)
        left = tree.sum_downstream(own - cost)
        # Where every branch below pays, a plain sum is right. The other nodes are taken in turn.
        is_unsure = tree.sum_downstream(1.0 * ((left <= 0) & ~tree.is_root)) > 0
        worth = own + sum_by_label(tree.parent, np.where(is_unsure, 0.0, left), len(tree))
        if not is_unsure.any():
            return worth
        unsure = tree.leaves_first[is_unsure[tree.leaves_first]]
        position = np.full(len(tree) + 1, len(unsure))
        position[unsure] = np.arange(len(unsure))
        sums, parent = [*worth[unsure].tolist(), 0.0], position[tree.parent[unsure]].tolist()
        for at, (above, own_cost) in enumerate(zip(parent, cost[unsure].tolist())):
            if sums[at] > own_cost:
                sums[above] += sums[at] - own_cost
        worth[unsure] = sums[:-1]
        return worth

    def at_villages(self, values: FloatArray) -> FloatArray:
        """Each village's entry of the nodes' `values`; NaN where it is not served."""
        return np.append(values, np.nan)[self.node]

    def serving(self, villages: BoolArray) -> Extensions:
        """The same routes, cut back to what these villages need."""
        kept = self.carried(villages.astype(float)) > 0
        if kept.all() and np.array_equal(villages, self.served):
            return self
        network, new_index = self.network.keep(kept)
        node = np.where(villages, np.append(new_index, NONE)[self.node], NONE)
        return Extensions(network, node, None if self.penalty is None else self.penalty[kept])

    def in_trees_with(self, villages: BoolArray) -> BoolArray:
        """Mask of the villages that share a root with any of these."""
        root = self.network.tree.root
        has_any = np.bincount(root[self.node[villages & self.served]], minlength=len(root)) > 0
        return np.asarray(np.append(has_any[root], False)[self.node])

    def beside(self, other: Extensions) -> Extensions:
        """These lines together with the `other` ones, which serve other villages."""
        first, second = self.network, other.network
        offset = len(first.tree)
        parent = np.where(second.tree.is_root, NONE, second.tree.parent + offset)
        network = Network(
            RadialTree(np.append(first.tree.parent, parent)),
            np.concatenate([first.xy, second.xy]),
            np.append(first.length_m, second.length_m),
        )
        node = np.where(other.served, other.node + offset, self.node)
        if self.penalty is None and other.penalty is None:
            return Extensions(network, node)
        priced_m = np.append(self.priced_m, other.priced_m)
        return Extensions(network, node, ratio(priced_m, network.length_m, 1.0))

    def merged(self, into: IntArray) -> Extensions:
        """The lines with each node replaced by the one that it goes `into`, in the same place."""
        network, kept = self.network, into == np.arange(len(into))
        if kept.all():
            return self
        new_index = np.append((np.cumsum(kept) - 1)[into], NONE)
        xy, held = network.xy.copy(), self.node[self.served]
        xy[into[held]] = network.xy[held]
        tree = RadialTree(new_index[network.tree.parent[kept]])
        penalty = None if self.penalty is None else self.penalty[kept]
        return Extensions(
            Network(tree, xy[kept], network.length_m[kept]), new_index[self.node], penalty
        )

    def tidied(self) -> Extensions:
        """The lines without segments of no length."""
        tree = self.network.tree
        kept = self.network.has_line | tree.is_root
        return self if kept.all() else self.merged(tree.nearest_upstream(kept))
