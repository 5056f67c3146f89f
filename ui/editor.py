"""The scenario editor's window: presets, opening, checking and saving."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QIODevice, QSaveFile, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
)

from ..algorithms.language import tr
from ..core.errors import InputError
from ..core.scenario.files import load_scenario, scenario_json
from ..core.scenario.model import Scenario
from ..core.scenario.presets import preset_files
from .form import ScenarioForm
from .inputs import Catalogue, Text
from .setting_row import embolden

_FILTER = "JSON (*.json)"


class ScenarioEditor(QDialog):
    saved = pyqtSignal(str)

    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self.resize(1040, 700)
        self.path = ""
        """The file that Save writes; empty until the scenario has one of its own."""
        self._stored = Scenario()
        self.file_label = QLabel(textFormat=Qt.TextFormat.PlainText)
        embolden(self.file_label, True)
        self.form = ScenarioForm()
        self.status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.presets = QComboBox()
        self.presets.addItem(tr("Defaults"), "")
        for title, path in preset_files().items():
            self.presets.addItem(title, str(path))
        self.open_button = QPushButton(tr("Open…"), autoDefault=False)
        self.save_button = QPushButton(tr("Save"), autoDefault=False)
        self.save_button.setShortcut(QKeySequence(QKeySequence.StandardKey.Save))
        self.save_as_button = QPushButton(tr("Save as…"), autoDefault=False)
        close_button = QPushButton(tr("Close"), autoDefault=False)

        top, bottom, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.file_label, 1)
        for widget in (QLabel(tr("Start from")), self.presets, self.open_button):
            top.addWidget(widget)
        bottom.addWidget(self.status, 1)
        for widget in (self.save_button, self.save_as_button, close_button):
            bottom.addWidget(widget)
        layout.addLayout(top)
        layout.addWidget(self.form, 1)
        layout.addLayout(bottom)

        self.form.edited.connect(self._check)
        self.presets.activated.connect(self._start_from_preset)
        self.open_button.clicked.connect(self._ask_to_open)
        self.save_button.clicked.connect(self._save)
        self.save_as_button.clicked.connect(self._ask_to_save)
        close_button.clicked.connect(self.reject)
        self.form.show_scenario(self._stored)

    def open_file(self, path: str) -> None:
        """Show a scenario file, or with no path the defaults. A bad file changes nothing."""
        try:
            scenario = load_scenario(path) if path else Scenario()
        except InputError as error:
            self._say(str(error), is_error=True)
        else:
            self.start_from(scenario, "" if Path(path) in preset_files().values() else path)

    def start_from(self, scenario: Scenario, path: str = "") -> None:
        self._stored, self.path = scenario, path
        self.form.show_scenario(scenario)

    def save_file(self, path: str) -> None:
        scenario = self._check()
        if scenario is None:
            return
        # Replaces the old file only once the new one is whole.
        file = QSaveFile(path)
        if file.open(QIODevice.OpenModeFlag.WriteOnly):
            file.write(
                _portable(scenario_json(scenario), Path(path).absolute().parent).encode("utf-8")
            )
        if file.isOpen() and file.commit():
            self._stored, self.path = scenario, path
            self._show_name(is_modified=False)
            self._say(tr("Saved as {}.").format(path))
            self.saved.emit(path)
        else:
            self._say(f"{path}: {file.errorString()}", is_error=True)

    def reject(self) -> None:
        if self._may_discard():
            super().reject()

    def _check(self) -> Scenario | None:
        try:
            scenario = self.form.scenario()
        except InputError as error:
            self._allow_saving(False)
            self._show_name(is_modified=True)
            fault = str(error).replace(", without quotes", "")
            self._say(f"{fault} {self._readings()}".strip(), is_error=True)
            return None
        self._allow_saving(True)
        self._show_name(scenario != self._stored)
        self.form.show_marks(scenario)
        hint = tr("Bold differs from the defaults. Point at a setting to see its source.")
        self._say(self._readings() or hint)
        return scenario

    def _allow_saving(self, is_allowed: bool) -> None:
        self.save_button.setEnabled(is_allowed)
        self.save_as_button.setEnabled(is_allowed)

    def _show_name(self, is_modified: bool) -> None:
        name = Path(self.path).name or tr("New scenario")
        self.setWindowTitle(f"{name}[*] \N{EM DASH} {tr('Electriplan scenario')}")
        self.setWindowModified(is_modified)
        self.file_label.setText(tr("{} (not saved)").format(name) if is_modified else name)
        self.file_label.setToolTip(self.path)

    def _readings(self) -> str:
        """How each number that could be read in two ways is read."""
        typed = (one for one in self.form.inputs.values() if isinstance(one, (Text, Catalogue)))
        pairs = dict.fromkeys(pair for one in typed for pair in one.readings())
        return " ".join(tr("{} is read as {}.").format(*pair) for pair in pairs)

    def _say(self, text: str, is_error: bool = False) -> None:
        self.status.setText(text)
        self.status.setStyleSheet("color: #d55e00; font-weight: bold" if is_error else "")

    def _may_discard(self) -> bool:
        if self._check() == self._stored:
            return True
        question = tr("Discard the changes that are not saved?")
        answer = QMessageBox.question(self, tr("Electriplan scenario"), question)
        return bool(answer == QMessageBox.StandardButton.Yes)

    def _start_from_preset(self) -> None:
        if self._may_discard():
            self.open_file(self.presets.currentData())

    def _ask_to_open(self) -> None:
        if self._may_discard():
            path = QFileDialog.getOpenFileName(self, tr("Open…"), self.path, _FILTER)[0]
            if path:
                self.open_file(path)

    def _save(self) -> None:
        if self.path:
            self.save_file(self.path)
        else:
            self._ask_to_save()

    def _ask_to_save(self) -> None:
        dialog = QFileDialog(self, tr("Save as…"), self.path or str(Path.home()), _FILTER)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("json")
        if dialog.exec():
            self.save_file(dialog.selectedFiles()[0])


def _portable(text: str, folder: Path) -> str:
    """With the files that lie in the scenario's folder named from there, so that it can move."""

    def shortened(group: dict[str, Any]) -> dict[str, Any]:
        for key, value in group.items():
            if key.endswith("_file") and value and Path(value).is_relative_to(folder):
                group[key] = Path(value).relative_to(folder).as_posix()
        return group

    return json.dumps(json.loads(text, object_hook=shortened), indent=2, ensure_ascii=False) + "\n"
