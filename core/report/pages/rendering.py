"""Self-contained HTML pages, from the templates in resources/templates."""

from __future__ import annotations

import dataclasses
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...resources import RESOURCES
from ...text.language import language, number, percent, tr

_ENTRIES_A_BAND = 13


def render(template: str, **values: Any) -> str:
    """Fill a template. Text is escaped."""
    environment = Environment(
        loader=FileSystemLoader(RESOURCES / "templates"), autoescape=True, undefined=StrictUndefined
    )
    environment.globals.update(tr=tr, language=language())
    environment.filters.update(number=number, percent=percent, tr=tr)
    environment.filters.update(setting=describe_value, catalogue=_catalogue)
    return environment.get_template(template).render(**values)


def describe_value(value: Any) -> str:
    """A setting's value as a reader would write it."""
    if dataclasses.is_dataclass(value):
        return " ".join(f"{name} {describe_value(item)}" for name, item in vars(value).items())
    if isinstance(value, tuple):
        if len(value) > 24:
            return f"{len(value):,} values"
        rows = any(dataclasses.is_dataclass(item) for item in value)
        return ("; " if rows else ", ").join(describe_value(item) for item in value)
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _catalogue(value: Any) -> list[list[str]]:
    """A header and a row for each entry; nothing for a value that is no catalogue."""
    if not (isinstance(value, tuple) and value and dataclasses.is_dataclass(value[0])):
        return []
    columns = dataclasses.fields(value[0])
    columns = tuple(one for one in columns if any(getattr(row, one.name) != "" for row in value))
    header = [
        f"{one.name} ({one.metadata['declaration'].unit})".removesuffix(" ()") for one in columns
    ]
    rows = [[describe_value(getattr(row, one.name)) for one in columns] for row in value]
    if not len(columns) <= 2 < len(rows):
        return [header, *rows]
    # A long, thin catalogue takes less paper on its side.
    bands = (rows[at : at + _ENTRIES_A_BAND] for at in range(0, len(rows), _ENTRIES_A_BAND))
    return [list(row) for band in bands for row in zip(header, *band)]
