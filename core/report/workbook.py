"""Tables as a workbook that people read, in the document's language."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..files.xlsx import NUMBER_FORMATS, Sheet, SheetColumn, write_sheets
from ..progress import SILENT, Progress
from ..text.language import language, tr
from .table import Column, Table
from .vocabulary import CODED_FIELDS, MACHINE_TRANSLATED

_MONEY_FIELDS = {
    **dict.fromkeys(("lcoe", "cash_kwh"), "¤/kWh"),
    **dict.fromkeys(("invest", "invest_con", "cost_conn", "budget", "npc", "cost_npv"), "¤"),
    **dict.fromkeys(("cost_yr", "cash_yr", "unmet_yr", "capex_yr", "opex_yr", "network_yr"), "¤"),
    **dict.fromkeys(
        ("cost", "unit_price", "before_yr", "after_yr", "change_yr", "change_inv"), "¤"
    ),
}
"""The fields that hold money in every layer, and so need no `Column.unit`."""


def write_xlsx(
    file: Path | IO[bytes],
    tables: Mapping[str, Table],
    currency: str,
    progress: Progress = SILENT,
    for_programs: Mapping[str, Table] | None = None,
) -> None:
    """A sheet for each table, by its English title, and a last that names each column's field.

    The tables `for_programs` are hidden, and have fields' names and codes in every language.
    """
    hidden = [
        Sheet(title, [_column(one, one.name, one.values) for one in table.columns], True)
        for title, table in (for_programs or {}).items()
    ]
    shown = [
        Sheet(tr(title), [_readable(one, currency) for one in table.columns])
        for title, table in tables.items()
    ]
    fields = [
        (sheet.title, column.header, field.name)
        for sheet, table in zip(shown, tables.values())
        for column, field in zip(sheet.columns, table.columns)
    ]
    notes = [tr(MACHINE_TRANSLATED)] * (language() != "en")
    notes += [
        tr("Hidden sheets repeat the tables under their fields' names, for programs.")
    ] * bool(hidden)
    about = np.array([*(("", note, "") for note in notes), *fields])
    headers = (tr("Sheet"), tr("Column or note"), tr("Field"))
    title = tr("About") if language() == "en" else tr("About (machine translation)")
    shown.append(Sheet(title, list(map(SheetColumn, headers, about.T))))
    write_sheets(file, [*hidden, *shown], progress)


def _readable(column: Column, currency: str) -> SheetColumn:
    header, values = tr(column.label) or column.name, column.values
    if unit := column.unit or _MONEY_FIELDS.get(column.name):
        unit = unit.replace("¤", currency)
        header = f"{header[:-1]}, {unit})" if header.endswith(")") else f"{header} ({unit})"
    if column.name in CODED_FIELDS and values.dtype.kind == "U":
        codes, index = np.unique(np.ma.filled(values, ""), return_inverse=True)
        words = [code and CODED_FIELDS[column.name](code) for code in codes.tolist()]
        values = np.array(words, dtype=object)[index]
    return _column(column, header, values)


def _column(column: Column, header: str, values: NDArray[Any]) -> SheetColumn:
    """Numbers get the decimals that show three digits of a typical one."""
    general, plain, *by_decimals = NUMBER_FORMATS
    if values.dtype.kind not in "iuf":
        return SheetColumn(header, values, general)
    if column.name.endswith(("_id", "year")):
        return SheetColumn(header, values, plain)
    sizes = np.abs(np.ma.compressed(values))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    is_whole = (sizes == np.round(sizes)).all()
    decimals = 0 if is_whole else int((np.median(sizes) < np.array([100, 10, 1])).sum())
    return SheetColumn(header, values, by_decimals[decimals])
