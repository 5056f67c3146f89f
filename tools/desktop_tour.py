"""The tutorial, followed with the menu, keyboard and mouse of the real QGIS desktop.

It types what the page's tables say, and notes each control that it finds and each figure.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, Callable

from qgis import utils
from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QLineEdit, QPushButton

from tools import tutorial
from tools.in_desktop import FOLDER, entry, in_dialog, name_the_file, run


def layer_named(name: str) -> Any:
    """The top layer of this name."""
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return next(one.layer() for one in nodes if one.name() == name)


class Tour:
    def __init__(self) -> None:
        self.controls: set[str] = set()
        self.figures: dict[str, list[float]] = {}
        self.stages: list[str] = []
        """What the dialogs showed above their progress bars."""
        self._inputs = iter(tutorial.inputs())

    def look_at(self, name: str, widget: Any = None) -> None:
        """Called where the tutorial has a picture: of a widget, or else of the main window."""

    def follow(self) -> None:
        QgsSettings().setValue("Processing/Configuration/OUTPUTS_FOLDER", str(FOLDER))
        self._entry("Load the sample's layers").trigger()
        self._in_dialog("Plan electrification…", self._plan)
        self._read_the_plan()
        self._correct()
        self._in_dialog("Tariff, subsidy and cash flow…", self._try_a_tariff)
        for name in ("Viability", "Shortlist"):
            self._rows(name)
        self.look_at("tariff")
        self._in_dialog("Write a report on a plan…", self._report)

    def _plan(self, dialog: Any) -> None:
        buildings = self._control(dialog, "Buildings").findChild(QComboBox).currentText()
        _expect(buildings.split()[0], "synthetic_buildings")
        self._fill(dialog, next(self._inputs))
        self.look_at("dialog", dialog)
        self._button(dialog, "Edit…").click()
        editor = dialog.mainWidget().editor
        self.controls |= {editor.form.contents.currentItem().text()}
        self.controls |= {editor.form.search.placeholderText()}
        shown = {row.label.text(): row for row in editor.form.rows.values() if row.isVisible()}
        for label, value in next(self._inputs).items():
            _type(shown[label].input, value)
            self.controls.add(label)
        self.look_at("editor", editor)
        name_the_file(FOLDER / "prices.json")
        self._button(editor, "Save").click()
        self._button(editor, "Close").click()
        _expect(
            self._control(dialog, "Scenario").findChild(QLineEdit).text(),
            str(FOLDER / "prices.json"),
        )
        log = self._run(dialog)
        for title in ("Investment", "Net present cost"):
            self.figures[title] = [
                float(re.findall(rf"{title}: ([\d,]+)", log)[0].replace(",", ""))
            ]

    def _read_the_plan(self) -> None:
        self.look_at("sample")
        for row in self._rows("Areas"):
            self.figures[row["area"]] = [
                row[one] for one in ("grid", "minigrid", "standalone", "invest")
            ]
        for row in self._rows("Totals by year"):
            connected, spent, _ = self.figures.get(year := str(row["year"]), [0, 0, 0])
            self.figures[year] = [
                connected + row["consumers"],
                spent + row["invest"],
                row["access_pct"],
            ]
        self._rows("Poles")
        self.look_at("village")

    def _correct(self) -> None:
        iface, canvas = utils.iface, utils.iface.mapCanvas()
        river = next(layer_named("synthetic_river").getFeatures()).geometry()
        sites = [one.geometry() for one in self._rows("Sites", is_named=False)]
        west = (one for one in sites if one.asPoint().x() < river.nearestPoint(one).asPoint().x())
        site = min(west, key=river.distance).asPoint()
        self._rows("Clusters")
        iface.setActiveLayer(clusters := layer_named("Clusters"))
        iface.actionSelect().trigger()
        at = canvas.getCoordinateTransform().transform(site)
        place = QPoint(round(at.x()), round(at.y()))
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
        _expect([one["mode"] for one in clusters.selectedFeatures()], ["minigrid"])

        supplies = self._entry("Force a supply on the selected clusters").menu()
        supplies.popup(canvas.pos())
        next(one for one in supplies.actions() if one.text() == "Grid").trigger()
        self.controls.add("Grid")
        supplies.close()
        self._in_dialog("Save the edits and re-cost…", self._run)
        changes, fields = self._rows("Changes"), layer_named("Changes").fields()
        _expect(changes[0]["after"], "grid")
        for name in ("change_inv", "change_yr"):
            self.figures[fields.field(name).alias()] = [sum(one[name] for one in changes)]

    def _try_a_tariff(self, dialog: Any) -> None:
        plan_file = self._control(dialog, "Plan file").findChild(QLineEdit).text()
        _expect(plan_file, str(FOLDER / "district-edit1.gpkg"))
        self._fill(dialog, next(self._inputs))
        self._run(dialog)
        for name in ("BREAK_EVEN_TARIFF", "SUBSIDY"):
            title = dialog.algorithm().outputDefinition(name).description()
            self.figures[title] = [dialog.results()[name]]

    def _report(self, dialog: Any) -> None:
        self._control(dialog, "Only this cluster")
        self._fill(dialog, next(self._inputs))
        self._run(dialog)

    def _entry(self, title: str) -> Any:
        self.controls.add((found := entry(title)).text())
        return found

    def _in_dialog(self, title: str, use: Callable[[Any], Any]) -> None:
        in_dialog(self._entry(title).trigger, use)

    def _button(self, window: Any, title: str) -> Any:
        buttons = (one for one in window.findChildren(QPushButton) if one.isVisible())
        self.controls.add(title)
        return next(one for one in buttons if one.text().replace("&", "") == title)

    def _control(self, dialog: Any, label: str) -> Any:
        """The input under this label, which must show with nothing unfolded."""
        for wrapper in dialog.mainWidget().wrappers.values():
            text = wrapper.wrappedLabel().text() if wrapper.wrappedLabel() else ""
            if text.removesuffix(" [optional]") == label and wrapper.wrappedWidget().isVisible():
                self.controls.add(label)
                return wrapper.wrappedWidget()
        raise LookupError(f"The dialog shows no input '{label}'.")

    def _fill(self, dialog: Any, values: Mapping[str, str]) -> None:
        for label, value in values.items():
            widget = self._control(dialog, label)
            choices = widget if isinstance(widget, QComboBox) else widget.findChild(QComboBox)
            if choices is None:
                _type(
                    widget if isinstance(widget, QLineEdit) else widget.findChild(QLineEdit), value
                )
            else:
                choices.setCurrentIndex(choices.findText(value, Qt.MatchFlag.MatchStartsWith))
                _expect(choices.currentText()[: len(value)], value)

    def _run(self, dialog: Any) -> str:
        self._button(dialog, "Run")
        label = dialog.findChild(QLabel, "lblProgress")
        log = run(dialog, lambda: self.stages.append(label.text()))
        self.stages = list(dict.fromkeys(self.stages))
        if not dialog.wasExecuted():
            raise RuntimeError(log)
        return log

    def _rows(self, name: str, is_named: bool = True) -> list[Any]:
        self.controls |= {name} if is_named else set()
        return list(layer_named(name).getFeatures())


def _type(box: Any, text: str) -> None:
    box.window().activateWindow()
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Tab)


def _expect(found: object, told: object) -> None:
    if found != told:
        raise ValueError(f"The tutorial expects {told!r}, and the desktop has {found!r}.")
