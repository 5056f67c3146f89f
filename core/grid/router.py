"""What selection needs from a way of drawing lines."""

from __future__ import annotations

from typing import Protocol

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..geometry.barriers import NO_BARRIERS, Barriers
from ..geometry.plane import FLAT, Plane
from ..progress import SILENT, Progress
from .extension import Extensions
from .grouping import Grouping
from .routing import StraightRouter
from .terrain.surface import Surface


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


def make_router(
    xy: FloatArray,
    sources: FloatArray,
    barriers: Barriers = NO_BARRIERS,
    plane: Plane = FLAT,
    surface: Surface | None = None,
    grouping: Grouping | None = None,
    progress: Progress = SILENT,
) -> Router:
    """A router over the `surface`, or in straight lines where there is none."""
    progress.check()
    if surface is not None:
        raise InputError("Routing over a cost surface is not available yet; leave it unset.")
    return StraightRouter(xy, sources, grouping, barriers, plane)
