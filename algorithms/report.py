"""The `report` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..core.choices import TERM_SETTINGS
from . import parameters as p
from .base import Algorithm, Group
from .reports import language_choice, project_name, report_outputs, write_reports

if TYPE_CHECKING:
    from .job import Job

_TERMS = {
    "TARIFF": "Tariff",
    "CONNECTION_FEE": "Connection fee",
    "GRANT": "Grant on the investment",
}


class Report(Algorithm):
    ID = "report"
    TITLE = "Write a report on a plan"
    GROUP = Group.PLAN
    HELP = (
        "Writes the report and the workbook of a plan file, in any of the languages, without "
        "planning again. For one cluster it writes a single page, with its map, system, a week's "
        "dispatch, bill and cash flow.\n"
        "A plan that was edited must be re-costed first.\n"
        "A cluster on the grid bears its share of the MV lines, as in Ceccato et al. (2025), "
        "doi:10.3390/en18071784."
    )

    def declare(self) -> list[Any]:
        plan_help = "The GeoPackage that planning or re-costing wrote."
        cluster_help = "The cluster_id of one network. Unset, the report is on the whole plan."
        name_help = "The title of the report. Unset, it is the name that the plan was given."
        return [
            p.file("PLAN", "Plan file", plan_help, p.PLAN_FILES, optional=False),
            p.number("CLUSTER", "Only this cluster", cluster_help, None, 1, whole=True),
            p.helped(project_name(), name_help),
            language_choice(),
            *(p.setting(name, _TERMS[name], TERM_SETTINGS[name], True) for name in _TERMS),
            *report_outputs(),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.recost.unedited import read_plan, renumbered, with_name_and_terms
        from ..core.report.field_check import warn_of_unusual_figures
        from ..core.report.pages.workbook import workbook_tables
        from .inputs.saved_plan import saved_plan_file

        progress, file = job.progress, saved_plan_file(job)
        terms = {TERM_SETTINGS[name]: job.number(name) for name in _TERMS if job.is_set(name)}
        plan, numbering = read_plan(file, progress.part(0, 0.6))
        plan = with_name_and_terms(plan, job.text("PROJECT_NAME"), terms)
        warn_of_unusual_figures(plan, progress)
        write_reports(
            job, plan, progress.part(0.6, 1), lambda: renumbered(workbook_tables(plan), numbering)
        )
        return {}
