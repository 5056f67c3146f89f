"""Names on a map, kept apart from each other."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import FloatArray
from .figures import plain

_SIZE_PT, _LETTER_PT, _MOST_LETTERS = 8, 5.4, 28
_DIRECTIONS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
_GAPS_PT = (7, 18, 32, 48)


@dataclass(frozen=True)
class Label:
    text: str
    xy: FloatArray
    colour: str = "k"
    is_area: bool = False
    """An area's name stands on its place, and any other beside it with a line to it."""


def draw_labels(axes: Any, labels: Sequence[Label], width_pt: float) -> None:
    """Earlier labels choose first, and one that finds no room is left out.

    `width_pt` is about that of the map, whose limits must be set.
    """
    low, high = np.array([axes.get_xlim(), axes.get_ylim()]).T
    scale = width_pt / (high[0] - low[0])
    size = (high - low) * scale
    # Boxes as a centre and half a size, in points. The first are the scale bar and the arrow.
    taken = [[size[0] - 60, 14, 60, 14], [16, size[1] - 20, 14, 18]]
    taken += [[*(one.xy - low) * scale, 4, 4] for one in labels if not one.is_area]
    for one in labels:
        text = " ".join(textwrap.wrap(one.text, _MOST_LETTERS, max_lines=1, placeholder="…"))
        place, half = (one.xy - low) * scale, np.array([len(text) * _LETTER_PT + 6, 14]) / 2
        if (place < 0).any() or (place > size).any():
            continue
        shifts = np.concatenate([_DIRECTIONS * (half + gap) for gap in _GAPS_PT])
        if one.is_area:
            shifts = np.concatenate([[(0, 0)], _DIRECTIONS * half, _DIRECTIONS * half * 2])
        centres, boxes = place + shifts, np.array(taken)
        hits = (np.abs(centres[:, None] - boxes[:, :2]) < half + boxes[:, 2:]).all(axis=2)
        is_free = ~hits.any(axis=1) & ((centres >= half) & (centres <= size - half)).all(axis=1)
        if is_free.any():
            taken.append([*centres[is_free.argmax()], *half])
            _draw(axes, one, text, low + centres[is_free.argmax()] / scale)


def _draw(axes: Any, label: Label, text: str, at: FloatArray) -> None:
    line = {"arrowstyle": "-", "color": "k", "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
    edge = "none" if label.is_area else label.colour
    axes.annotate(
        plain(text),
        tuple(label.xy),
        tuple(at),
        size=_SIZE_PT,
        style="italic" if label.is_area else "normal",
        ha="center",
        va="center",
        bbox={"fc": "w", "ec": edge, "alpha": 0.75 if label.is_area else 1, "pad": 1.8},
        arrowprops=None if label.is_area else line,
        zorder=6,
    ).set_in_layout(False)
