"""Sparing memory: fields that are made only on demand, and rows taken a slice at a time."""

from __future__ import annotations

from typing import Any, TypeVar

T = TypeVar("T")

ALL_ROWS = slice(None)


class Deferred:
    """The first base of a dataclass's subclass that turns a field into a `cached_property`.

    Make one with `holding`. Calling the class, as `dataclasses.replace` does, gives the plain
    dataclass.
    """

    def __new__(cls, *values: Any, **named: Any) -> Any:
        return cls.__bases__[1](*values, **named) if values or named else super().__new__(cls)

    @classmethod
    def holding(cls: type[T], **attributes: Any) -> T:
        made = object.__new__(cls)
        vars(made).update(attributes)
        return made


def row_slices(count: int, size: int = 50_000) -> list[slice]:
    """Consecutive slices that cover `count` rows. There is always one."""
    return [slice(start, min(start + size, count)) for start in range(0, max(count, 1), size)]
