"""Self-contained HTML pages, from the templates in resources/templates."""

from __future__ import annotations

import dataclasses
import datetime
import re
from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...resources import RESOURCES
from ...text.language import language, long_date, number, percent, price, tr, with_marks
from ...text.messages import translated_message

_ENTRIES_A_BAND = 13


def render(template: str, **values: Any) -> str:
    """Fill a template, in the document's language. Text is escaped."""
    return _environment().get_template(template).render(language=language(), **values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(RESOURCES / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        # It would work out filters of constants once, in the first language.
        optimized=False,
    )
    environment.globals.update(tr=tr, today=lambda: long_date(datetime.date.today()))
    environment.filters.update(
        tr=tr,
        message=translated_message,
        number=number,
        percent=percent,
        price=price,
        digits=lambda value, count=6: with_marks(f"{value:.{count}g}"),
        setting=describe_value,
        unit=describe_unit,
        catalogue=_catalogue,
    )
    return environment


def describe_value(value: Any, is_grouped: bool = False) -> str:
    """A setting's value as a reader would write it, with marks for thousands if `is_grouped`."""
    if dataclasses.is_dataclass(value):
        return " ".join(f"{name} {describe_value(item)}" for name, item in vars(value).items())
    if isinstance(value, tuple):
        if len(value) > 24:
            return tr("{count} values", count=number(len(value)))
        has_commas = language() != "en" or any(dataclasses.is_dataclass(item) for item in value)
        return ("; " if has_commas else ", ").join(
            describe_value(item, is_grouped) for item in value
        )
    if isinstance(value, bool):
        return tr("true") if value else tr("false")
    if not isinstance(value, float):
        return str(value)
    short = f"{value:,.0f}" if value >= 1e5 else f"{value:,.6g}"
    return with_marks(short if is_grouped else f"{value:.10g}")


def describe_unit(unit: str, currency: str) -> str:
    """A setting's unit as a reader would write it."""
    words = {"yr": tr("years"), "a US dollar": tr("a US dollar")}
    parts = {"yr": tr("yr"), "or": tr("or"), "per": tr("per"), "month": tr("month")}
    worded = re.sub(r"\b(yr|or|per|month)\b", lambda word: parts[word[0]], unit)
    return words.get(unit) or worded.replace("¤", currency)


def _catalogue(value: Any) -> list[list[str]]:
    """A header and a row for each entry; nothing for a value that is no catalogue."""
    if not (isinstance(value, tuple) and value and dataclasses.is_dataclass(value[0])):
        return []
    columns = dataclasses.fields(value[0])
    columns = tuple(one for one in columns if any(getattr(row, one.name) != "" for row in value))
    header = [
        f"{one.name} ({one.metadata['declaration'].unit})".removesuffix(" ()") for one in columns
    ]
    rows = [[describe_value(getattr(row, one.name), True) for one in columns] for row in value]
    if not len(columns) <= 2 < len(rows):
        return [header, *rows]
    # A long, thin catalogue takes less paper on its side.
    bands = (rows[at : at + _ENTRIES_A_BAND] for at in range(0, len(rows), _ENTRIES_A_BAND))
    return [list(row) for band in bands for row in zip(header, *band)]
