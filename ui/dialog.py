"""Processing's dialog, with likely inputs filled in, headings, and a way to the scenario editor."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.ParametersPanel import ParametersPanel
from qgis.core import QgsProcessingParameterDefinition, QgsProject
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QPushButton, QWidget
from qgis.utils import iface

from ..algorithms.language import tr
from ..algorithms.table_parameters import TABLE_CRS
from ..core.errors import ElectriplanError
from ..core.text.language import noted
from .editor import ScenarioEditor
from .likely import likely_buildings, likely_plan_file


class Dialog(AlgorithmDialog):
    def __init__(self, algorithm: Any, parent: Any = None) -> None:
        super().__init__(algorithm, parent=parent)
        project, active, likely = QgsProject.instance(), iface.activeLayer(), {}
        if _takes(algorithm, "BUILDINGS") and (layer := likely_buildings(project, active)):
            likely["BUILDINGS"] = layer.id()
        if _takes(algorithm, "PLAN") and (path := likely_plan_file(project, active)):
            likely["PLAN"] = path
        self.setParameters(likely)

    def getParametersPanel(self, algorithm: Any, parent: Any) -> Any:
        return _Panel(parent, algorithm)

    def setParameters(self, parameters: dict[str, Any]) -> None:
        # A run from the history that had a raster of people must not gain the likely buildings.
        unset = {"BUILDINGS": None} if parameters.get("POPULATION") else {}
        super().setParameters({**unset, **parameters})


def _takes(algorithm: Any, name: str) -> bool:
    definition = algorithm.parameterDefinition(name)
    return definition is not None and not definition.isDestination()


class _Panel(ParametersPanel):
    """Processing lists every output in the open. Here the advanced ones fold away too."""

    editor: ScenarioEditor | None = None
    _has_headings = False

    def addParameterLabel(self, definition: Any, label: Any) -> None:
        title = definition.metadata().get("heading")
        if definition.name() == TABLE_CRS and self._has_headings:
            title = noted("Tables with coordinates")
        if title:
            self._has_headings = True
            heading = QLabel(tr(title))
            heading.setStyleSheet(
                "font-weight: bold; margin-top: 10px; border-bottom: 1px solid palette(mid)"
            )
            super().addParameterLabel(definition, heading)
        super().addParameterLabel(definition, label)

    def addParameterWidget(self, definition: Any, widget: Any, stretch: int = 0) -> None:
        if definition.name() == "SCENARIO":
            button = QPushButton(tr("Edit…"), autoDefault=False)
            button.setToolTip(tr("Change this scenario, or start a new one"))
            button.clicked.connect(self._edit_scenario)
            row = QHBoxLayout(both := QWidget())
            row.setContentsMargins(0, 0, 0, 0)
            row.addWidget(widget, 1)
            row.addWidget(button)
            widget = both
        super().addParameterWidget(definition, widget, stretch)

    def addOutputLabel(self, label: Any) -> None:
        if (definition := self._advanced_output()) is None:
            super().addOutputLabel(label)
        else:
            self.addParameterLabel(definition, label)

    def addOutputWidget(self, widget: Any, stretch: int = 0) -> None:
        if (definition := self._advanced_output()) is None:
            super().addOutputWidget(widget, stretch)
        else:
            self.addParameterWidget(definition, widget, stretch)

    def _advanced_output(self) -> Any:
        """The output that is being added, if it is advanced."""
        definition = self.algorithm().parameterDefinition(list(self.wrappers)[-1])
        is_advanced = definition.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced
        return definition if is_advanced else None

    def _edit_scenario(self) -> None:
        if self.editor is None or not self.editor.isVisible():
            self.editor = ScenarioEditor(self.window())
            self.editor.saved.connect(self._take_scenario)
            self.editor.setModal(True)
            if path := self.wrappers["SCENARIO"].parameterValue():
                self.editor.open_file(path)
            elif _takes(self.algorithm(), "PLAN"):
                from ..core.planfile.reading import read_plan_file

                # A scenario replaces the plan's as a whole, so the plan's is the one to start from.
                with suppress(ElectriplanError):
                    plan_file = (self.wrappers["PLAN"].parameterValue() or "").split("|")[0]
                    self.editor.start_from(read_plan_file(plan_file).scenario)
        self.editor.show()

    def _take_scenario(self, path: str) -> None:
        self.wrappers["SCENARIO"].setParameterValue(path, self.processing_context)
