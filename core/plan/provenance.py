"""What a plan is called and what it was made from. It changes no design."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import FloatArray


@dataclass(frozen=True)
class Provenance:
    """All of it may be unknown, as in a study that a program put together."""

    project: str = ""
    method: str = ""
    """The name of a `Method`, in lower case."""
    inputs: tuple[tuple[str, str], ...] = ()
    """Each parameter that was given a layer, a file or a field, with that one's name."""
    substation_names: tuple[str, ...] = ()
    substation_xy: FloatArray = field(default_factory=lambda: np.empty((0, 2)))
    """Of those that have a name."""

    def arrays(self) -> dict[str, NDArray[Any]]:
        """For a plan file."""
        return {
            "project": np.array(self.project),
            "method": np.array(self.method),
            "inputs": np.array(self.inputs, dtype=str),
            "substation_names": np.array(self.substation_names, dtype=str),
            "substation_xy": self.substation_xy,
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]] | None) -> Provenance:
        """The reverse of `arrays`. Earlier plan files have none."""
        if not arrays:
            return cls()
        return cls(
            arrays["project"].item(),
            arrays["method"].item(),
            tuple(map(tuple, arrays["inputs"].tolist())),
            tuple(arrays["substation_names"].tolist()),
            arrays["substation_xy"],
        )
