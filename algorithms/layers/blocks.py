"""Features some thousands at a time, from QGIS or straight from their file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

BLOCK_ROWS = 4096


class Block(NamedTuple):
    ids: Sequence[int]
    shapes: Sequence[bytes | None]
    """As WKB: no bytes for no geometry, and None for one that is left to QGIS."""
    columns: Sequence[Sequence[Any]]
    """The values of each field."""
