"""All that describes the place to electrify, and where its parts are solved."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..errors import InputError
from ..geometry.footprints import Footprints
from ..geometry.frame import Frame
from ..geometry.segments import NO_SEGMENTS
from ..geometry.shapes import Kind
from ..grid.terrain.surface import Surface
from ..parallel.runner import open_runner
from ..parallel.splitting import regions_of
from ..parallel.workspace import Workspace
from ..plan.model import Study
from ..scenario.model import Scenario
from .existing import with_existing_supply
from .given import Inputs
from .grid import read_grid
from .homes import Homes
from .provenance import read_provenance
from .resources import read_resources


def read_study(job: Inputs, homes: Homes, scenario: Scenario) -> Study:
    frame, consumers = homes.frame, homes.consumers(job, scenario)
    sources, substations = read_grid(job, frame, scenario)
    roads = [shapes.segments() for shapes in job.shapes("ROADS", (Kind.LINE,), frame)]
    study = Study(
        frame,
        consumers,
        sources,
        job.barriers("BARRIERS", frame),
        read_resources(job, frame, scenario, consumers.xy),
        substations,
        read_surface(job, "COST_SURFACE", frame),
        np.concatenate([NO_SEGMENTS, *roads]),
        Footprints(None if homes.buildings is None else homes.buildings.footprints),
    )
    study = with_existing_supply(job, study, homes.buildings, scenario)
    return replace(study, provenance=read_provenance(job, frame))


def read_surface(job: Inputs, name: str, frame: Frame) -> Surface | None:
    """A raster parameter of penalty factors; None where it is unset."""
    raster = job.raster(name)
    return None if raster is None else Surface(raster, frame)


@contextmanager
def open_work(job: Inputs, homes: Homes) -> Iterator[Workspace]:
    field, region = job.text("REGION_FIELD"), None
    if homes.buildings is not None:
        region = regions_of(homes.buildings, field, job.progress)
        if region is not None and homes.institutions:
            nearest = cKDTree(homes.buildings.xy).query(homes.institutions.added_xy)[1]
            region = np.append(region, region[nearest])
    elif field:
        raise InputError(
            "A population raster has no fields; unset REGION_FIELD, or give buildings."
        )
    workers = math.ceil(job.number("WORKERS")) if job.is_set("WORKERS") else 0
    scheduler, folder = job.text("SCHEDULER"), job.text("WORK_FOLDER")
    with open_runner(scheduler, folder, job.progress, workers) as runner:
        yield Workspace(runner, region)
