"""New MV lines and the villages that they serve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, sum_by_label
from ..network import Network
from ..tree import RadialTree


@dataclass(frozen=True)
class Extensions:
    """A network whose roots lie on the existing grid."""

    network: Network
    node: IntArray
    """The node at which each village is served, or `NONE`."""
    penalty: FloatArray | None = None
    """The mean penalty factor along the segment that feeds each node; None on plain ground."""

    @classmethod
    def nothing(cls, villages: int) -> Extensions:
        network = Network(RadialTree(np.empty(0, dtype=np.int64)), np.empty((0, 2)), np.empty(0))
        return cls(network, np.full(villages, NONE))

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

    def at_villages(self, values: FloatArray) -> FloatArray:
        """Each village's entry of the nodes' `values`; NaN where it is not served."""
        return np.append(values, np.nan)[self.node]

    def serving(self, villages: BoolArray) -> Extensions:
        """The same routes, cut back to what these villages need."""
        kept = self.carried(villages.astype(float)) > 0
        network, new_index = self.network.keep(kept)
        node = np.where(villages, np.append(new_index, NONE)[self.node], NONE)
        return Extensions(network, node, None if self.penalty is None else self.penalty[kept])
