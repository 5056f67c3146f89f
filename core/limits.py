"""How large a request may be. Each limit lies well above real use."""

from __future__ import annotations

from dataclasses import dataclass

from .errors import InputError
from .text.wording import sentence


@dataclass(frozen=True)
class Limit:
    """The most of something, and what to do about more."""

    most: int
    unit: str
    advice: str

    def check(self, count: float, what: str) -> None:
        """Refuse a `count` past the limit; `what` names its owner. Call before taking memory."""
        if count > self.most:
            raise InputError(
                f"{sentence(what)} has {count:,.0f} {self.unit}, and the limit is "
                f"{self.most:,}; {self.advice}."
            )


FEATURES = Limit(20_000_000, "features", "select a region, or split the layer")
VERTICES = Limit(20_000_000, "vertices", "clip the layer to the study area, or simplify it")
RASTER_CELLS = Limit(
    100_000_000, "cells", "clip it to the study area, or resample it to larger cells"
)
"""Held in memory at once."""
SCANNED_CELLS = Limit(
    20_000_000_000, "cells", "clip it to the study area, or resample it to larger cells"
)
"""Read strip by strip."""
TABLE_BYTES = Limit(200_000_000, "bytes or more", "check that it is the right file, or cut it down")
TABLE_CELLS = Limit(20_000_000, "cells", "keep only the rows and columns that are needed")
SCENARIO_BYTES = Limit(20_000_000, "bytes or more", "check that it is the right file")
JSON_DEPTH = Limit(32, "levels of brackets", "check that it is the right file")
