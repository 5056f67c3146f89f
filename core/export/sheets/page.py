"""What is drawn on a page. All sizes are millimetres, from the top left corner."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, Union

import numpy as np

from ...arrays import FloatArray

MARGIN_MM = 10.0
HEAD_MM = 22.0
"""Where a page's content starts, under its title."""
BLACK, GREY, WHITE = "#000000", "#777777", "#ffffff"
_LETTER_WIDTH = 0.58
"""The mean, as a share of the font's size."""


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Strokes:
    ends: FloatArray
    """In shape (lines, 2, 2)."""
    colour: str = BLACK
    width: float = 0.2
    dashes: tuple[float, ...] = ()
    """Lengths of dashes and gaps, in line widths."""


@dataclass(frozen=True)
class Marks:
    """Regular polygons with a corner at the top, or circles where there are no `corners`."""

    xy: FloatArray
    radius: float
    fill: str | None
    corners: int = 0
    rim: str | None = None


class Text(NamedTuple):
    """Plain text on one line. It is narrowed if the painter's font would overflow its `width`."""

    text: str
    left: float
    top: float
    size: float
    width: float
    colour: str = BLACK
    is_bold: bool = False
    is_right_aligned: bool = False


Item = Union[Strokes, Marks, Text]


@dataclass(frozen=True)
class Page:
    title: str
    items: list[Item] = field(default_factory=list)
    window: Box | None = None
    mapped: list[Item] = field(default_factory=list)
    """Drawn first, and only within the `window`."""


def text_width(text: str, size: float) -> float:
    return len(text) * size * _LETTER_WIDTH


def letters_in(width: float, size: float) -> int:
    return max(int(width / (size * _LETTER_WIDTH)), 1)


def line(left: float, top: float, right: float, bottom: float) -> FloatArray:
    return np.array([[[left, top], [right, bottom]]], dtype=float)


def outline(box: Box) -> FloatArray:
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * box[2:] + box[:2]
    return np.stack([corners, np.roll(corners, 1, axis=0)], axis=1).astype(float)
