"""Numbers as people type them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..arrays import FloatArray

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[,.]\d{3}")
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([,.'\u2019\s])\d{3}(?:\2\d{3})*)(?:(?!\2)[,.](\d+))?",
)
_ONLY_A_DECIMAL = re.compile(
    r"^ *[+-]?(0?,\d+|\d+,(\d{1,2}|\d{4,})|\d{4,},\d+|\d{1,3}([. \xa0\u202f]\d{3})+,\d+)"
    r"([eE][+-]?\d+)? *$",
    re.MULTILINE,
)
_NOT_PLAIN = re.compile(r"[^0-9eE.+\- ]")


def parse_number(text: str, decimal_comma: bool | None = None) -> float | None:
    """The finite number that `text` spells, or None where it spells none or could spell two.

    "1,5" and "1,234.5" are always read. "1,500" is read only where commas are known to be decimal
    marks, and "1.500" only where they are not.
    """
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if _COULD_BE_THOUSANDS.fullmatch(text):
        if ("," in text) != bool(decimal_comma):
            return None
    elif grouped := _GROUPED.fullmatch(text):
        text = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}"
    if decimal_comma is not False:
        text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        return None
    value = float(text)
    return value if math.isfinite(value) else None


def has_decimal_commas(cells: Sequence[str]) -> bool | None:
    """True if some cell's comma can only be a decimal mark, else None."""
    text = "\n".join(cells)
    return True if "," in text and _ONLY_A_DECIMAL.search(text) else None


def to_numbers(values: Sequence[Any], decimal_comma: bool | None) -> FloatArray:
    """Numbers, text and None as numbers: NaN for the empty, and infinity for the unreadable."""
    kinds = set(map(type, values))
    if kinds <= {int, float, type(None)}:
        return np.array(values, dtype=float)
    if kinds == {str} and not decimal_comma and not _NOT_PLAIN.search("".join(values)):
        with suppress(ValueError):
            return np.array(list(map(float, values)))
    return np.array([_to_number(value, decimal_comma) for value in values], dtype=float)


def _to_number(value: Any, decimal_comma: bool | None) -> float:
    if value is None or (isinstance(value, str) and not value.strip()):
        return math.nan
    number = parse_number(value, decimal_comma) if isinstance(value, str) else value
    return number if isinstance(number, (int, float)) else math.inf
