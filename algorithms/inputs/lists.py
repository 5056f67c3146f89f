"""Parameters that hold a typed list of numbers."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsProcessingParameterString

from ...core.errors import InputError
from ...core.text.numbers import parse_number
from .. import parameters as p


def number_list(name: str, label: str, help_text: str, default: str | None = None) -> Any:
    return p.helped(
        QgsProcessingParameterString(name, label, default, optional=default is None), help_text
    )


def read_numbers(text: str, name: str, low: float, high: float = 1e9) -> list[float]:
    """The numbers between commas or spaces; or between semicolons, with decimal commas allowed."""
    words: list[str] = []
    for part in re.split(r"[;\s]+", text):
        if not re.fullmatch(r"\d+,\d+", part.strip(",")):
            words += part.split(",")
        elif ";" in text:
            words.append(part.strip(","))
        else:
            raise InputError(
                f"{name} holds '{part[:40]}', which could be one number or two. Write decimals "
                "with a point, no thousands separator, and a space after each comma of the list."
            )
    numbers = []
    for word in filter(None, words):
        # The "000" of "1,000" must not pass for a number of its own.
        number = None if re.match(r"0\d", word) else parse_number(word)
        if number is None or not low <= number <= high:
            raise InputError(
                f"{name} holds '{word[:40]}'; give numbers from {low:g} to {high:,.0f} with commas "
                "between them, a point for decimals and no thousands separator."
            )
        numbers.append(number)
    return numbers
