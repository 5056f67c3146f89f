"""The toolbar that opens a plan file, makes the common edits on selected features, and re-costs."""

from __future__ import annotations

import html
import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsApplication, QgsFeatureRequest, QgsProject
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QMenu, QToolButton

from ..algorithms.language import tr
from ..algorithms.layers.destinations import Location, layer_location
from ..algorithms.layers.stack import PLAN_FILE
from ..algorithms.parameters import PLAN_FILES
from ..core.errors import ElectriplanError, InputError
from ..core.wording import some

if TYPE_CHECKING:
    from ..core.planfile.reading import PlanFile

_TITLE = "Electriplan"


class PlanTools:
    """Each tool works on the plan of the active layer. Edits can be undone until they are saved."""

    def __init__(self, iface: Any) -> None:
        self.iface, self.toolbar = iface, iface.addToolBar(_TITLE)
        self.toolbar.setObjectName("ElectriplanToolbar")
        self.actions = []
        for icon, title, tool in (
            ("mActionAddGeoPackageLayer", tr("Open a plan file…"), self._open),
            ("mActionMergeFeatures", tr("Merge the selected clusters"), self._merge),
            ("mActionSplitParts", tr("Make the selection stand-alone"), self._make_stand_alone),
            ("locked", tr("Force a supply on the selected clusters"), None),
            ("mActionCalculateField", tr("Save the edits and re-cost…"), self._recost),
        ):
            action = QAction(QgsApplication.getThemeIcon(f"/{icon}.svg"), title, self.toolbar)
            self.toolbar.addAction(action)
            self.actions.append(action)
            if tool is None:
                self.supplies = QMenu(self.toolbar)
                self.supplies.aboutToShow.connect(partial(self._try, self._list_supplies))
                action.setMenu(self.supplies)
                button = self.toolbar.widgetForAction(action)
                button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            else:
                action.triggered.connect(partial(self._try, tool))

    def remove(self) -> None:
        self.iface.mainWindow().removeToolBar(self.toolbar)
        self.toolbar.deleteLater()

    def _try(self, tool: Callable[[], str | None], *_: Any) -> None:
        """Run a tool, and show what it says or why it cannot work."""
        bar = self.iface.messageBar()
        try:
            if said := tool():
                bar.pushInfo(_TITLE, html.escape(said, quote=False))
        except ElectriplanError as error:
            bar.pushWarning(_TITLE, html.escape(str(error), quote=False))

    def _open(self) -> None:
        from ..algorithms.layers.plan_group import open_plan

        window, project = self.iface.mainWindow(), QgsProject.instance()
        if name := QFileDialog.getOpenFileName(window, tr("Open a plan file…"), "", PLAN_FILES)[0]:
            for layer in open_plan(Path(name), project):
                if _table(layer) == "consumers":
                    self.iface.setActiveLayer(layer)
                    self.iface.zoomToActiveLayer()

    def _merge(self) -> str:
        """Into the largest. Selected consumers who are stand-alone join it too."""
        consumers, ids = self._layer("consumers"), self._selected_clusters()
        listed = ", ".join(map(str, ids))
        # A cluster that was costed but not built shows only in cand_id.
        unbuilt = f"cluster_id IS NULL AND mode = 'standalone' AND cand_id IN ({listed})"
        members = list(_features(consumers, f"cluster_id IN ({listed}) OR ({unbuilt})"))
        chosen = consumers.selectedFeatureIds() if self.iface.activeLayer() is consumers else []
        rows = {*(one.id() for one in members), *chosen}
        if len(ids) < 2 and len(rows) == len(members):
            raise InputError(
                tr("Select two or more clusters, or consumers of a cluster and some to join it.")
            )
        sizes = Counter(one["cluster_id"] or one["cand_id"] for one in members)
        target = max(ids, key=lambda one: sizes[one])
        _set(consumers, rows, "cluster_id", target, tr("Merge the selected clusters"))
        clusters = self._layer("clusters")
        barred = _features(clusters, f"cluster_id = {target} AND force NOT LIKE '%grid%'")
        _set(
            clusters, [one.id() for one in barred], "force", None, tr("Merge the selected clusters")
        )
        return _to_recost(tr("Cluster {} now has {} consumers.").format(target, len(rows)))

    def _make_stand_alone(self) -> str:
        consumers = self._layer("consumers")
        if self.iface.activeLayer() is not consumers:
            return self._force("standalone")
        if not (rows := consumers.selectedFeatureIds()):
            raise InputError(tr("Select some consumers or clusters of a plan first."))
        _set(consumers, rows, "cluster_id", None, tr("Make the selection stand-alone"))
        return _to_recost(tr("{} consumers are now stand-alone.").format(len(rows)))

    def _list_supplies(self) -> None:
        from ..algorithms.layers.plan_looks import force_titles

        self.supplies.clear()
        for name, title in force_titles(self._file().scenario):
            force = partial(self._force, name)
            self.supplies.addAction(title).triggered.connect(partial(self._try, force))

    def _force(self, supply: str) -> str:
        from ..algorithms.layers.plan_looks import force_titles

        clusters, ids = self._layer("clusters"), self._selected_clusters()
        found = list(_features(clusters, f"cluster_id IN ({', '.join(map(str, ids))})"))
        if new := sorted(set(ids) - {one["cluster_id"] for one in found}):
            raise InputError(tr("Re-cost first: these clusters are new: {}.").format(some(new)))
        rows, title = [one.id() for one in found], dict(force_titles(self._file().scenario))[supply]
        _set(clusters, rows, "force", supply or None, tr("Force a supply on the selected clusters"))
        return _to_recost(tr("The supply of clusters {}: {}.").format(some(ids), title))

    def _recost(self) -> None:
        import processing

        from ..algorithms.layers.loaded import layers_at

        path, project = self._file().path, QgsProject.instance()
        for layer in layers_at(project, Location(path)):
            if layer.isEditable() and not layer.commitChanges():
                errors = " ".join(layer.commitErrors())
                raise InputError(tr("Layer '{}' cannot be saved: {}").format(layer.name(), errors))
        stem = re.sub(r"-edit\d+$", "", path.stem)
        names = (path.with_name(f"{stem}-edit{number}.gpkg") for number in count(1))
        given = {"PLAN": str(path), "OUTPUT": str(next(one for one in names if not one.exists()))}
        node = project.layerTreeRoot().findLayer(self.iface.activeLayer().id())
        edited = _table(self.iface.activeLayer())
        results = processing.execAlgorithmDialog("electriplan:recost", given)
        if not (results and results.get("OUTPUT")):
            return
        # The next edit is meant for the new plan, and not for the one that is hidden.
        for layer in layers_at(project, Location(Path(results["OUTPUT"]))):
            if _table(layer) == edited:
                self.iface.setActiveLayer(layer)
        if node and node.parent().customProperty(PLAN_FILE):
            node.parent().setItemVisibilityChecked(False)
            node.parent().setExpanded(False)

    def _file(self) -> PlanFile:
        from ..core.planfile.reading import read_plan_file

        active = self.iface.activeLayer()
        place = layer_location(active) if active else None
        if place is None or place.path.suffix.lower() != ".gpkg":
            raise InputError(tr("Click a layer of a plan file in the Layers panel first."))
        return read_plan_file(place.path)

    def _layer(self, name: str) -> Any:
        """The layer of this name in the active layer's plan."""
        from ..algorithms.layers.loaded import layers_at

        found = layers_at(QgsProject.instance(), Location(self._file().path, name))
        found = [layer for layer in found if _table(layer) == name]
        if not found:
            raise InputError(tr("Add the plan file's layer '{}' to the project.").format(name))
        active = self.iface.activeLayer()
        return active if active in found else found[0]

    def _selected_clusters(self) -> list[int]:
        active = self.iface.activeLayer()
        has_ids = active.fields().lookupField("cluster_id") >= 0
        values = (one["cluster_id"] for one in (active.getSelectedFeatures() if has_ids else ()))
        if not (ids := sorted({value for value in values if type(value) is int})):
            raise InputError(tr("Select some consumers or clusters of a plan first."))
        return ids


def _table(layer: Any) -> str:
    place = layer_location(layer)
    return place.table if place else ""


def _features(layer: Any, expression: str) -> Iterable[Any]:
    return iter(layer.getFeatures(QgsFeatureRequest().setFilterExpression(expression)))


def _set(layer: Any, rows: Collection[int], field: str, value: Any, title: str) -> None:
    """As one step of the layer's undo history."""
    if not rows:
        return
    place = layer.fields().lookupField(field)
    if place < 0 or not (layer.isEditable() or layer.startEditing()):
        raise InputError(
            tr("Field '{}' of layer '{}' cannot be edited.").format(field, layer.name())
        )
    layer.beginEditCommand(title)
    for row in rows:
        layer.changeAttributeValue(row, place, value)
    layer.endEditCommand()
    layer.triggerRepaint()


def _to_recost(done: str) -> str:
    return f"{done} {tr('Re-cost the plan to see the result.')}"
