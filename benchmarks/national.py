"""`plan` through `qgis_process` on tiled copies of Gulu, on two cores and on one.

ELECTRIPLAN_COPIES lists the sizes. The default, "10 60", is 270,000 and 1.6 million buildings.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from electriplan.core.arrays import FloatArray
from electriplan.core.geometry.frame import Frame
from support.checks import PLAN_LAYERS
from support.countries import tiled_gulu

from .countries import floor_s, planned, write_points
from .measure import Figure

_LAYERS = {**{name: f"{name}.gpkg" for name in PLAN_LAYERS}, "REPORT": "report.html"}


def run() -> Iterator[Figure]:
    for turn, copies in enumerate(os.environ.get("ELECTRIPLAN_COPIES", "10 60").split()):
        with tempfile.TemporaryDirectory() as folder:
            frame, xy, substations = tiled_gulu(int(copies))
            yield from _figures(Path(folder), frame, xy, substations, in_all_ways=not turn)


def _figures(
    folder: Path, frame: Frame, xy: FloatArray, substations: FloatArray, in_all_ways: bool
) -> Iterator[Figure]:
    inputs = {
        name: write_points(folder / f"{name.lower()}.gpkg", frame, points)
        for name, points in (("BUILDINGS", xy), ("SUBSTATIONS", substations))
    }
    name, least_s = f"{len(xy):,} buildings", floor_s(xy)
    two = planned(2, None, **inputs)
    # The machine's speed drifts, so the stricter of two floors counts.
    least_s = min(least_s, floor_s(xy))
    yield Figure(f"{name}, SciPy's Delaunay and MST", least_s, "s")
    yield Figure(f"{name}, on two cores", two.clock_s, "s")
    yield Figure(f"{name}, processor time", two.processor_s, "s")
    yield Figure(f"{name}, against SciPy", two.clock_s / least_s, "times", at_most=15)
    yield Figure(f"{name}, memory of all processes", two.all_gb, "GB", at_most=6)
    if in_all_ways:
        gain = planned(1, None, **inputs).clock_s / two.clock_s
        yield Figure(f"{name}, two cores against one", gain, "times as fast", at_least=1.6)
        apart_s = planned(2, _LAYERS, **inputs).clock_s
        yield Figure(f"{name}, to six files, against SciPy", apart_s / least_s, "times", at_most=15)
