"""A few rows that stand for a large table, to fit its field types and map classes to."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..table import Table

_EVEN_ROWS = 500
_MOST_CATEGORIES = 200


def sample_rows(table: Table) -> Table:
    """Evenly spread rows, and those with each column's extremes, texts and small whole numbers."""
    kept = np.zeros(len(table), dtype=bool)
    kept[:: len(table) // _EVEN_ROWS + 1] = True
    for column in table.columns:
        values, is_known = np.ma.getdata(column.values), ~np.ma.getmaskarray(column.values)
        if values.dtype.kind == "f":
            is_known &= np.isfinite(values)
        rows = np.flatnonzero(is_known)
        if len(rows):
            kept[rows[_telling(values if is_known.all() else values[rows])]] = True
    return table.where(kept)


def _telling(values: NDArray[Any]) -> Any:
    if values.dtype.kind in "fiub":
        low, high = values.argmin(), values.argmax()
        if values.dtype.kind == "f" or int(values[high]) - int(values[low]) > _MOST_CATEGORIES:
            return [low, high]
    changes = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    return list(dict(zip(values[changes].tolist(), changes.tolist())).values())
