"""Released functions of the grid stage that are now a property of the tree."""

from __future__ import annotations

from ..core.arrays import IntArray
from ..core.tree import RadialTree


def feeders(tree: RadialTree) -> IntArray:
    """`RadialTree.feeder`."""
    return tree.feeder
