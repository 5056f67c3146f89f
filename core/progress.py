"""Progress, messages and cancelling, for any front end."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from typing import Callable

from .errors import Cancelled


class Stage(Enum):
    """What a long run is doing, in the words that the user sees."""

    READING = "Reading the inputs"
    SUPPLY = "Sizing and pricing off-grid supply"
    EXISTING = "Connecting homes to existing transformers"
    GROUPING = "Grouping the consumers by cost"
    BASELINE = "Grouping the consumers by distance"
    LV = "Designing the LV networks"
    PRICING = "Routing the grid and choosing each supply"
    RECOSTING = "Designing and pricing the edits"
    REPORTING = "Writing the report"
    WRITING = "Writing the layers"


def _ignore(_: object) -> None:
    return None


@dataclass(frozen=True)
class Progress:
    """A stage's line to the user. The default one is silent and never cancels."""

    on_fraction: Callable[[float], None] = _ignore
    info: Callable[[str], None] = _ignore
    warn: Callable[[str], None] = _ignore
    is_cancelled: Callable[[], bool] = bool
    start: float = 0.0
    end: float = 1.0
    on_stage: Callable[[str], None] = _ignore

    def stage(self, stage: Stage) -> Progress:
        """Say what starts now. Returns this progress, to hand to that work."""
        self.on_stage(stage.value)
        return self

    def check(self) -> None:
        """Raise `Cancelled` if the user asked to stop."""
        if self.is_cancelled():
            raise Cancelled("The run was cancelled.")

    def step(self, fraction: float) -> None:
        """Report the done fraction of this stage, and check for a cancel."""
        self.on_fraction(self._overall(fraction))
        self.check()

    def part(self, start: float, end: float) -> Progress:
        """The progress of a sub-stage that spans `start` to `end` of this one."""
        self.check()
        return replace(self, start=self._overall(start), end=self._overall(end))

    def _overall(self, fraction: float) -> float:
        return self.start + (self.end - self.start) * fraction


SILENT = Progress()
