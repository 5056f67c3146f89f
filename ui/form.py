"""All of a scenario's settings, built from their declarations, and pages that pick among them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QLabel,
    QLineEdit,
    QListWidget,
    QScrollArea,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.language import tr
from ..core.errors import InputError
from ..core.scenario.declare import Setting
from ..core.scenario.keys import by_section, with_settings
from ..core.scenario.model import DEFAULTS_KEYS, Scenario
from ..core.text.language import noted
from .setting_row import SettingRow, embolden

ESSENTIALS = {
    "finance.currency": noted("Currency"),
    "finance.discount_rate_pct": noted("Real discount rate"),
    "finance.years": noted("Planning horizon"),
    "finance.exchange_rate": noted("Exchange rate, which converts the default prices"),
    "demand.power_w": noted("Peak power of a household"),
    "demand.energy_kwh_yr": noted("Energy of a household"),
    "demand.growth_pct_yr": noted("Growth of demand"),
    "pv.cost_kw": noted("Installed price of PV"),
    "battery.cost_kwh": noted("Installed price of batteries"),
    "diesel.fuel_cost_l": noted("Price of diesel"),
    "lv.pole_cost": noted("Installed price of an LV pole"),
    "grid.energy_cost_kwh": noted("Cost of generating for the grid"),
    "grid.line_cost_km": noted("Installed price of MV line"),
    "grid.connection_cost": noted("Meter and connection to the grid"),
    "tariff.price_kwh": noted("Tariff; 0 lets each project break even"),
    "funding.grant_pct": noted("Grant, as a share of the investment"),
}
"""The first page's settings, with titles that need no section."""
_ESSENTIALS_PAGE, _CHANGED_PAGE, _FIRST_SECTION = range(3)


class ScenarioForm(QSplitter):
    edited = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, SettingRow] = {}
        self._sections: list[tuple[Any, list[SettingRow]]] = []
        # What each input held when it last showed its default.
        self._unset: dict[str, Any] = {}
        self.search = QLineEdit(placeholderText=tr("Search the settings"), clearButtonEnabled=True)
        self.contents, self._nothing = QListWidget(), QLabel()
        self.contents.addItems([tr("Essentials"), tr("Changed")])

        column = QVBoxLayout(page := QWidget())
        column.addWidget(self._nothing)
        for title, settings in _sections():
            heading, rows = QLabel(tr(title)), []
            heading.setStyleSheet(
                "font-size: 13pt; margin-top: 4px; border-bottom: 1px solid palette(mid)"
            )
            self.contents.addItem(tr(title))
            column.addWidget(heading)
            for one in settings:
                changed = self._follow_defaults if one.key in DEFAULTS_KEYS else self._tell
                rows.append(SettingRow(one, tr(title), tr(ESSENTIALS.get(one.key, "")), changed))
                self.rows[one.key] = rows[-1]
                rows[-1].reset_button.clicked.connect(lambda _, key=one.key: self._reset(key))
                column.addWidget(rows[-1])
            self._sections.append((heading, rows))
        column.addStretch(1)
        self.inputs: dict[str, Any] = {key: row.input for key, row in self.rows.items()}
        self.area = QScrollArea(widgetResizable=True)
        self.area.setWidget(page)

        side = QVBoxLayout(left := QWidget())
        side.setContentsMargins(0, 0, 0, 0)
        side.addWidget(self.search)
        side.addWidget(self.contents)
        self.addWidget(left)
        self.addWidget(self.area)
        self.setSizes([200, 800])
        self.search.textChanged.connect(self._show_page)
        self.contents.currentRowChanged.connect(self._leave_search)
        self.contents.itemClicked.connect(self._leave_search)
        self.contents.setCurrentRow(_ESSENTIALS_PAGE)

    def scenario(self) -> Scenario:
        """What the inputs hold. Raises `InputError` where one is not allowed."""
        return with_settings(Scenario(), {key: one.value() for key, one in self.inputs.items()})

    def show_scenario(self, scenario: Scenario) -> None:
        self.blockSignals(True)
        self.show_marks(scenario)
        self._unset = {}
        for setting in scenario.settings():
            self.inputs[setting.key].show_value(setting.value)
        self._unset = {
            one.key: self.inputs[one.key].value()
            for one in scenario.settings()
            if one.value == one.default and one.key not in DEFAULTS_KEYS
        }
        self.blockSignals(False)
        self._show_page()
        self.edited.emit()

    def show_marks(self, scenario: Scenario) -> None:
        """Put the currency in the units, draw the shapes, and mark what is not a default."""
        for setting in scenario.settings():
            self.rows[setting.key].show_marks(setting, scenario)
        pages = [
            (tr("Essentials"), [row for row in self.rows.values() if row.short_title]),
            (tr("Changed"), list(self.rows.values())),
            *((heading.text(), rows) for heading, rows in self._sections),
        ]
        for at, (title, rows) in enumerate(pages):
            count = sum(row.is_changed for row in rows)
            self.contents.item(at).setText(f"{title} ({count})" if count else title)
            embolden(self.contents.item(at), count > 0)

    def turn_to(self, key: str) -> None:
        """Show the page of a setting or section."""
        pages = enumerate(self._sections, _FIRST_SECTION)
        found = (
            at
            for at, (_, rows) in pages
            for row in rows
            if f"{row.setting.key}.".startswith(f"{key}.")
        )
        self.contents.setCurrentRow(next(found))
        self._leave_search()

    def _reset(self, key: str) -> None:
        """Give a setting its default, and have it follow the defaults again."""
        was_blocked = self.blockSignals(True)
        self.inputs[key].show_value(self.rows[key].setting.default)
        if key not in DEFAULTS_KEYS:
            self._unset[key] = self.inputs[key].value()
        self.blockSignals(was_blocked)
        self.edited.emit()

    def _leave_search(self, *_: Any) -> None:
        self.search.clear()
        self._show_page()

    def _show_page(self, *_: Any) -> None:
        """Show what the search finds, or else the chosen page."""
        search, page = self.search.text().strip(), self.contents.currentRow()
        is_short = not search and page == _ESSENTIALS_PAGE

        def is_listed(row: SettingRow, section: int) -> bool:
            if search:
                return row.matches(search)
            if page == _CHANGED_PAGE:
                return row.is_changed
            return bool(row.short_title) if is_short else section == page

        is_empty = True
        for section, (heading, rows) in enumerate(self._sections, _FIRST_SECTION):
            listed = [is_listed(row, section) for row in rows]
            for row, is_shown in zip(rows, listed):
                row.show_title(is_short and is_shown)
                row.setVisible(is_shown)
            heading.setVisible(any(listed) and not is_short)
            is_empty &= not any(listed)
        self._nothing.setText(
            tr("There is no such setting.") if search else tr("Every setting has its default.")
        )
        self._nothing.setVisible(is_empty)
        self.area.verticalScrollBar().setValue(0)

    def _tell(self, *_: Any) -> None:
        self.edited.emit()

    def _follow_defaults(self, *_: Any) -> None:
        """After a new exchange rate or set of defaults, show them in all that is not set."""
        with suppress(InputError):
            choice = {key: self.inputs[key].value() for key in DEFAULTS_KEYS}
            settings = with_settings(Scenario(), choice).settings()
            was_blocked = self.blockSignals(True)
            for one in (one for one in settings if one.key in self._unset):
                widget = self.inputs[one.key]
                if widget.value() == self._unset.pop(one.key):
                    widget.show_value(one.value)
                    self._unset[one.key] = widget.value()
            self.blockSignals(was_blocked)
        self.edited.emit()


def _sections() -> Iterator[tuple[str, list[Setting]]]:
    """The estimator's settings get a page of their own, as a planner seldom needs them."""
    for title, settings in by_section(Scenario()):
        apart = [one for one in settings if one.key.startswith("lv.estimator.")]
        yield title, [one for one in settings if one not in apart]
        if apart:
            yield noted("LV cost estimator"), apart
