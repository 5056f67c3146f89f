"""What a new user does, as a script that the QGIS desktop runs: see `tools.screenshots`."""

import os
import time
import traceback
from pathlib import Path
from typing import Any, Callable

import pyplugin_installer
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QAction, QDockWidget, QTreeView

IMAGES = Path(os.environ["ELECTRIPLAN_IMAGES"])


def wait(is_done: Callable[[], Any], most_s: float = 240.0) -> None:
    end_s = time.monotonic() + most_s
    while not is_done():
        if time.monotonic() > end_s:
            raise TimeoutError("QGIS did not get there in time.")
        QgsApplication.processEvents()
        time.sleep(0.02)


def shoot(widget: Any, name: str) -> None:
    settled_s = time.monotonic() + 1.5
    wait(lambda: time.monotonic() > settled_s and not utils.iface.mapCanvas().isDrawing())
    widget.grab().save(str(IMAGES / f"{name}.png"))


def tour() -> None:
    import processing

    iface, project = utils.iface, QgsProject.instance()
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1400, 900)
    pyplugin_installer.instance().installFromZipFile(os.environ["ELECTRIPLAN_ZIP"])
    menu = utils.plugins["electriplan"].menu
    window.findChild(QDockWidget, "Browser").hide()
    toolbox = window.findChild(QDockWidget, "ProcessingToolbox")
    toolbox.show()
    toolbox.searchBox.setText("electriplan")
    toolbox.findChild(QTreeView).expandAll()
    iface.messageBar().clearWidgets()

    menu.actions[2].trigger()
    wait(lambda: menu.sample.is_done)
    shoot(window, "sample")
    iface.messageBar().clearWidgets()

    layers = menu.sample.layers
    project.removeMapLayers([key for key in project.mapLayers() if "synthetic" not in key])
    iface.setActiveLayer(layers["grid"])
    given = {"BUILDINGS": "buildings", "GRID": "grid", "BARRIERS": "river"}
    parameters = {name: layers[layer].id() for name, layer in given.items()}
    dialog = processing.createAlgorithmDialog(
        "electriplan:plan", {**parameters, "POWER_FIELD": "demand_w"}
    )
    dialog.resize(1000, 780)
    dialog.show()
    shoot(dialog, "dialog")
    dialog.runButton().click()
    wait(lambda: dialog.wasExecuted() and project.mapLayersByName("LV lines"))
    dialog.hide()
    utils.plugins["processing"].resultsDock.hide()
    project.layerTreeRoot().findLayer(layers["buildings"]).setItemVisibilityChecked(False)
    sites = project.mapLayersByName("Sites")[0].getFeatures()
    site = next(one for one in sites if one["mode"] == "grid")
    iface.mapCanvas().setCenter(site.geometry().asPoint())
    iface.mapCanvas().zoomByFactor(0.08)
    shoot(window, "village")

    menu.actions[1].trigger()
    menu.editor.form.inputs["lv.om_pct"].setText("3")
    menu.editor.form.turn_to("lv")
    shoot(menu.editor, "editor")

    menu.actions[-1].trigger()
    menu.modeler.setGeometry(0, 0, 1400, 900)
    for dock in menu.modeler.findChildren(QDockWidget):
        dock.hide()
    wait(lambda: menu.modeler.view().width() > 1300)
    menu.modeler.findChild(QAction, "mActionZoomToItems").trigger()
    shoot(menu.modeler, "model")


def main() -> None:
    try:
        tour()
    except Exception:
        os.write(2, traceback.format_exc().encode())
        os._exit(1)
    # A plain quit would ask about the unsaved project.
    os._exit(0)


QTimer.singleShot(1000, main)
