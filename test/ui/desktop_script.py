"""Runs inside the QGIS desktop: uses the menu and its dialogs, and notes what a user would see."""

import importlib
import json
from unittest.mock import patch

from qgis import utils
from qgis.core import (
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QComboBox, QToolBar

from tools.desktop_tour import Tour
from tools.in_desktop import FOLDER, choose, in_dialog, name_the_file, run, start, wait

PROJECT = QgsProject.instance()
GIVEN = json.loads((FOLDER / "given.json").read_text())


def note(name, seen):
    (FOLDER / f"{name}.json").write_text(json.dumps(seen))


def run_dialog(open_it, values, files=None):
    """Fill in the dialog that `open_it` shows, press Run, wait, and return its log."""

    def use(dialog):
        outputs = {
            name: QgsProcessingOutputLayerDefinition(str(FOLDER / file), PROJECT)
            for name, file in (files or {}).items()
        }
        if values is not None:
            dialog.setParameters({**values, **outputs})
        return run(dialog)

    return in_dialog(open_it, use)


def drawn(layer):
    """How many features each of the layer's styles draws."""
    manager, counts = layer.styleManager(), {}
    shown = manager.currentStyle()
    for style in manager.styles():
        manager.setCurrentStyle(style)
        renderer, context = layer.renderer().clone(), QgsRenderContext()
        renderer.startRender(context, layer.fields())
        counts[style] = sum(renderer.willRenderFeature(one, context) for one in layer.getFeatures())
        renderer.stopRender(context)
    manager.setCurrentStyle(shown)
    return counts


def layers():
    return [
        {
            "name": layer.name(),
            "source": layer.source(),
            "valid": layer.isValid(),
            "count": layer.featureCount(),
            "rows": len(list(layer.getFeatures())),
            "fields": layer.fields().names(),
            "crs": layer.crs().authid(),
            "style": layer.styleManager().currentStyle(),
            "drawn": drawn(layer) if layer.renderer() else {},
        }
        for layer in sorted(PROJECT.mapLayers().values(), key=lambda one: one.name())
        if isinstance(layer, QgsVectorLayer)
    ]


def groups():
    return {
        group.name(): [group.isVisible(), [one.name() for one in group.findLayers()]]
        for group in PROJECT.layerTreeRoot().findGroups()
    }


def tutorial():
    tour = Tour()
    tour.follow()
    seen = {"figures": tour.figures, "controls": sorted(tour.controls), "stages": tour.stages}
    note("tutorial", {**seen, "groups": groups(), "layers": layers()})


def sample():
    """With two of its villages, since the tutorial has planned it whole."""
    module = importlib.import_module("electriplan.core.sample")
    with patch.multiple(module, _VILLAGES=[(0, 0.1, 60), (1, 0.95, 30)], _FARMS=5):
        choose("Load the sample and plan it")
    run = utils.plugins["electriplan"].menu.sample
    wait(lambda: run.is_done)
    before = layers()
    PROJECT.write(str(FOLDER / "sample.qgz"))
    PROJECT.clear()
    PROJECT.read(str(FOLDER / "sample.qgz"))
    seen = {"before": before, "after": layers(), "report": str(run.report)}
    note("sample", {**seen, "temporary": QgsProcessingUtils.tempFolder()})


def plan_twice():
    def plan(values, **more):
        files = {"CONSUMERS": "consumers.gpkg", "SITES": "sites.shp", "CLUSTERS": "c.geojson"}
        run_dialog(lambda: choose("Plan electrification"), {**values, **more}, files)
        return [one for one in layers() if str(FOLDER) in one["source"]]

    first = plan(GIVEN["first"], REPORT=str(FOLDER / "r.html"), REPORT_PDF=str(FOLDER / "r.pdf"))
    (consumers,) = (one for one in PROJECT.mapLayers().values() if "consumers." in one.source())
    consumers.styleManager().setCurrentStyle("LCOE")
    note("plans", {"first": first, "second": plan(GIVEN["second"])})


def edit_a_plan():
    """Open a plan file, edit it with the toolbar and by hand, and re-cost it."""
    given, iface = GIVEN["edit"], utils.iface

    def select(title, expression):
        (layer,) = PROJECT.mapLayersByName(title)
        iface.setActiveLayer(layer)
        layer.selectByExpression(expression)
        return layer

    def press(title):
        (action,) = (one for one in toolbar.actions() if one.text().startswith(title))
        toolbar.widgetForAction(action).click()

    toolbar = iface.mainWindow().findChild(QToolBar, "ElectriplanToolbar")
    press("Merge")
    said = iface.messageBar().currentItem().text()
    name_the_file(given["path"])
    press("Open")
    select("Clusters", "cluster_id IN ({}, {})".format(*given["merged"]))
    press("Merge")
    select("Sites", f"cluster_id = {given['forced']}")
    supplies = utils.plugins["electriplan"].menu.tools.supplies
    supplies.popup(toolbar.pos())
    next(one for one in supplies.actions() if one.text() == "Mini-grid, diesel").trigger()
    supplies.close()
    consumers = select("Consumers", "cons_id = 1")
    press("Make")
    form = iface.getFeatureForm(consumers, consumers.getFeature(2))
    form.show()
    lists = (one for one in form.findChildren(QComboBox) if one.isVisible())
    (classes,) = (one for one in lists if one.findText("school") >= 0)
    classes.setCurrentIndex(classes.findText("tier3"))
    form.accept()
    log = run_dialog(lambda: press("Save"), None)
    seen = {"said": said, "log": log, "active": iface.activeLayer().source()}
    note("edit", {**seen, "groups": groups(), "layers": layers()})


def models():
    seen = {}
    for title, values in GIVEN["models"].items():
        PROJECT.clear()
        choose(title)
        designer = utils.plugins["electriplan"].menu.modeler
        log = run_dialog(designer.findChild(QAction, "mActionRun").trigger, values)
        seen[title] = {"log": log, "layers": layers(), "groups": groups()}
        designer.hide()
    note("models", seen)


def editor():
    choose("Edit a scenario")
    window, seen = utils.plugins["electriplan"].menu.editor, {}
    field = window.form.inputs[GIVEN["setting"]]
    for locale, text in GIVEN["typed"]:
        QLocale.setDefault(QLocale(locale))
        field.selectAll()
        QTest.keyClicks(field, text)
        seen[f"{locale} {text}"] = [
            field.value(),
            window.save_button.isEnabled(),
            window.status.text(),
        ]
    note("editor", seen)


def script():
    for step in (tutorial, sample, plan_twice, edit_a_plan, models, editor):
        step()
        PROJECT.clear()


start(script)
