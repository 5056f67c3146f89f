"""Workbooks and attribute tables as rows of text, like delimited files."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...core import limits
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.text.delimited import TextTable, read_table
from .attributes import as_text
from .gdal_errors import checked_gdal
from .sources import all_features

_WORKBOOKS = {".xlsx": "XLSX", ".xlsm": "XLSX", ".ods": "ODS", ".xls": "XLS"}


def read_sheets(path: str | Path) -> list[TextTable]:
    """A workbook's sheets that are not blank, or the one table of a text file."""
    path = Path(path)
    driver = _WORKBOOKS.get(path.suffix.lower())
    if not driver:
        return [read_table(path)]
    with checked_gdal(InputError, f"File '{path.name}' cannot be read") as gdal:
        # Every row is data, and every cell text: GDAL's guesses would drop titles and digits.
        options = {f"OGR_{driver}_HEADERS": "DISABLE", f"OGR_{driver}_FIELD_TYPES": "STRING"}
        for key, value in options.items():
            gdal.SetThreadLocalConfigOption(key, value)
        try:
            book = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, [driver])
            sheets = [book.GetLayer(at) for at in range(book.GetLayerCount())]
            names = [f"{path.name}, {sheet.GetName()}" for sheet in sheets]
            names = names if len(sheets) > 1 else [path.name]
            tables = [_sheet_table(name, sheet) for name, sheet in zip(names, sheets)]
        finally:
            for key in options:
                gdal.SetThreadLocalConfigOption(key, None)
    if not any(table.rows for table in tables):
        raise InputError(f"File '{path.name}' is empty.")
    return [table for table in tables if table.rows]


def _sheet_table(name: str, sheet: Any) -> TextTable:
    columns = range(sheet.GetLayerDefn().GetFieldCount())
    limits.TABLE_CELLS.check(sheet.GetFeatureCount() * len(columns), f"'{name}'")
    return TextTable.of(
        name, ((row.GetFID(), [row.GetFieldAsString(at) for at in columns]) for row in sheet)
    )


def layer_table(source: Any, progress: Progress) -> TextTable:
    """A layer's field names, and then its features' values."""
    name, fields = source.sourceName(), source.fields().names()
    limits.TABLE_CELLS.check(source.featureCount() * len(fields), f"layer '{name}'")

    def records() -> Iterable[list[str]]:
        yield fields
        for feature in all_features(source, progress):
            yield [as_text(value) for value in feature.attributes()]

    return TextTable.of(name, enumerate(records(), 1))
