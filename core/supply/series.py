"""Hourly PV output from a plain table."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..demand.profile import HOURS_A_YEAR
from ..errors import InputError
from ..text.delimited import read_table

_MOST_KW_PER_KWP = 1.5


def read_pv(path: str | Path) -> FloatArray:
    """kW for each kWp, from the last column of 8,760 or 24 rows that start at local midnight."""
    table = read_table(path)
    numeric = [at for at, row in enumerate(table.rows) if table.number(row.cells[-1]) is not None]
    rows = table.rows[numeric[0] : numeric[-1] + 1] if numeric else []
    if len(rows) - 1 in (24, HOURS_A_YEAR) and table.number(rows[0].cells[0]) is None:
        rows = rows[1:]  # A header whose last title is a number.
    if len(rows) not in (24, HOURS_A_YEAR):
        raise InputError(f"PV file '{table.name}' has {len(rows):,} hours; give 8,760, or 24.")
    width = max(len(row.cells) for row in rows)
    if width > 2:
        raise InputError(
            f"PV file '{table.name}' has {width} columns; keep the hour and the output."
        )
    values = table.numbers(rows, width - 1, "PV output")
    wrong = (values < 0) | (values > _MOST_KW_PER_KWP)
    if wrong.any():
        raise InputError(
            f"PV file '{table.name}' holds {values[wrong][0]:g} in line "
            f"{rows[wrong.argmax()].line}; give kW for each kWp, from 0 to {_MOST_KW_PER_KWP}."
        )
    return np.tile(values, HOURS_A_YEAR // len(values))
