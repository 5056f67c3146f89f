"""A radial tree laid out on the ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..geometry.plane import Plane
from ..tree import RadialTree

SAME_PLACE_M = 1e-4
"""Nodes closer than this need no line between them."""


@dataclass(frozen=True)
class Network:
    """Radial lines. Roots are sources; any other node is the far end of one straight segment."""

    tree: RadialTree
    xy: FloatArray
    length_m: FloatArray
    """Ground length of the segment that feeds each node; zero at roots."""

    @classmethod
    def straight(cls, tree: RadialTree, xy: FloatArray, plane: Plane) -> Network:
        """Join each node to its parent and measure the segments."""
        start_xy = np.where(tree.is_root[:, None], xy, xy.take(tree.parent, axis=0))
        length_m = plane.length_m(start_xy, xy)
        return cls(tree, xy, np.where(length_m < SAME_PLACE_M, 0.0, length_m))

    @property
    def has_line(self) -> BoolArray:
        """The nodes fed by a segment of some length: the rows of a line layer."""
        return self.length_m > 0

    @property
    def segments(self) -> FloatArray:
        """The start and end of each segment that has length, in shape (segments, 2, 2)."""
        nodes = np.flatnonzero(self.has_line)
        return self.xy.take(np.column_stack([self.tree.parent[nodes], nodes]), axis=0)

    def keep(self, kept: BoolArray) -> tuple[Network, IntArray]:
        """The kept nodes, which must include their ancestors, and the old nodes' new indices."""
        tree, new_index = self.tree.keep(kept)
        return Network(tree, self.xy[kept], self.length_m[kept]), new_index
