"""The `recost` algorithm."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError
from ..core.progress import Stage
from . import parameters as p
from .base import Algorithm, Group
from .layers.destinations import Location
from .reports import report_cluster, report_outputs, write_reports

if TYPE_CHECKING:
    from ..core.report.table import Table
    from .job import Job

_MOST_LOGGED = 20


class Recost(Algorithm):
    ID = "recost"
    TITLE = "Re-cost an edited plan"
    GROUP = Group.PLAN
    HELP = (
        "Designs and prices a plan file that you have edited, and writes a new one. In its "
        "consumers, move, add or delete points, or change their class, demand or cluster_id "
        "(empty for stand-alone). In its clusters, set force. In its sites, move a point.\n"
        "Only the networks that your edits touch are designed again; the others keep their lines "
        "and ids. With another scenario, the same grouping is priced anew.\n"
        "The methods are those of 'Plan electrification'. MV lines are shared as in Ceccato et "
        "al. (2025), doi:10.3390/en18071784."
    )

    def declare(self) -> list[Any]:
        plan_help = "The plan file, with your edits saved. It is only read."
        scenario_help = "Replaces the plan file's scenario as a whole. Unset, that one stays."
        return [
            p.file("PLAN", "Plan file", plan_help, p.PLAN_FILES, optional=False),
            p.helped(p.scenario_file(), scenario_help),
            *p.advanced(report_cluster()),
            p.output_file("OUTPUT", "New plan file", "The plan with your edits.", p.PLAN_FILES),
            p.output_layer(
                "CHANGES", "Changes", "What each edit cost. It sums to the whole change.", p.TABLE
            ),
            *report_outputs(),
            p.output_number("TOTAL_COST_YR", "Total cost a year"),
            p.output_number("INVESTMENT", "Investment"),
            p.output_number("CASH_COST_YR", "Cash cost a year, without unserved energy"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.planfile.reading import read_plan_file
        from ..core.recost.run import recost
        from ..core.recost.unedited import renumbered
        from ..core.report.field_check import warn_of_unusual_figures
        from ..core.report.pages.workbook import workbook_tables
        from ..core.report.summary import summary_lines
        from .layers.loaded import layers_at
        from .layers.plan_project import plan_crs

        path, progress = Path(job.value("File", "PLAN").split("|")[0]), job.progress
        for layer in layers_at(job.context.project(), Location(path)):
            if layer.isEditable() and layer.isModified():
                raise InputError(
                    f"Layer '{layer.name()}' has edits that are not saved, and would be left "
                    "out; save or discard them first."
                )
        scenario = job.scenario() if job.is_set("SCENARIO") else None
        file = read_plan_file(path)
        job.outputs.locate(file.frame, plan_crs(file.crs))
        result = recost(file, scenario, progress.stage(Stage.RECOSTING).part(0, 0.6))
        plan, changes = result.plan, result.changes
        edits = list(zip(changes["edit"].tolist(), changes["change_yr"].tolist()))
        for edit, change_yr in edits[:_MOST_LOGGED]:
            progress.info(f"{edit}: {change_yr:+,.0f} {plan.scenario.finance.currency} a year.")
        for line in summary_lines(plan):
            progress.info(line)
        warn_of_unusual_figures(plan, progress)

        def sheets() -> dict[str, Table]:
            return {**renumbered(workbook_tables(plan), result.numbering), "Changes": changes}

        write_reports(job, plan, progress.stage(Stage.REPORTING).part(0.6, 0.75), sheets)
        progress.stage(Stage.WRITING)
        job.outputs.write_layers({"CHANGES": lambda: changes}, progress.part(0.75, 0.75))
        job.outputs.write_plan("OUTPUT", lambda _: result.contents, progress.part(0.75, 1))
        return {
            "TOTAL_COST_YR": plan.total_cost_yr,
            "INVESTMENT": plan.investment,
            "CASH_COST_YR": plan.cash_cost_yr,
        }
