"""The projects of a plan file, for its cash flows."""

from __future__ import annotations

from dataclasses import replace

from ..cashflow.projects import Projects, plan_projects
from ..errors import InputError
from ..planfile.projects import PREFIX, stored_projects
from ..planfile.reading import PlanFile, opened
from ..planfile.store import stored_arrays
from ..progress import SILENT, Progress
from ..wording import some
from .run import recost

_EDITABLE = ("consumers", "clusters", "sites")


def read_projects(file: PlanFile, progress: Progress = SILENT) -> Projects:
    """As they were costed. A file with edits that are not costed is refused."""
    if edited := [f"'{name}'" for name in _EDITABLE if file.is_edited(name)]:
        raise InputError(
            f"The {file.title} was edited after it was costed, in {some(edited)}, so its costs "
            "are out of date. Re-cost it (algorithm 'recost'), and give the new file."
        )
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
    plan = recost(file, None, replace(progress, info=SILENT.info)).plan
    before_yr = float(file.layer("consumers")["cost_yr"].sum())
    if abs(plan.total_cost_yr - before_yr) > 1e-4 * before_yr:
        progress.warn(
            f"Priced again, the plan costs {plan.total_cost_yr:,.0f} {scenario.finance.currency} "
            f"a year, and not the {before_yr:,.0f} of its layers. The cash flows are of the former."
        )
    return plan_projects(plan)
