import json
import shutil

import pytest
from qgis.PyQt.QtCore import QLocale, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from electriplan.core.scenario.files import load_scenario
from electriplan.core.scenario.model import Scenario
from electriplan.core.scenario.presets import preset_files


@pytest.fixture
def editor(qgis):
    from electriplan.ui.editor import ScenarioEditor

    QLocale.setDefault(QLocale("en_US"))
    editor = ScenarioEditor()
    editor.show()
    yield editor
    editor.hide()


def type_into(editor, key, text):
    editor.form.turn_to(key)
    editor.form.inputs[key].clear()
    QTest.keyClicks(editor.form.inputs[key], text)


def answer_next_question(button):
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().button(button).click())


def test_every_setting_has_an_input_that_keeps_its_value(editor):
    assert set(editor.form.inputs) == {one.key for one in Scenario().settings()}
    assert editor.form.scenario() == Scenario()


def test_a_saved_file_holds_only_the_edits(editor, tmp_path):
    type_into(editor, "diesel.fuel_cost_l", "1,85")
    editor.form.inputs["clustering.reach"].setCurrentText("longest_path")
    editor.save_file(str(tmp_path / "mine.json"))
    assert json.loads((tmp_path / "mine.json").read_text()) == {
        "format_version": 2,
        "clustering": {"reach": "longest_path"},
        "diesel": {"fuel_cost_l": 1.85},
    }


@pytest.mark.parametrize("text", ["140", "eight", ""])
def test_a_bad_value_gives_its_range_and_cannot_be_saved(editor, tmp_path, text):
    type_into(editor, "finance.discount_rate_pct", text)
    assert "finance.discount_rate_pct" in editor.status.text()
    assert "from 0 to 100 %" in editor.status.text()
    assert not editor.save_button.isEnabled()
    editor.save_file(str(tmp_path / "bad.json"))
    assert not list(tmp_path.iterdir())


def test_bad_files_are_reported_and_lose_no_edit(editor, tmp_path):
    type_into(editor, "finance.years", "25")
    (tmp_path / "typo.json").write_text('{"finance": {"yeers": 3}}')
    editor.open_file(str(tmp_path / "typo.json"))
    assert "did you mean 'finance.years'" in editor.status.text()
    editor.save_file(str(tmp_path / "absent" / "mine.json"))
    assert editor.status.text().startswith(str(tmp_path / "absent"))
    assert editor.form.scenario().finance.years == 25


def test_closing_asks_before_it_discards(editor):
    type_into(editor, "finance.years", "25")
    answer_next_question(QMessageBox.StandardButton.No)
    QTest.keyClick(editor, Qt.Key.Key_Escape)
    assert editor.isVisible()
    answer_next_question(QMessageBox.StandardButton.Yes)
    QTest.keyClick(editor, Qt.Key.Key_Escape)
    assert not editor.isVisible()


def test_presets_show_whole(editor):
    assert preset_files()
    for path in preset_files().values():
        QTest.keyClick(editor.presets, Qt.Key.Key_Down)
        assert editor.form.scenario() == load_scenario(path) != Scenario()


def test_a_catalogue_is_edited_as_a_table(editor):
    catalogue, usual = editor.form.inputs["demand.classes"], Scenario().demand.classes
    catalogue.add_button.click()
    assert f"demand.classes[{len(usual) + 1}]" in editor.status.text()
    for column in range(catalogue.table.columnCount()):
        text = catalogue.table.item(0, column).text()
        catalogue.table.item(len(usual), column).setText(text)
    catalogue.table.setCurrentCell(0, 0)
    catalogue.remove_button.click()
    assert editor.form.scenario().demand.classes == (*usual[1:], usual[0])


def test_thousands_are_read_in_a_catalogue_but_not_taken_for_a_list(editor):
    catalogue = editor.form.inputs["demand.classes"]
    energy = [one.name for one in catalogue.columns].index("energy_kwh_yr")
    catalogue.table.item(catalogue.table.rowCount() - 1, energy).setText("7,400")
    assert editor.form.scenario().demand.classes[-1].energy_kwh_yr == 7400
    assert "7,400 is read as 7400." in editor.status.text()
    type_into(editor, "demand.daily_shape", "100,200,300")
    assert editor.form.inputs["demand.daily_shape"].value() == ["100,200,300"]
    assert not editor.save_button.isEnabled()


def listed(editor):
    return [key for key, row in editor.form.rows.items() if row.isVisible()]


def test_it_opens_on_the_essentials_and_a_search_finds_any_other_setting(editor):
    from electriplan.ui.form import ESSENTIALS

    assert set(listed(editor)) == set(ESSENTIALS)
    QTest.keyClicks(editor.form.search, "POLE  price")
    assert {"lv.pole_cost", "grid.pole_share_pct"} <= set(listed(editor))
    assert "lv.max_span_m" not in listed(editor)
    editor.form.search.setText("battery.lifé_yr")
    assert listed(editor) == ["battery.life_yr"]
    editor.form.turn_to("kit")
    assert {key.split(".")[0] for key in listed(editor)} == {"kit"}


def test_a_change_is_marked_listed_and_undone(editor):
    type_into(editor, "battery.cost_kwh", "250")
    row, contents = editor.form.rows["battery.cost_kwh"], editor.form.contents
    assert (row.label.font().bold(), row.default.text()) == (True, "Default: 400")
    assert contents.currentItem().text() == "Battery (1)"
    contents.setCurrentItem(contents.findItems("Changed (1)", Qt.MatchFlag.MatchExactly)[0])
    assert listed(editor) == ["battery.cost_kwh"]
    row.reset_button.click()
    assert editor.form.scenario() == Scenario()
    assert not row.label.font().bold()
    editor.form.inputs["finance.exchange_rate"].setText("10")
    assert editor.form.scenario().battery.cost_kwh == 4000


def test_save_writes_the_open_file_and_keeps_it_portable(editor, tmp_path):
    (folder := tmp_path / "here").mkdir()
    classes = [{"name": "pump", "profile_file": "loads/pump.csv"}]
    path = folder / "mine.json"
    path.write_text(json.dumps({"format_version": 2, "demand": {"classes": classes, "roofs": []}}))
    editor.open_file(str(path))
    type_into(editor, "finance.years", "25")
    assert editor.file_label.text() == "mine.json (not saved)"
    editor.save_button.click()
    assert (editor.file_label.text(), editor.isWindowModified()) == ("mine.json", False)
    moved = load_scenario(shutil.move(folder, tmp_path / "there") / "mine.json")
    assert moved.finance.years == 25
    assert moved.demand.classes[0].profile_file == str(tmp_path / "there" / "loads" / "pump.csv")
    editor.open_file(str(preset_files()["High prices"]))
    assert (editor.path, editor.file_label.text()) == ("", "New scenario")


def test_the_chart_draws_the_shape_as_it_is_typed(editor):
    editor.form.turn_to("demand")
    editor.form.inputs["demand.daily_shape"].setText("; ".join(["0"] * 18 + ["1"] * 6))
    QApplication.processEvents()
    image = editor.form.rows["demand.daily_shape"].charts.grab().toImage()
    bars = [x for x in range(image.width()) if image.pixelColor(x, 50).name() == "#0072b2"]
    assert bars[0] / bars[-1] == pytest.approx(18 / 24, abs=0.01)
