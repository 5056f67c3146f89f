"""A run of `costsurface`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...core.errors import InputError
from ...core.geometry.barriers import Barriers
from ...core.geometry.frame import Frame
from ...core.geometry.segments import SegmentIndex
from ...core.geometry.shapes import Kind
from ...core.grid.terrain.cells import RasterCells
from ...core.grid.terrain.cover import Legend, cover_weights, known_legends, read_legend
from ...core.grid.terrain.penalty import Land, penalty_factors
from ...core.grid.terrain.relief import Zeros, without_fill
from ...core.progress import Progress
from ...core.report.tables.terrain import weighted_points_table
from ...core.scenario.terrain import Terrain
from ...core.wording import sentence
from ..job import Job


def execute(job: Job) -> dict[str, Any]:
    terrain, progress = job.scenario().terrain, job.progress
    if job.switch("ONLY_POPULATED") and not job.is_set("POPULATION"):
        raise InputError("Give a population raster, or switch 'Only populated points' off.")
    frame, elevation = job.locate_on_raster("ELEVATION"), job.raster("ELEVATION")
    if elevation is None:
        raise InputError("Give a raster for ELEVATION.")
    cells = RasterCells(
        elevation, frame, job.number("RESOLUTION") if job.is_set("RESOLUTION") else None
    )
    cover = job.raster("LANDCOVER", frame, cells.knot_xy)
    roads = [shapes.segments() for shapes in job.shapes("ROADS", (Kind.LINE,), frame)]
    land = Land(
        without_fill(elevation, Zeros(job.choice("ZEROS")), progress),
        None if cover is None else cover_weights(cover, _legends(job, terrain), progress),
        SegmentIndex(np.concatenate(roads)) if roads else None,
        _rivers(job, frame, terrain),
        Barriers(*job.shapes("PROTECTED", (Kind.POLYGON,), frame)),
    )
    penalties = penalty_factors(cells, land, terrain, progress.part(0.1, 0.7))
    factor = penalties.raster.values
    known = np.isfinite(factor)
    if not known.any():
        raise InputError(f"No cell has an elevation in {elevation.title}; use a finer resolution.")
    progress.info(
        f"{known.sum():,} cells of {cells.side_m:,.0f} m have factors from "
        f"{np.nanmin(factor):.2f} to {np.nanmax(factor):.2f}."
    )
    job.outputs.write_raster("OUTPUT", penalties.raster)
    if job.outputs.wants("POINTS"):
        people = _people(job, cells, known, progress.part(0.7, 0.75))
        table = weighted_points_table(
            cells,
            land,
            penalties,
            cover,
            people,
            job.switch("ONLY_POPULATED"),
            progress.part(0.75, 0.8),
        )
        job.outputs.write_layers({"POINTS": lambda: table}, progress.part(0.8, 1))
    return {}


def _legends(job: Job, terrain: Terrain) -> list[Legend]:
    if job.is_set("LANDCOVER_TABLE"):
        return [read_legend(job.table("LANDCOVER_TABLE"))]
    legends, chosen = known_legends(terrain), job.choice("LEGEND")
    return [legends[chosen - 1]] if chosen else legends


def _rivers(job: Job, frame: Frame, terrain: Terrain) -> Barriers:
    field, least = job.text("FLOW_FIELD"), terrain.least_river_flow_m3_s
    found = []
    for layer in job.layers("RIVERS", (Kind.LINE, Kind.POLYGON), frame):
        if least and not field:
            raise InputError("A least river flow is set; choose the field that holds the flow.")
        counts = layer.numbers(field, job.progress, least) >= least
        found += [
            shapes.where(counts[layer.feature[kind]]) for kind, shapes in layer.shapes.items()
        ]
    return Barriers(*(shapes for shapes in found if len(shapes)))


def _people(
    job: Job, cells: RasterCells, known: BoolArray, progress: Progress
) -> FloatArray | None:
    raster = job.raster("POPULATION", cells.frame, cells.knot_xy)
    if raster is None:
        return None
    negative = np.count_nonzero(raster.values < 0)
    if negative:
        progress.warn(
            f"{sentence(raster.title)} is below zero in {negative:,} cells; they count as empty."
        )
    people = cells.sums(raster, progress)
    progress.info(f"The grid of points holds {people[known].sum():,.0f} people.")
    if people[~known].any():
        progress.warn(
            f"{people[~known].sum():,.0f} people are left out: their cells have no elevation."
        )
    return people
