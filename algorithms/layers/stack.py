"""The order of one run's layers in the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject


class Stack:
    """QGIS 3.22 has no `layerSortKey`, and 3.40 reverses it while a layer is selected."""

    def __init__(self) -> None:
        self._heights: dict[str, int] = {}

    def place(self, layer: Any, height: int) -> None:
        """Move a loaded layer in among those placed before it, the highest on top."""
        node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
        if node is None:
            return
        group = node.parent()
        placed = [
            (at, self._heights[one.layerId()])
            for at, one in enumerate(group.children())
            if hasattr(one, "layerId") and one.layerId() in self._heights
        ]
        self._heights[layer.id()] = height
        if placed:
            above_lower = next((at for at, other in placed if other < height), placed[-1][0] + 1)
            group.insertChildNode(above_lower, node.clone())
            group.removeChildNode(node)
