"""A result as columns, with or without shapes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import NONE, BoolArray, IntArray
from ..geometry.shapes import Shapes

MOST_NAME_CHARACTERS = 10
"""What a shapefile allows."""


@dataclass(frozen=True)
class Column:
    """Integers, floats or text. Masked entries and NaN are NULL."""

    name: str
    label: str
    values: NDArray[Any]
    unit: str = ""
    """Of money, such as ¤ or ¤/kWh. Any other unit is part of the label."""

    def __post_init__(self) -> None:
        if len(self.name) > MOST_NAME_CHARACTERS:
            raise ValueError(f"Field name '{self.name}' is too long for a shapefile.")

    @classmethod
    def of_ids(cls, name: str, label: str, index: IntArray) -> Column:
        """Indices as ids from 1; `NONE` is NULL."""
        return cls(name, label, np.ma.masked_array(index + 1, mask=index == NONE))

    def only(self, known: BoolArray) -> Column:
        """NULL where not `known`."""
        return replace(self, values=np.ma.masked_where(~known, self.values))

    def cells(self) -> list[Any]:
        """Plain Python values, with None for NULL."""
        values = self.values
        if values.dtype.kind == "f" and values.size:
            values = np.ma.masked_invalid(values)
        return list(values.astype(int).tolist() if values.dtype.kind == "b" else values.tolist())


@dataclass(frozen=True)
class Table:
    """One output layer. Its shapes are in the working plane's metres."""

    columns: list[Column]
    shapes: Shapes | None = None

    def __post_init__(self) -> None:
        sizes = {len(column.values) for column in self.columns}
        if len(sizes if self.shapes is None else {*sizes, len(self.shapes)}) != 1:
            raise ValueError("A table's columns and shapes differ in length.")

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return {column.name: column.values for column in self.columns}[name]

    def with_columns(self, *columns: Column) -> Table:
        return Table([*self.columns, *columns], self.shapes)

    def where(self, kept: BoolArray) -> Table:
        """The kept rows."""
        columns = [replace(column, values=column.values[kept]) for column in self.columns]
        return Table(columns, None if self.shapes is None else self.shapes.where(kept))
