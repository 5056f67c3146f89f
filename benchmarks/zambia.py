"""`plan` through `qgis_process` on Zambia: 3.2 million homes in real settlements, and its grid."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from support.countries import zambia
from support.data import data

from .countries import floor_s, planned, write_points
from .measure import Figure


def run() -> Iterator[Figure]:
    frame, xy = zambia()
    with tempfile.TemporaryDirectory() as folder:
        homes = write_points(Path(folder) / "homes.gpkg", frame, xy)
        usage = planned(2, None, BUILDINGS=homes, GRID=data("zambia/grid.geojson"))
    yield Figure("Homes", len(xy))
    yield Figure("On two cores", usage.clock_s, "s")
    yield Figure("Processor time", usage.processor_s, "s")
    yield Figure("Memory of QGIS", usage.own_gb, "GB")
    yield Figure("Memory of all processes", usage.all_gb, "GB", at_most=6)
    yield Figure("Against SciPy's Delaunay and MST", usage.clock_s / floor_s(xy), "times")
