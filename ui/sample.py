"""Loading the synthetic sample, and planning it in the background."""

from __future__ import annotations

import html
from itertools import count
from pathlib import Path
from typing import Any

from processing.gui.Postprocessing import handleAlgorithmResults
from qgis.core import (
    QgsApplication,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton

from ..algorithms.language import tr
from ..algorithms.layers.renderers import dot
from ..core.sample import write_sample

_LINE_STYLES = {
    "roads": {"color": "#c9bfae", "width": "0.6"},
    "river": {"color": "#a5d5f2", "width": "1.2"},
    "grid": {"color": "#555555", "width": "0.8", "line_style": "dash"},
}
_WARD_STYLE = {"style": "no", "outline_color": "#bbbbbb", "outline_style": "dot"}


def _new_folder() -> Path:
    """In the user's profile and never used again, so that a saved project keeps its layers."""
    samples = Path(QgsApplication.qgisSettingsDirPath(), "electriplan")
    return next(one for n in count(1) if not (one := samples / f"sample-{n}").exists())


def load_sample(iface: Any) -> dict[str, Any]:
    """Write the sample to a new folder and show it. Returns its layers by name."""
    paths, project = write_sample(_new_folder()), QgsProject.instance()
    layers = {name: QgsVectorLayer(str(path), path.stem) for name, path in paths.items()}
    for name in ("wards", *_LINE_STYLES, "buildings"):
        if name in _LINE_STYLES:
            symbol = QgsLineSymbol.createSimple(_LINE_STYLES[name])
        else:
            symbol = QgsFillSymbol.createSimple(_WARD_STYLE) if name == "wards" else dot("#999999")
        layers[name].renderer().setSymbol(symbol)
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(layers[name], False))
    iface.setActiveLayer(layers["buildings"])
    iface.zoomToActiveLayer()
    return layers


class SampleRun:
    def __init__(self, iface: Any) -> None:
        self.iface, self.is_done = iface, False
        self.layers, project = load_sample(iface), QgsProject.instance()
        folder = Path(self.layers["buildings"].source()).parent
        self.report = folder / "report.html"
        parameters = {
            "BUILDINGS": self.layers["buildings"].source(),
            "POWER_FIELD": "demand_w",
            "GRID": self.layers["grid"].source(),
            "BARRIERS": self.layers["river"].source(),
            "AREAS": self.layers["wards"].source(),
            "REPORT": str(self.report),
            "PLAN": str(folder / "sample_plan.gpkg"),
        }
        # The task holds none of these, so they must outlive it here.
        self.algorithm = QgsApplication.processingRegistry().algorithmById("electriplan:plan")
        self.context, self.feedback = QgsProcessingContext(), QgsProcessingFeedback()
        self.context.setProject(project)
        self.task = QgsProcessingAlgRunnerTask(
            self.algorithm, parameters, self.context, self.feedback
        )
        self.task.executed.connect(self._show)
        QgsApplication.taskManager().addTask(self.task)

    def _show(self, succeeded: bool, _results: dict[str, Any]) -> None:
        self.is_done, bar = True, self.iface.messageBar()
        if not succeeded:
            bar.pushWarning("Electriplan", html.escape(self.feedback.textLog()[-300:]))
            return
        handleAlgorithmResults(self.algorithm, self.context, feedback=self.feedback)
        message = bar.createMessage("Electriplan", tr("The synthetic sample is planned."))
        button = QPushButton(tr("Open the report"))
        button.clicked.connect(
            lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.report)))
        )
        message.layout().addWidget(button)
        # After QGIS's own note that the task is complete, which would hide this one.
        QTimer.singleShot(0, lambda: bar.pushWidget(message))
