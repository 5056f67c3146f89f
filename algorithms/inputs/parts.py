"""How a large plan is split, and where its parts are run and kept."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsProcessingParameterFile, QgsProcessingParameterString

from ...core.errors import InputError
from ...core.plan.parts.runner import open_runner
from ...core.plan.parts.splitting import regions_of
from ...core.plan.parts.stages import Partwise
from .. import parameters as p
from ..job import Job
from .study import Homes


def parts_parameters() -> list[Any]:
    folder = QgsProcessingParameterFile.Behavior.Folder
    return [
        p.field(
            "REGION_FIELD",
            "Region field",
            "Buildings of each value, such as a district, are grouped apart, so that no LV network "
            "crosses a border. MV lines still do.",
            "BUILDINGS",
        ),
        p.helped(
            QgsProcessingParameterString("SCHEDULER", "Dask scheduler's address", optional=True),
            "Such as tcp://127.0.0.1:8786, on a trusted network only. Its workers solve the parts "
            "of a large study. Unset, they are solved in QGIS, with the same result.",
        ),
        p.helped(
            QgsProcessingParameterFile("WORK_FOLDER", "Work folder", folder, optional=True),
            "Keeps finished parts, so that a run which was stopped resumes. Unset, they are kept "
            "in your cache folder until the run has ended well.",
        ),
    ]


@contextmanager
def open_work(job: Job, homes: Homes) -> Iterator[Partwise]:
    field, region = job.text("REGION_FIELD"), None
    if homes.buildings is not None:
        region = regions_of(homes.buildings, field, job.progress)
    elif field:
        raise InputError(
            "A population raster has no fields; unset REGION_FIELD, or give buildings."
        )
    with open_runner(job.text("SCHEDULER"), job.text("WORK_FOLDER"), job.progress) as runner:
        yield Partwise(runner, region)
