"""The names and colours that maps and reports share."""

from __future__ import annotations

import numpy as np

MODE_TITLES = {"grid": "Grid", "minigrid": "Mini-grid", "standalone": "Stand-alone"}
# From the Okabe-Ito palette, which colour-blind readers can tell apart.
MODE_COLOURS = {"grid": "#0072b2", "minigrid": "#e69f00", "standalone": "#009e73"}
MV_COLOUR = "#000000"
_LIGHT_TO_DARK = np.array([(240, 170, 90), (200, 70, 110), (50, 15, 110)])


def ramp(count: int) -> list[str]:
    """Colours that darken steadily, so that they keep their order in grey too."""
    steps = [np.interp(np.linspace(0, 2, count), range(3), part) for part in _LIGHT_TO_DARK.T]
    return ["#{:02x}{:02x}{:02x}".format(*map(round, rgb)) for rgb in zip(*steps)]
