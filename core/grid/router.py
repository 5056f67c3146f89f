"""What selection needs from a way of drawing lines."""

from __future__ import annotations

from typing import Protocol

from ..arrays import BoolArray, FloatArray
from ..geometry.barriers import Barriers
from ..geometry.plane import Plane
from ..progress import SILENT, Progress
from .extension import Extensions


class Router(Protocol):
    """Routes any subset of the villages at `xy` to the `sources`. Lengths include penalties."""

    xy: FloatArray
    sources: FloatArray
    barriers: Barriers
    plane: Plane

    def route(self, villages: BoolArray, progress: Progress = SILENT) -> Extensions:
        """Connect the chosen villages. Those that cannot be reached stay unserved."""

    def extend(
        self, extensions: Extensions, villages: BoolArray, progress: Progress = SILENT
    ) -> Extensions:
        """Connect more villages, leaving the lines already drawn where they are."""

    def spur_m(self, extensions: Extensions) -> FloatArray:
        """A line from each village alone to the grid as extended; inf where there is none."""

    def price_m(self, lines: FloatArray) -> FloatArray:
        """Straight lines in shape (lines, 2, 2); inf where one is blocked."""
