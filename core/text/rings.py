"""The plainest outlines in well-known text, which nearly all footprints are, read in bulk."""

from __future__ import annotations

import re
import struct
from collections.abc import Sequence

import numpy as np

from ..arrays import FloatArray

_VERTEX = r"-?[0-9]+(?:\.[0-9]+)? -?[0-9]+(?:\.[0-9]+)?"
_RING = re.compile(
    rf"(?:POLYGON ?|(MULTI)POLYGON ?\()\(\(({_VERTEX}(?:, ?{_VERTEX})+)\)\)(?(1)\))", re.IGNORECASE
)


def plain_rings(texts: Sequence[str]) -> tuple[list[bytes | None], FloatArray]:
    """The WKB of each text that is one flat ring in plain decimals, and all their vertices."""
    rings = [found and found[2] for found in map(_RING.fullmatch, texts)]
    numbers = " ".join(filter(None, rings)).replace(",", " ").split()
    xy = np.fromiter(map(float, numbers), "<f8", len(numbers))
    data, end = xy.tobytes(), 0
    shapes: list[bytes | None] = [None] * len(texts)
    for at, ring in enumerate(rings):
        if ring:
            count = ring.count(",") + 1
            start, end = end, end + 16 * count
            shapes[at] = struct.pack("<BIII", 1, 3, 1, count) + data[start:end]
    return shapes, xy.reshape(-1, 2)
