"""Numbers as people type them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_ONLY_A_DECIMAL = re.compile(r"[+-]?(0?,\d+|\d+,(\d{1,2}|\d{4,})|\d{4,},\d+)([eE][+-]?\d+)?")


def parse_number(text: str, decimal_comma: bool | None = None) -> float | None:
    """The finite number that `text` spells, or None.

    With `decimal_comma` unknown, a comma is a decimal mark unless it could as well mark thousands:
    "1,5" is read and "1,500" is not.
    """
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if decimal_comma or (decimal_comma is None and not _COULD_BE_THOUSANDS.fullmatch(text)):
        if decimal_comma and "." in text:
            return None
        text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        return None
    value = float(text)
    return value if math.isfinite(value) else None


def has_decimal_commas(cells: Iterable[str]) -> bool | None:
    """True if some cell's comma can only be a decimal mark and no number has a point, else None."""
    commas = points = False
    for cell in cells:
        if "," in cell:
            commas = commas or bool(_ONLY_A_DECIMAL.fullmatch(cell.strip()))
        elif not points and "." in cell:
            points = bool(_PLAIN.fullmatch(cell.strip()))
    return True if commas and not points else None
