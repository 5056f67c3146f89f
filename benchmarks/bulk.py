"""Reading buildings and writing a plan, on tiled copies of Gulu.

ELECTRIPLAN_COPIES gives their number. The default, 10, takes about two minutes.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

import electriplan
from electriplan.core.arrays import FloatArray
from electriplan.core.geometry.frame import WGS84, Frame
from electriplan.core.geometry.shapes import Kind, Shapes
from electriplan.core.parallel.interpreter import usable_cores
from electriplan.core.parallel.pool import LocalPool
from electriplan.core.planfile.writing import Contents
from electriplan.core.report.table import Column, Table
from electriplan.core.report.tables.plan_layers import layer_slices
from support.checks import PLAN_LAYERS
from support.countries import tiled_gulu

from .countries import floor_s
from .measure import Figure, in_own_process, timed

_ROOF_M = np.array([[0, 0], [6, 0], [6, 4], [0, 4], [0, 0]])


def run() -> Iterator[Figure]:
    yield from in_own_process(_measure, int(os.environ.get("ELECTRIPLAN_COPIES", "10").split()[0]))[
        0
    ]


def _measure(copies: int) -> list[Figure]:
    from support.qgis import start

    frame, xy, substations = tiled_gulu(copies)
    with tempfile.TemporaryDirectory() as name:
        start(Path(name) / "profile")
        times_s = [*_reading(Path(name), frame, xy), *_writing(Path(name), frame, xy, substations)]
    least_s = floor_s(xy)
    return [
        Figure("SciPy's Delaunay and MST", 1e6 * least_s / len(xy), "µs a building"),
        *(Figure(label, time_s / least_s, "times that") for label, time_s in times_s),
    ]


def _reading(folder: Path, frame: Frame, xy: FloatArray) -> Iterator[tuple[str, float]]:
    from support.files import job_of

    ones = np.ones(len(xy), dtype=int)
    roofs = Shapes(Kind.POLYGON, (xy[:, None] + _ROOF_M).reshape(-1, 2), len(_ROOF_M) * ones, ones)
    columns = [Column("roof_m2", "", 24.0 * ones), Column("use", "", np.full(len(xy), "home"))]
    for name, shapes in (("points", Shapes.points(xy)), ("footprints", roofs)):
        paths = [folder / f"{name}.{suffix}" for suffix in ("gpkg", "shp", "csv")]
        for path in paths[::2]:
            with _outputs(frame, CONSUMERS=str(path)) as outputs:
                table = partial(Table, columns, shapes)
                outputs.write_layers({"CONSUMERS": table}, job_of().progress)
        gdal.VectorTranslate(str(paths[1]), str(paths[0]))
        for path in paths:
            job = job_of(INPUT=str(path))
            read = partial(job.places, "INPUT", job.progress, with_footprints=True)
            yield f"Reading {path.name}", timed(read)[0]


def _writing(
    folder: Path, frame: Frame, xy: FloatArray, substations: FloatArray
) -> Iterator[tuple[str, float]]:
    """By the clock. The workers run already, as they do after planning."""
    from support.files import job_of

    homes, sources = (frame.from_metres(one, WGS84) for one in (xy, substations))
    plan = electriplan.plan(homes, substations=sources, method="relect_mgec")._plan
    files = {name: str(folder / f"{name}.gpkg") for name in ("PLAN", *PLAN_LAYERS)}
    slices = {name: partial(layer_slices, plan, name) for name in PLAN_LAYERS}
    progress, frame = job_of().progress, plan.study.frame

    def plan_file(pool: LocalPool | None) -> None:
        with _outputs(frame, **files) as outputs:
            outputs.write_plan("PLAN", partial(Contents.of, plan), progress, pool)

    def layers(pool: LocalPool | None) -> None:
        with _outputs(frame, **files) as outputs:
            outputs.write_slices(slices, progress, None, pool)

    with closing(LocalPool(usable_cores())) as pool:
        layers(pool)
        for label, write in (("the plan file", plan_file), ("six layers", layers)):
            yield f"Writing {label} with workers", timed(partial(write, pool))[0]
            yield f"Writing {label} in one process", timed(partial(write, None))[0]


def _outputs(frame: Frame, **files: str) -> Any:
    from qgis.core import QgsCoordinateReferenceSystem

    from support.files import job_of

    outputs = job_of("plan", **files).outputs
    outputs.locate(frame, QgsCoordinateReferenceSystem(WGS84))
    return outputs
