"""The plan file that a run only reads."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.errors import InputError
from ...core.planfile.reading import PlanFile, read_plan_file
from ..layers.destinations import Location
from ..layers.loaded import layers_at

if TYPE_CHECKING:
    from ..job import Job


def saved_plan_file(job: Job) -> PlanFile:
    """That of the parameter PLAN, unless a layer of it has edits that are not saved."""
    file = read_plan_file(job.value("File", "PLAN").split("|")[0])
    for layer in layers_at(job.context.project(), Location(file.path)):
        if layer.isEditable() and layer.isModified():
            raise InputError(
                f"Layer '{layer.name()}' has edits that are not saved; save them and re-cost "
                "the plan, or discard them."
            )
    return file
