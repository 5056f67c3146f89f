"""The cost surface that lines are routed over."""

from __future__ import annotations

from ...core.geometry.frame import Frame
from ...core.grid.terrain.surface import Surface
from ..job import Job


def read_surface(job: Job, name: str, frame: Frame) -> Surface | None:
    """A raster parameter of penalty factors; None where it is unset."""
    raster = job.raster(name)
    return None if raster is None else Surface(raster, frame)
