"""The caller's peak memory with two Dask workers, from a file to the plan file and the report.

The caller is `qgis_process`, and then Python without QGIS. ELECTRIPLAN_COPIES gives the copies of
Gulu in the smaller and the larger study. The default, "6 60", is 160,000 and 1.6 million buildings.
"""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import dask
import numpy as np

from support.countries import tiled_gulu
from support.dask import cluster
from tools.headless import CleanProfile, command, run_arguments

from .countries import write_points
from .measure import Figure, Usage, watched

_PROGRAM = """
import sys, electriplan
buildings, substations, scheduler, folder = sys.argv[1:]
result = electriplan.plan(buildings, substations=substations, scheduler=scheduler)
result.to_file(folder + "/plan.gpkg")
result.to_file(folder + "/report.html")
"""


def run() -> Iterator[Figure]:
    found = []
    with tempfile.TemporaryDirectory() as folder, cluster(Path(folder)) as (address, _):
        for copies in map(int, os.environ.get("ELECTRIPLAN_COPIES", "6 60").split()):
            count, usages = _usages(copies, address)
            found.append((count, usages))
            for who, usage in usages.items():
                yield Figure(f"{count:,} buildings, memory of {who}", usage.own_gb, "GB")
                own_us = 1e6 * usage.processor_s / count
                yield Figure(
                    f"{count:,} buildings, processor time of {who} and its writers",
                    own_us,
                    "µs each",
                )
    (few, small), (many, large) = found[0], found[-1]
    for who in small:
        less_gb, more_gb = small[who].own_gb, large[who].own_gb
        each = 1e9 * (more_gb - less_gb) / max(many - few, 1)
        yield Figure(f"Memory of {who} for each further building", each, "bytes")
        name = f"Memory of {who} for {many / few:g} times the buildings"
        yield Figure(name, more_gb / less_gb, "times", at_most=2)


def _usages(copies: int, scheduler: str) -> tuple[int, dict[str, Usage]]:
    """The number of buildings, and what each caller took. Neither finds the other's parts."""
    frame, xy, substations = tiled_gulu(copies)
    with tempfile.TemporaryDirectory() as name:
        layers, tables = {}, []
        for key, points in (("BUILDINGS", xy), ("SUBSTATIONS", substations)):
            layers[key] = write_points(Path(name, f"{key.lower()}.gpkg"), frame, points)
            tables.append(str(layers[key].with_suffix(".csv")))
            degrees = frame.from_metres(points, "EPSG:4326")
            np.savetxt(tables[-1], degrees, "%.8f", ",", header="longitude,latitude", comments="")
        words = [sys.executable, "-c", _PROGRAM, *tables, scheduler, name]
        return len(xy), {
            "QGIS": _in_qgis(Path(name), SCHEDULER=scheduler, **layers),
            "Python": watched(words, {**os.environ, "ELECTRIPLAN_CACHE": name}, 2),
        }


def _in_qgis(folder: Path, **inputs: object) -> Usage:
    environment = {**CleanProfile(folder).environment, "ELECTRIPLAN_CACHE": str(folder / "qgis")}
    # QGIS's own Python has no Dask.
    paths = (environment["PYTHONPATH"], str(Path(dask.__file__).parents[1]))
    environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    outputs = {"PLAN": folder / "qgis.gpkg", "REPORT": folder / "qgis.html"}
    return watched(command(*run_arguments("plan", **inputs, **outputs)), environment, 2)
