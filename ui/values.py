"""Settings as the text that a user types, and back."""

from __future__ import annotations

import dataclasses
import json
from typing import Any, get_args, get_origin

from ..core.text.numbers import parse_number


def row_type(kind: Any) -> Any:
    """The type of a catalogue's rows; None if `kind` is no catalogue."""
    item = get_args(kind)[0] if get_origin(kind) is tuple else None
    return item if dataclasses.is_dataclass(item) else None


def to_text(value: Any) -> str:
    """Semicolons part a list, since a comma may be a decimal one."""
    if isinstance(value, tuple):
        if any(dataclasses.is_dataclass(item) for item in value):
            return json.dumps([dataclasses.asdict(item) for item in value])
        return "; ".join(to_text(item) for item in value)
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def from_text(text: str, kind: Any) -> Any:
    """The value as a file would hold it. Unreadable text is kept, for the scenario to refuse."""
    if row_type(kind):
        try:
            return json.loads(text)
        except ValueError:
            return text
    if get_origin(kind) is tuple:
        items = text.split(";") if text.strip() else []
        return [from_text(item.strip(), get_args(kind)[0]) for item in items]
    if kind is bool:
        return {"true": True, "false": False}.get(text.strip().lower(), text)
    number = parse_number(text) if kind in (int, float) else None
    return text if number is None else number
