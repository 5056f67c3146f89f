import datetime
import re
import threading

import pytest

from electriplan.core.errors import InputError
from electriplan.core.report.pages.rendering import render
from electriplan.core.report.plots.figures import as_image, new_plot
from electriplan.core.text.language import (
    catalogue,
    chosen_language,
    in_language,
    long_date,
    number,
    percent,
    tr,
)
from electriplan.core.text.messages import translated_message


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", ["1,234,567.9", "12.3%", "2 August 2027"]),
        ("fr", ["1\xa0234\xa0567,9", "12,3\xa0%", "2 août 2027"]),
        ("es", ["1.234.567,9", "12,3\xa0%", "2 de agosto de 2027"]),
    ],
)
def test_numbers_and_dates_take_the_language_s_form(code, expected):
    with in_language(code):
        found = [number(1234567.89, 1), percent(12.34), long_date(datetime.date(2027, 8, 2))]
        assert number(-0.2) == "0"
        assert number(None) == percent(float("nan")) == "\N{EN DASH}"
    assert found == expected


@pytest.mark.parametrize(
    ("system", "code"),
    [("fr_SN.UTF-8", "fr"), ("Spanish_Peru", "es"), ("de_DE", "en"), ("C", "en"), ("frr", "en")],
)
def test_with_no_language_it_is_the_locale_s(monkeypatch, system, code):
    monkeypatch.setenv("LC_ALL", system)
    assert chosen_language(None) == code


def test_a_language_that_is_not_shipped_is_refused():
    with pytest.raises(InputError, match="no language 'de'; choose one of en, es, fr"):
        chosen_language("de")


def test_a_language_holds_for_one_block_on_one_thread():
    seen = []
    with in_language("fr"):
        other = threading.Thread(target=lambda: seen.append(tr("Buildings")))
        other.start()
        other.join()
        seen.append(tr("Buildings"))
    assert [*seen, tr("Buildings")] == ["Buildings", "Bâtiments", "Buildings"]


def test_only_a_translated_page_is_marked_as_one():
    with in_language("es"):
        spanish = render("page.html")
    assert '<html lang="es">' in spanish
    assert "traducción automática" in spanish
    assert "translation" not in render("page.html")


def test_a_plot_s_numbers_follow_the_language_and_its_names_do_not():
    axes = new_plot("", "", (2, 1))
    axes.barh(["St. Louis, north"], [2500])
    axes.xaxis.set_major_formatter("{x:,.1f}")
    axes.set_xticks([2000])
    with in_language("es"):
        as_image(axes)
        assert [one.get_text() for one in axes.get_xticklabels()] == ["2.000,0"]
        assert [one.get_text() for one in axes.get_yticklabels()] == ["St. Louis, north"]


def test_a_warning_is_translated_with_what_fills_it():
    message = "There are no polygons in layer 'St. Louis, 2.0' to total the plan by."
    check = (
        "Investment a grid connection is 1,133 USD, below the 1,500 to 3,500 seen in the field. "
        "Check the prices and the demand before you quote this plan."
    )
    assert translated_message(message) == message
    with in_language("fr"):
        assert "polygone dans la couche «\xa0St. Louis, 2.0\xa0»" in translated_message(message)
        assert "1\xa0133 USD, en dessous" in translated_message(check)
        assert translated_message("Nobody wrote {this}.") == "Nobody wrote {this}."


@pytest.mark.parametrize("code", ["es", "fr"])
def test_a_translation_has_the_fields_of_its_text(code):
    for text, translation in catalogue(code).items():
        own, translated = (set(re.findall(r"\{\w*\}", one)) for one in (text, translation))
        # A warning may leave out a field that holds an English noun.
        assert translated <= own if "{0}" in text else translated == own, text
