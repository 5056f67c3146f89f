"""The fields of output layers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from qgis.core import Qgis, QgsField, QgsFields
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...core.report.flat import free_name
from ...core.report.table import Column, Table

if TYPE_CHECKING:
    from ...core.inputs.layers import Places

if Qgis.QGIS_VERSION_INT >= 33800:
    _TYPES = QMetaType.Type
    TEXT, _DATES = _TYPES.QString, (_TYPES.QDate, _TYPES.QTime, _TYPES.QDateTime)
else:
    _TYPES = QVariant
    TEXT, _DATES = _TYPES.String, (_TYPES.Date, _TYPES.Time, _TYPES.DateTime)
NUMBERS = (_TYPES.Int, _TYPES.LongLong, _TYPES.Double, _TYPES.Bool)
PLAIN = (TEXT, *NUMBERS, *_DATES)
"""The types that every format holds. Lists, maps and bytes are passed through as text."""
DATE_TIME = _DATES[2]
_SQL_TYPES = {
    **dict(zip(NUMBERS, ("MEDIUMINT", "INTEGER", "REAL", "BOOLEAN"))),
    _DATES[0]: "DATE",
    DATE_TIME: "DATETIME",
}
_USUAL_DIGITS, _MOST_DIGITS = 23, 254


def fields_of(each: Iterable[Any]) -> Any:
    fields = QgsFields()
    for field in each:
        fields.append(field)
    return fields


def text_fields(names: Iterable[str]) -> Any:
    return fields_of(QgsField(name, TEXT) for name in names)


def output_fields(table: Table, passed: Places | None, reserved: Sequence[str] = ()) -> Any:
    """The table's fields, then those of the input whose features it passes through.

    Ours come first, so that a shapefile which shortens names never renames one of them. The
    `reserved` names are those that the format keeps for the geometry.
    """
    fields = fields_of(map(_field, table.columns))
    if passed is None:
        return fields
    names = _passed_names(passed, [*fields.names(), *reserved], len(table))
    for at, (original, name) in enumerate(zip(passed.fields, names)):
        fields.append(_passed_field(original, name, passed, at))
    return fields


def sql_fields(
    passed: Places | None, reserved: Sequence[str], sample: Table, rows: int
) -> list[tuple[str, str]]:
    """The names of `output_fields` for so many rows, with their types in a GeoPackage."""
    own = [(one.name(), _sql_type(one, one.length())) for one in map(_field, sample.columns)]
    if passed is None:
        return own
    types = (
        _sql_type(one, max(one.length(), passed.cells.widest(at), 1) if one.type() == TEXT else 0)
        for at, one in enumerate(passed.fields)
    )
    return [*own, *zip(_passed_names(passed, [*dict(own), *reserved], rows), types)]


def _sql_type(field: Any, width: int) -> str:
    return f"TEXT({width})" if field.type() == TEXT else _SQL_TYPES.get(field.type(), "TEXT")


def _passed_names(passed: Places, own: Sequence[str], rows: int) -> list[str]:
    taken, names = {name.lower() for name in own}, []
    in_use = taken | {name.lower() for name in passed.fields.names()}
    for name in passed.fields.names():
        if name.lower() in taken or (
            name.lower() == "fid" and not (len(passed) == rows and _can_be_key(passed.values(name)))
        ):
            name = free_name(name, in_use)
        taken.add(name.lower())
        in_use.add(name.lower())
        names.append(name)
    return names


def _field(column: Column) -> Any:
    kind, values = column.values.dtype.kind, np.ma.compressed(column.values)
    if kind == "f":
        # A shapefile has 24 characters for a number: the largest ones give up their decimals.
        is_huge = np.abs(values[np.isfinite(values)]).max(initial=0) >= 1e12
        return QgsField(column.name, _TYPES.Double, len=24, prec=2 if is_huge else 10)
    if kind in "iub":
        is_long = kind != "b" and np.abs(values).max(initial=0) >= 1e8
        return QgsField(
            column.name, _TYPES.LongLong if is_long else _TYPES.Int, len=9 + 9 * is_long
        )
    widest = max((len(str(text).encode()) for text in set(values.tolist())), default=0)
    return QgsField(column.name, TEXT, len=max(widest, 32))


def _passed_field(original: Any, name: str, passed: Places, at: int) -> Any:
    """Without the input's constraints, and wide enough for what it really holds."""
    if original.type() not in PLAIN:
        return QgsField(name, TEXT)
    if original.type() == TEXT:
        return QgsField(name, TEXT, len=max(original.length(), passed.cells.widest(at), 1))
    length, decimals = original.length(), original.precision()
    if original.isNumeric():
        # A shapefile cuts off the digits that do not fit, as of the no-data value -3.4e38.
        values = passed.values(original.name())
        sizes = (abs(one) for one in values if type(one) in (int, float) and abs(one) < math.inf)
        digits = len(f"-{max(sizes, default=0):.0f}")
        if digits > (length or _USUAL_DIGITS):
            length = min(digits + 1 + decimals, _MOST_DIGITS)
    return QgsField(name, original.type(), len=length, prec=decimals)


def _can_be_key(values: list[Any]) -> bool:
    """A GeoPackage takes a field named fid as its key: it refuses repeats, and sorts by it."""
    are_ids = all(type(value) is int and value >= 0 for value in values)
    return are_ids and all(first < second for first, second in zip(values, values[1:]))
