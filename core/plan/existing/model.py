"""Who has power, and the transformers and LV lines that stand."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import NONE, BoolArray, FloatArray, IntArray
from ...geometry.plane import distance
from ...geometry.segments import SegmentIndex
from ...tree import RadialTree

EXISTING, DENSIFY = "existing", "densify"
"""The option of a consumer who has power, and that of one newly fed by an existing transformer."""
ON_ASSET_M = 1.0
"""A site this near to an existing transformer or LV line can be fed by it."""


def _no_indices() -> IntArray:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True)
class ExistingSupply:
    """Plain arrays. The transformers are the first nodes of a forest, whose edges are LV lines."""

    grid_customers: IntArray = field(default_factory=_no_indices)
    minigrid_customers: IntArray = field(default_factory=_no_indices)
    """The consumers who have power, by index."""
    other_customers_xy: FloatArray = field(default_factory=lambda: np.zeros((0, 2)))
    """Customers of the grid who are no consumer of the study. Each has a household's load."""
    transformer_id: IntArray = field(default_factory=_no_indices)
    kva: FloatArray = field(default_factory=lambda: np.zeros(0))
    spare_kw: FloatArray = field(default_factory=lambda: np.zeros(0))
    """Of each transformer; NaN where it is not known."""
    xy: FloatArray = field(default_factory=lambda: np.zeros((0, 2)))
    parent: IntArray = field(default_factory=_no_indices)
    length_m: FloatArray = field(default_factory=lambda: np.zeros(0))
    is_drawn: BoolArray = field(default_factory=lambda: np.zeros(0, dtype=bool))
    """Of each node. A segment that only closes a gap in the drawing cannot be tapped."""

    @property
    def transformer_xy(self) -> FloatArray:
        return self.xy[: len(self.kva)]

    @cached_property
    def tree(self) -> RadialTree:
        return RadialTree(self.parent)

    @cached_property
    def path_m(self) -> FloatArray:
        """From each node's transformer."""
        return self.tree.sum_upstream(self.length_m)

    @cached_property
    def feeder(self) -> IntArray:
        """Each node's first node after the transformer; a transformer is its own."""
        tree = self.tree
        return tree.feeder

    def has_power(self, consumers: int) -> BoolArray:
        marked = np.zeros(consumers, dtype=bool)
        marked[self.grid_customers] = marked[self.minigrid_customers] = True
        return marked

    def among(self, earlier: IntArray) -> ExistingSupply:
        """For other consumers, each of whom was the `earlier` one; `NONE` for a new one."""
        if not len(self.grid_customers) + len(self.minigrid_customers):
            return self
        return replace(
            self,
            grid_customers=np.flatnonzero(np.isin(earlier, self.grid_customers)),
            minigrid_customers=np.flatnonzero(np.isin(earlier, self.minigrid_customers)),
        )

    def nearest_on_lines(self, xy: FloatArray, usable: BoolArray) -> tuple[IntArray, FloatArray]:
        """The node whose `usable` line is nearest each point, and the closest place on that line.

        With no such line they are `NONE` and infinitely far.
        """
        nodes = np.flatnonzero(self.is_drawn & usable)
        if not len(nodes) or not len(xy):
            return np.full(len(xy), NONE), np.full(xy.shape, np.inf)
        segments = np.stack([self.xy[self.parent[nodes]], self.xy[nodes]], axis=1)
        segment, at_xy = SegmentIndex(segments).nearest(xy)
        return nodes[segment], at_xy

    def node_at(self, site_xy: FloatArray) -> IntArray:
        """The transformer at each site, or else the node whose line it is on, or else `NONE`."""
        node, known = np.full(len(site_xy), NONE), ~np.isnan(site_xy[:, 0])
        if len(self.kva) and known.any():
            xy = site_xy[known]
            gap_m, transformer = cKDTree(self.transformer_xy).query(xy)
            line, at_xy = self.nearest_on_lines(xy, self.is_drawn)
            line = np.where(distance(xy, at_xy) <= ON_ASSET_M, line, NONE)
            node[known] = np.where(gap_m <= ON_ASSET_M, transformer, line)
        return node


NOTHING = ExistingSupply()
