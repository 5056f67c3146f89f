"""What any straight line costs, given barriers and perhaps a surface."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...geometry.barriers import Barriers
from ...geometry.plane import Plane
from .surface import Surface


@dataclass(frozen=True)
class Ground:
    """A price is the length of line on plain ground that would cost as much."""

    barriers: Barriers
    plane: Plane
    surface: Surface | None = None

    def admits(self, xy: FloatArray) -> BoolArray:
        """Whether a line can end at each point."""
        free = ~self.barriers.block(np.stack([xy, xy], axis=1))
        return free if self.surface is None else free & self.surface.covers(xy)

    def penalty(self, lines: FloatArray) -> FloatArray | None:
        """Each line's mean penalty factor; None without a surface."""
        return None if self.surface is None else self.surface.along(lines)[0]

    def price_m(self, lines: FloatArray) -> FloatArray:
        """Each line's price; inf where it touches a barrier's edge or a cell without data."""
        price_m = self.plane.length_m(lines[:, 0], lines[:, 1])
        if self.surface is not None:
            mean, gap = self.surface.along(lines)
            price_m = np.where(gap, np.inf, price_m * mean)
        return np.where(self.barriers.crossed_by(lines), np.inf, price_m)
