"""The group that holds one run's layers in the project, and their order in it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from ..language import tr

PLAN_FILE = "electriplan/plan_file"
"""The property in which a plan's group keeps its file."""
_PLACED = "electriplan/placed"


def plan_group(root: Any, path: Path) -> Any:
    """The group of a plan file, which is made if there is none."""
    for group in root.findGroups():
        if group.customProperty(PLAN_FILE) == str(path):
            return group
    # A temporary file is named after its output.
    group = root.insertGroup(0, tr("Plan") if path.stem in ("PLAN", "OUTPUT") else path.stem)
    group.setCustomProperty(PLAN_FILE, str(path))
    return group


class Stack:
    """QGIS 3.22 has no `layerSortKey`, and 3.40 reverses it while a layer is selected.

    The layers join the group of `plan_file`, or else a new one of `title`. With neither they stay
    where QGIS put them.
    """

    def __init__(self) -> None:
        self.title = ""
        self.plan_file: Path | None = None
        self._heights: dict[str, int] = {}

    def place(self, layer: Any, height: int) -> None:
        """Move a loaded layer in among those placed before it, the highest on top.

        One that an earlier run placed stays where it is.
        """
        root = QgsProject.instance().layerTreeRoot()
        node = root.findLayer(layer.id())
        if node is None:
            return
        if not node.customProperty(_PLACED):
            node.setCustomProperty(_PLACED, True)
            group = self._group(root, node)
            placed = [
                (at, self._heights[one.layerId()])
                for at, one in enumerate(group.children())
                if hasattr(one, "layerId") and one.layerId() in self._heights
            ]
            if placed or group is not node.parent():
                below_all = placed[-1][0] + 1 if placed else -1
                above_lower = next((at for at, other in placed if other < height), below_all)
                group.insertChildNode(above_lower, node.clone())
                node.parent().removeChildNode(node)
        self._heights[layer.id()] = height

    def _group(self, root: Any, node: Any) -> Any:
        if self.plan_file is not None:
            return plan_group(root, self.plan_file)
        if self._heights:
            return root.findLayer(next(iter(self._heights))).parent()
        return root.insertGroup(0, self.title) if self.title else node.parent()
