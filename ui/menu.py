"""The plugin's entries under Plugins > Electriplan."""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction

from ..algorithms.base import dialog_makers
from ..algorithms.language import tr
from ..algorithms.manual import page_url
from ..algorithms.provider import ICON
from ..core.resources import RESOURCES
from ..core.text.language import noted
from .plan_tools import PlanTools

if TYPE_CHECKING:
    from .editor import ScenarioEditor
    from .sample import SampleRun

_TITLE = "&Electriplan"
_MODELS = {
    "buffering_to_grid_routing": noted("Model: buffering to grid routing"),
    "sensitive_areas_to_lcoe": noted("Model: sensitive areas to LCOE"),
    "gisele_chain": noted("Model: GISEle's chain"),
}


class Menu:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.editor: ScenarioEditor | None = None
        self.sample: SampleRun | None = None
        self.modeler: Any = None
        self.tools = PlanTools(iface)
        self.actions: list[Any] = []
        sections = (
            [
                self._entry(tr("Plan electrification…"), _dialog("plan")),
                self._entry(tr("Edit a scenario…"), self._open_editor),
            ],
            self.tools.actions,
            [
                self._entry(tr("Tariff, subsidy and cash flow…"), _dialog("cashflow")),
                self._entry(tr("What if: compare scenarios…"), _dialog("comparescenarios")),
                self._entry(tr("Write a report on a plan…"), _dialog("report")),
                self._entry(tr("Write files for the field…"), _dialog("exportplan")),
            ],
            [
                self._entry(tr("Load the sample's layers"), self._load_sample),
                self._entry(tr("Load the sample and plan it"), self._run_sample),
                *(self._entry(tr(title), self._opener(name)) for name, title in _MODELS.items()),
                *([self._entry(tr("Manual"), self._open_manual)] if page_url() else []),
            ],
        )
        for section in sections:
            if self.actions:
                self.actions.append(QAction(iface.mainWindow()))
                self.actions[-1].setSeparator(True)
            self.actions += section
        for action in self.actions:
            iface.addPluginToMenu(_TITLE, action)
        dialog_makers.append(_make_dialog)

    def remove(self) -> None:
        dialog_makers.remove(_make_dialog)
        for action in self.actions:
            self.iface.removePluginMenu(_TITLE, action)
            action.deleteLater()
        self.tools.remove()
        if self.sample is not None:
            self.sample.feedback.cancel()

    def _entry(self, title: str, slot: Callable[[], Any]) -> Any:
        action = QAction(QIcon(ICON), title, self.iface.mainWindow())
        action.triggered.connect(lambda: slot())
        return action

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

    def _load_sample(self) -> None:
        from .sample import load_sample

        load_sample(self.iface)

    def _run_sample(self) -> None:
        from .sample import SampleRun

        if self.sample is None or self.sample.is_done:
            self.sample = SampleRun(self.iface)


def _dialog(name: str) -> Callable[[], None]:
    def open_dialog() -> None:
        import processing

        processing.execAlgorithmDialog(f"electriplan:{name}")

    return open_dialog


def _make_dialog(algorithm: Any, parent: Any) -> Any:
    """None, and so Processing's own dialog, in a QGIS that lacks the classes which ours extends."""
    if not all(
        find_spec(f"processing.gui.{one}") for one in ("AlgorithmDialog", "ParametersPanel")
    ):
        return None
    from .dialog import Dialog

    return Dialog(algorithm, parent)
