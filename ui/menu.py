"""The plugin's entries under Plugins > Electriplan."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction

from ..algorithms.language import tr
from ..algorithms.manual import page_url
from ..algorithms.provider import ICON
from ..core.resources import RESOURCES
from .plan_tools import PlanTools

if TYPE_CHECKING:
    from .editor import ScenarioEditor
    from .sample import SampleRun

_TITLE = "&Electriplan"


class Menu:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.editor: ScenarioEditor | None = None
        self.sample: SampleRun | None = None
        self.modeler: Any = None
        self.actions = []
        for title, slot in (
            (tr("Plan electrification…"), self._open_plan),
            (tr("Edit a scenario…"), self._open_editor),
            (tr("Load the sample and plan it"), self._run_sample),
            (tr("Model: buffering to grid routing"), self._opener("buffering_to_grid_routing")),
            (tr("Model: sensitive areas to LCOE"), self._opener("sensitive_areas_to_lcoe")),
            (tr("Model: GISEle's chain"), self._opener("gisele_chain")),
            *([(tr("Manual"), self._open_manual)] if page_url() else []),
        ):
            action = QAction(QIcon(ICON), title, iface.mainWindow())
            action.triggered.connect(slot)
            iface.addPluginToMenu(_TITLE, action)
            self.actions.append(action)
        self.tools = PlanTools(iface)
        for action in self.tools.actions:
            iface.addPluginToMenu(_TITLE, action)
            self.actions.append(action)

    def remove(self) -> None:
        for action in self.actions:
            self.iface.removePluginMenu(_TITLE, action)
            action.deleteLater()
        self.tools.remove()
        if self.sample is not None:
            self.sample.feedback.cancel()

    def _open_plan(self) -> None:
        import processing

        processing.execAlgorithmDialog("electriplan:plan")

    def _open_manual(self) -> None:
        QDesktopServices.openUrl(QUrl(page_url()))

    def _open_editor(self) -> None:
        from .editor import ScenarioEditor

        if self.editor is None or not self.editor.isVisible():
            self.editor = ScenarioEditor(self.iface.mainWindow())
        self.editor.show()
        self.editor.raise_()

    def _opener(self, name: str) -> Callable[[], None]:
        def open_model() -> None:
            from processing.modeler.ModelerDialog import ModelerDialog

            model = QgsProcessingModelAlgorithm()
            model.fromFile(str(RESOURCES / "models" / f"{name}.model3"))
            # QGIS's dialog crashes on an algorithm that has no provider.
            model.setProvider(QgsApplication.processingRegistry().providerById("model"))
            self.modeler = ModelerDialog.create(model)
            self.modeler.show()

        return open_model

    def _run_sample(self) -> None:
        from .sample import SampleRun

        if self.sample is None or self.sample.is_done:
            self.sample = SampleRun(self.iface)
