"""One setting in the editor: its label, input and unit, and the marks of a change."""

from __future__ import annotations

import unicodedata
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ..algorithms.language import tr
from ..core.scenario.declare import Setting
from ..core.scenario.model import Scenario
from .charts import CHARTED, Charts, shapes_of
from .inputs import Catalogue, Changed, Text, make_input, unit_text
from .values import to_text

_INPUT_CHARACTERS, _UNIT_CHARACTERS, _DEFAULT_CHARACTERS = 20, 15, 20


class SettingRow(QWidget):
    """`short_title` stands for the description on a page that has no section's heading."""

    def __init__(self, setting: Setting, section: str, short_title: str, changed: Changed) -> None:
        super().__init__()
        self.setting, self.short_title, rules = setting, short_title, setting.declaration
        self.input = make_input(setting, changed)
        self.label = QLabel(tr(rules.description), wordWrap=True)
        self.unit, self.default = (QLabel(textFormat=Qt.TextFormat.PlainText) for _ in range(2))
        self.reset_button = QToolButton(autoRaise=True, toolTip=tr("Go back to the default"))
        self.reset_button.setIcon(QgsApplication.getThemeIcon("/mActionUndo.svg"))
        self.charts = Charts() if setting.key in CHARTED else None
        words = (
            setting.key,
            section,
            short_title,
            rules.description,
            self.label.text(),
            rules.unit,
        )
        columns = (one.name for one in getattr(self.input, "columns", ()))
        self._words = _plain(" ".join((*words, *columns)))
        self._marked: tuple[Any, ...] = ()
        self._lay_out()

    def _lay_out(self) -> None:
        whole, line = QVBoxLayout(self), QHBoxLayout()
        whole.setContentsMargins(0, 1, 0, 1)
        whole.addLayout(line)
        line.addWidget(self.label, 1)
        character = self.fontMetrics().averageCharWidth()
        is_prose = isinstance(self.input, Text) and self.setting.kind is str
        if isinstance(self.setting.value, tuple):
            whole.addWidget(self.input)
        else:
            self.input.setFixedWidth((_INPUT_CHARACTERS + is_prose * _UNIT_CHARACTERS) * character)
            line.addWidget(self.input)
        self.unit.setFixedWidth((not is_prose) * _UNIT_CHARACTERS * character)
        self.default.setFixedWidth(_DEFAULT_CHARACTERS * character)
        policy = self.reset_button.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.reset_button.setSizePolicy(policy)
        for widget in (self.unit, self.reset_button, self.default):
            line.addWidget(widget)
        if self.charts is not None:
            whole.addWidget(self.charts)

    @property
    def is_changed(self) -> bool:
        return bool(self.setting.value != self.setting.default)

    def matches(self, search: str) -> bool:
        return all(word in self._words for word in _plain(search).split())

    def show_title(self, is_short: bool) -> None:
        self.label.setText(
            self.short_title if is_short else tr(self.setting.declaration.description)
        )

    def show_marks(self, setting: Setting, scenario: Scenario) -> None:
        """Show the setting's unit, default and chart as they are in this scenario."""
        if self.charts is not None:
            self.charts.show_shapes(shapes_of(scenario, setting.key))
        # Every row is asked at every keystroke.
        if (setting, scenario.finance) == self._marked:
            return
        self._marked = (setting, scenario.finance)
        self.setting, rules, currency = setting, setting.declaration, scenario.finance.currency
        hints, default = [setting.key, f"{tr('Source')}: {rules.source}"], ""
        if isinstance(self.input, Catalogue):
            self.input.show_units(currency)
        else:
            self.unit.setText(unit_text(rules, currency))
            default = f"{tr('Default')}: {to_text(setting.default)[:200]}"
            hints.append(default)
            if rules.usual:
                low, high = (
                    one * (scenario.finance.exchange_rate if rules.is_money else 1)
                    for one in rules.usual
                )
                hints.append(f"{tr('Usual')}: {low:g} \N{EN DASH} {high:g}")
        for part in (self.label, self.input):
            part.setToolTip("\n".join(hints))
        width, elide = self.default.maximumWidth(), Qt.TextElideMode.ElideRight
        self.default.setText(self.fontMetrics().elidedText(default, elide, width) * self.is_changed)
        self.reset_button.setVisible(self.is_changed)
        embolden(self.label, self.is_changed)


def embolden(item: Any, is_bold: bool) -> None:
    font = item.font()
    font.setBold(is_bold)
    item.setFont(font)


def _plain(text: str) -> str:
    """Without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(one for one in letters if not unicodedata.combining(one))
