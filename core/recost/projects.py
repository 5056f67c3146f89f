"""The projects of a plan file, for its cash flows."""

from __future__ import annotations

from dataclasses import replace

from ..cashflow.projects import Projects, plan_projects
from ..planfile.projects import PREFIX, stored_projects
from ..planfile.reading import PlanFile, opened
from ..planfile.store import stored_arrays
from ..progress import SILENT, Progress
from .unedited import read_plan, refuse_edits


def read_projects(file: PlanFile, progress: Progress = SILENT) -> Projects:
    """As they were costed. A file with edits that are not costed is refused."""
    refuse_edits(file)
    projects = _stored_or_priced(file, progress)
    return replace(projects, name=projects.name or file.path.stem)


def _stored_or_priced(file: PlanFile, progress: Progress) -> Projects:
    scenario = file.scenario
    with opened(file.path) as database:
        if arrays := stored_arrays(database, PREFIX):
            return stored_projects(arrays, file.frame, scenario)
    progress.info(
        f"The {file.title} holds no costs by component, so its designs are priced again. A "
        "re-costed copy holds them, and is quicker."
    )
    return plan_projects(read_plan(file, progress)[0])
