"""Tables that are made a slice of rows at a time, and putting slices together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from ...arrays import IntArray
from ...geometry.shapes import Shapes
from ..table import Column, Table

Slice = Callable[[], Table]
"""Makes some consecutive rows of a layer. It holds plain data only, so a worker can call it."""


def ready(table: Table) -> Slice:
    return partial(Table, table.columns, table.shapes)


def whole_table(slices: Iterable[Slice]) -> Table:
    tables = [make() for make in slices]
    if len(tables) == 1:
        return tables[0]
    shapes = [one.shapes for one in tables if one.shapes is not None]
    columns = joined_columns([one.columns for one in tables])
    return Table(columns, joined_shapes(shapes) if shapes else None)


def joined_columns(slices: Sequence[list[Column]]) -> list[Column]:
    def joined(*columns: Column) -> Column:
        values = [one.values for one in columns]
        is_masked = any(map(np.ma.isMaskedArray, values))
        whole = np.ma.concatenate(values) if is_masked else np.concatenate(values)
        return replace(columns[0], values=whole)

    return list(map(joined, *slices))


def joined_shapes(slices: Sequence[Shapes]) -> Shapes:
    names = ("xy", "path_sizes", "shape_sizes")
    arrays = (np.concatenate([getattr(one, name) for one in slices]) for name in names)
    return Shapes(slices[0].kind, *arrays)


def taken_shapes(shapes: Shapes, rows: IntArray) -> Shapes:
    """The shapes in `rows`, in that order."""
    paths = _items(shapes.shape_sizes, rows)
    xy = shapes.xy[_items(shapes.path_sizes, paths)]
    return Shapes(shapes.kind, xy, shapes.path_sizes[paths], shapes.shape_sizes[rows])


def _items(sizes: IntArray, rows: IntArray) -> IntArray:
    """The items of `rows`, where each row holds the next `sizes` items."""
    taken = sizes[rows]
    items = np.repeat(np.cumsum(sizes)[rows] - np.cumsum(taken), taken)
    items += np.arange(len(items))
    return items
