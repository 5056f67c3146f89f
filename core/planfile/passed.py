"""Fields that are not the plan's own, and that a layer of the plan file carries along."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, repeat
from typing import Any, Callable

import numpy as np

from ..arrays import NONE, IntArray
from ..report.flat import free_name
from ..text.attributes import Attributes, as_text
from .layer import Layer

_BLOCK_ROWS = 4096


@dataclass(frozen=True)
class PassedFields:
    """Names, SQL types, and a row of values for each row of the layer."""

    names: Sequence[str]
    types: Sequence[str]
    rows: Callable[[], Iterator[Sequence[Any]]]

    @classmethod
    def of_input(cls, attributes: Attributes) -> PassedFields:
        """The fields of the buildings. Each gets the narrowest type that holds all its values."""
        names = attributes.origin.names
        types = [_sql_type(attributes, at) for at in range(len(names))]
        spellings = {at: _SPELLINGS[one] for at, one in enumerate(types) if one in _SPELLINGS}
        return cls(names, types, lambda: spelt_rows(attributes, spellings))

    @classmethod
    def of_layer(cls, layer: Layer, names: Sequence[str], row: IntArray) -> PassedFields:
        """Fields of an earlier plan file, from each `row` of its layer; NULL for `NONE`."""
        held = [*zip(*(layer.cells[name] for name in names)), (None,) * len(names)]
        order = (row if names else np.full(len(row), NONE)).tolist()
        types = [layer.types[name] for name in names]
        return cls(names, types, lambda: map(held.__getitem__, order))

    def beside(self, own: Sequence[str]) -> list[tuple[str, str]]:
        """Each name and type. A name that is among our `own`, or repeated, is changed."""
        taken = {name.lower() for name in own}
        in_use, fields = taken | {name.lower() for name in self.names}, []
        for name, sql_type in zip(self.names, self.types):
            name = free_name(name, in_use) if name.lower() in taken or not name else name
            taken.add(name.lower())
            in_use.add(name.lower())
            fields.append((name, sql_type))
        return fields


def spelt_rows(
    attributes: Attributes, spellings: Mapping[int, Callable[[Any], Any]]
) -> Iterator[Sequence[Any]]:
    """The rows, with the values of some columns spelt as text. Plain ASCII text stays as it is.

    Empty rows follow without end, for the new households that come after the input's features.
    """
    rows = attributes.rows()
    while columns := list(zip(*islice(rows, _BLOCK_ROWS))):
        for at, spell in spellings.items():
            known = [one for one in columns[at] if one is not None]
            if set(map(type, known)) - {str} or not "".join(known).isascii():
                columns[at] = tuple(None if one is None else spell(one) for one in columns[at])
        yield from zip(*columns)
    yield from repeat((None,) * len(attributes.origin.names))


def _sql_type(attributes: Attributes, column: int) -> str:
    kinds: set[type] = set()
    for block in attributes.cells.blocks(column):
        kinds.update(map(type, block))
        if int in kinds and any(type(one) is int and not -(2**63) <= one < 2**63 for one in block):
            return "TEXT"
    names = frozenset(kind.__name__ for kind in kinds) - {"NoneType"}
    return next((name for name, held in _TYPES.items() if names and names <= held), "TEXT")


def stored_text(value: Any) -> str | None:
    if type(value) is not str:
        return as_text(value) or None
    return value if value.isascii() else value.encode("utf-8", "replace").decode()


_TYPES = {
    "BOOLEAN": {"bool"},
    "INTEGER": {"int"},
    "REAL": {"int", "float"},
    "DATE": {"date", "QDate"},
    "DATETIME": {"datetime", "QDateTime"},
}
_SPELLINGS: dict[str, Callable[[Any], Any]] = {
    "TEXT": stored_text,
    "DATE": stored_text,
    "DATETIME": lambda value: as_text(value).replace(" ", "T") or None,
}
