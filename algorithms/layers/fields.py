"""The fields of output layers."""

from __future__ import annotations

from itertools import count
from typing import Any

from qgis.core import Qgis, QgsField, QgsFields
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...core.report.table import MOST_NAME_CHARACTERS, Column, Table
from .reading import Places

if Qgis.QGIS_VERSION_INT >= 33800:
    _INTEGER, _REAL, _TEXT = QMetaType.Type.Int, QMetaType.Type.Double, QMetaType.Type.QString
else:
    _INTEGER, _REAL, _TEXT = QVariant.Int, QVariant.Double, QVariant.String


def output_fields(table: Table, passed: Places | None) -> Any:
    """The table's fields, then those of the input whose features it passes through.

    Ours come first, so that a shapefile which shortens names never renames one of them.
    """
    fields = QgsFields()
    for column in table.columns:
        fields.append(_field(column))
    if passed is None:
        return fields
    taken = {column.name for column in table.columns}
    if passed.fields.lookupField("fid") >= 0 and not _can_be_key(passed.values("fid")):
        taken.add("fid")
    in_use = taken | {name.lower() for name in passed.fields.names()}
    for original in passed.fields:
        field = QgsField(original)
        if field.name().lower() in taken:
            field.setName(_free_name(field.name(), in_use))
        taken.add(field.name().lower())
        in_use.add(field.name().lower())
        fields.append(field)
    return fields


def _field(column: Column) -> Any:
    kind = column.values.dtype.kind
    if kind == "f":
        field = QgsField(column.name, _REAL, len=24, prec=10)
    elif kind in "iub":
        field = QgsField(column.name, _INTEGER, len=9)
    else:
        field = QgsField(column.name, _TEXT, len=max(column.values.dtype.itemsize // 4, 32))
    return field


def _can_be_key(values: list[Any]) -> bool:
    """A GeoPackage takes a field named fid as its key, and refuses rows that repeat it."""
    are_ids = all(type(value) is int and value >= 0 for value in values)
    return are_ids and len(set(values)) == len(values)


def _free_name(name: str, in_use: set[str]) -> str:
    suffixes = (f"_in{number if number > 1 else ''}" for number in count(1))
    names = (name[: MOST_NAME_CHARACTERS - len(suffix)] + suffix for suffix in suffixes)
    return next(one for one in names if one.lower() not in in_use)
