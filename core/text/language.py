"""The language of the document being made: its texts, numbers and dates.

Texts come from the gettext files in resources/translations. Outside `in_language` all is English.
"""

from __future__ import annotations

import datetime
import json
import locale
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from ..errors import InputError
from ..resources import RESOURCES

TRANSLATIONS = RESOURCES / "translations"
_STRINGS = r'((?:"(?:[^"\\]|\\.)*"\s*)+)'
_ENTRY = re.compile(rf"^msgid\s+{_STRINGS}msgstr\s+{_STRINGS}", re.MULTILINE)
# Each language's marks for thousands and decimals, and what stands before a percent sign.
_MARKS = {"en": (",", ".", ""), "es": (".", ",", "\xa0"), "fr": ("\xa0", ",", "\xa0")}
LANGUAGES = tuple(_MARKS)
_NAMES = {"english": "en", "spanish": "es", "french": "fr"}
"""As Windows names its locales."""
_language = ContextVar("language", default="en")


def noted(text: str) -> str:
    """Mark a text for the gettext files, where `tr` gets it later through a variable."""
    return text


_MONTHS = noted(
    "January February March April May June July August September October November December"
)


def shipped_language(name: str) -> str | None:
    """The code of a locale such as fr_SN.UTF-8 or French_France, if its language is shipped."""
    word = re.split("[^a-z]", name.strip().lower())[0]
    return word if word in LANGUAGES else _NAMES.get(word)


def chosen_language(name: str | None) -> str:
    """The code of a language that the user names; for None that of the locale, or English."""
    if name is None:
        variables = map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))
        try:
            system = next(filter(None, variables), None) or locale.getlocale()[0]
        except ValueError:
            system = None
        return shipped_language(system or "") or "en"
    code = shipped_language(name) if isinstance(name, str) else None
    if code is None:
        raise InputError(f"There is no language {name!r}; choose one of {', '.join(LANGUAGES)}.")
    return code


@contextmanager
def in_language(name: str | None) -> Iterator[None]:
    """Make documents in the `chosen_language` within the block, on this thread alone."""
    token = _language.set(chosen_language(name))
    try:
        yield
    finally:
        _language.reset(token)


def language() -> str:
    return _language.get()


def tr(text: str, /, **fields: object) -> str:
    """The text in the document's language, with its named `fields` filled in."""
    translated = catalogue(language()).get(text, text)
    return translated.format(**fields) if fields else translated


def with_marks(digits: str) -> str:
    """An English number, such as 1,234.5, with the marks of the document's language."""
    thousands, decimal, _ = _MARKS[language()]
    return digits.translate({ord(","): thousands, ord("."): decimal})


def number(value: float | None, decimals: int = 0) -> str:
    """A dash for what is not known."""
    if value is None or not math.isfinite(value):
        return "\N{EN DASH}"
    return with_marks(f"{round(float(value), decimals) + 0.0:,.{decimals}f}")


def price(amount: float, decimals: int = 3) -> str:
    """With no decimals from 100 up, as in a currency of small units."""
    return number(amount, decimals if amount < 100 else 0)


def percent(value_pct: float | None, decimals: int = 1) -> str:
    is_known = value_pct is not None and math.isfinite(value_pct)
    return number(value_pct, decimals) + f"{_MARKS[language()][2]}%" * is_known


def long_date(day: datetime.date) -> str:
    month = tr(_MONTHS).split()[day.month - 1]
    return tr("{day} {month} {year}", day=day.day, month=month, year=day.year)


@cache
def catalogue(language: str) -> dict[str, str]:
    """English texts and their translations; empty for a language that is not shipped."""
    path = TRANSLATIONS / f"{language[:2].lower()}.po"
    entries = _ENTRY.findall(path.read_text(encoding="utf-8")) if path.is_file() else []
    pairs = ((_joined(english), _joined(translated)) for english, translated in entries)
    return {english: translated for english, translated in pairs if english and translated}


def _joined(strings: str) -> str:
    return "".join(json.loads(line) for line in strings.strip().splitlines())
