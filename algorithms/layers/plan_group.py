"""A plan file's layers in the open project, as one group."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayerStyle,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from ...core.errors import InputError
from ...core.planfile.reading import read_plan_file
from .destinations import Location, layer_location
from .plan_looks import PlanLook, is_listed, layer_titles
from .stack import plan_group
from .styles import join_plan_when_loaded

# QGIS silently skips a post-processor that Python no longer holds.
_waiting: set[_Grouper] = set()


def open_plan(path: Path, project: Any) -> list[Any]:
    """Add a plan file's layers with its own styles, or with ours if it was written without."""
    file, layers = read_plan_file(path), []
    for name, title in layer_titles().items():
        layer = QgsVectorLayer(Location(path, name).uri, title, "ogr")
        if not layer.isValid() or not is_listed(name, layer.featureCount()):
            continue
        if not _wear_stored_styles(layer):
            # A mistyped value must not keep the planner from opening the file to mend it.
            with suppress(InputError):
                PlanLook(name, file.table(name), file.scenario).apply(layer)
        project.addMapLayer(layer, False)
        _put_in_group(project, layer, path, name)
        layers.append(layer)
    return layers


def load_when_done(context: Any, path: Path, looks: Mapping[str, PlanLook]) -> None:
    """Have the dialog load these layers, as it does other outputs. A script loads nothing."""
    if context.project() is None:
        return
    join_plan_when_loaded(context, path)
    for name, look in looks.items():
        details = QgsProcessingContext.LayerDetails(
            layer_titles()[name], context.project(), "", QgsProcessingUtils.LayerHint.Vector
        )
        details.forceName = True
        context.addLayerToLoadOnCompletion(Location(path, name).uri, details)
        grouper = _Grouper(path, look)
        _waiting.add(grouper)
        context.layerToLoadOnCompletionDetails(Location(path, name).uri).setPostProcessor(grouper)


class _Grouper(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, path: Path, look: PlanLook) -> None:
        super().__init__()
        self.path, self.look = path, look

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self.look.apply(layer)
        _put_in_group(context.project() or QgsProject.instance(), layer, self.path, self.look.name)
        _waiting.discard(self)


def _put_in_group(project: Any, layer: Any, path: Path, name: str) -> None:
    root, order = project.layerTreeRoot(), list(layer_titles())
    old, group = root.findLayer(layer.id()), plan_group(root, path)
    above = 0
    for at, child in enumerate(group.children()):
        place = layer_location(child.layer()) if hasattr(child, "layer") and child.layer() else None
        if place is not None and place.table in order[: order.index(name)]:
            above = at + 1
    node = group.insertLayer(above, layer)
    # In a file whose stored style shows poles at every scale, they would hide the lines.
    node.setItemVisibilityChecked(name != "poles" or layer.hasScaleBasedVisibility())
    node.setExpanded(name == "consumers")
    if old is not None:
        old.parent().removeChildNode(old)


def _wear_stored_styles(layer: Any) -> bool:
    """QGIS has loaded the first of the file's styles; this adds the others, if there are any."""
    count, keys, names = layer.listStylesInDatabase()[:3]
    manager = layer.styleManager()
    for at, (key, name) in enumerate(zip(keys[: max(count, 0)], names)):
        style = QgsMapLayerStyle(layer.getStyleFromDatabase(key)[0])
        manager.addStyle(name, style)
        if at == 0 and name != (unnamed := manager.currentStyle()):
            manager.setCurrentStyle(name)
            manager.removeStyle(unnamed)
        elif at == 0:
            # Opening a layer resets the temporal settings of the style that it loads.
            style.writeToLayer(layer)
    return bool(count > 0)
