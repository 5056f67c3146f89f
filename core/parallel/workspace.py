"""Where a study's parts run, and the regions that they keep within."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import NONE, IntArray
from ..files.archives import Arrays
from ..network.passes import first_by_label
from .runner import Runner


@dataclass(frozen=True)
class Workspace:
    """The runner and the regions of a study. The runner never affects how it is cut into parts."""

    runner: Runner = field(default_factory=Runner)
    region: IntArray | None = None
    """Each consumer's region. No group crosses a border."""

    def regions(self, rows: IntArray) -> IntArray | None:
        return None if self.region is None else self.region[rows]


def gather(whole: Arrays, parts: list[IntArray], found: list[Arrays]) -> None:
    """Write each part's result into its rows of `whole`, keeping the parts' labels distinct."""
    count, free = len(whole["label"]), whole["label"].max() + 1
    for rows, result in zip(parts, found):
        label = np.where(result["label"] == NONE, NONE, result["label"] + free)
        free += result["label"].max(initial=NONE) + 1
        for name, values in {**result, "label": label}.items():
            if name not in whole:
                whole[name] = np.empty((count, *values.shape[1:]))
            whole[name][rows] = values
    # As `renumber`, without its sort of every row.
    first = first_by_label(whole["label"], free + 1)[:-1]
    held, number = np.flatnonzero(first != NONE), np.full(free + 1, NONE)
    number[held[np.argsort(first[held])]] = np.arange(len(held))
    whole["label"] = number[whole["label"]]
