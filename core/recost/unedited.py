"""The plan of a plan file, for reports on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..errors import InputError
from ..plan.model import Plan
from ..planfile.numbering import Numbering
from ..planfile.reading import PlanFile
from ..progress import SILENT, Progress
from ..report.table import Table
from ..scenario.keys import with_settings
from ..wording import some
from .run import recost

_EDITABLE = ("consumers", "clusters", "sites")


def refuse_edits(file: PlanFile) -> None:
    if edited := [f"'{name}'" for name in _EDITABLE if file.is_edited(name)]:
        raise InputError(
            f"The {file.title} was edited after it was costed, in {some(edited)}, so its costs "
            "are out of date. Re-cost it (algorithm 'recost'), and give the new file."
        )


def read_plan(file: PlanFile, progress: Progress = SILENT) -> tuple[Plan, Numbering]:
    """Its stored designs, priced once more, and the ids that its layers show."""
    refuse_edits(file)
    found = recost(file, None, replace(progress, info=SILENT.info))
    plan, stored_yr = found.plan, float(file.layer("consumers")["cost_yr"].sum())
    if abs(plan.total_cost_yr - stored_yr) > 1e-4 * stored_yr:
        progress.warn(
            f"Priced again, the plan costs {plan.total_cost_yr:,.0f} a year, and not the "
            f"{stored_yr:,.0f} of its layers. These results are of the former."
        )
    name = "" if plan.study.provenance.project else file.path.stem
    return with_name_and_terms(plan, name, {}), found.numbering


def with_name_and_terms(plan: Plan, name: str, terms: Mapping[str, float]) -> Plan:
    """Under a new `name`, unless that is empty. `terms` are settings of the tariff and funding."""
    if name.strip():
        named = replace(plan.study.provenance, project=" ".join(name.split()))
        plan = replace(plan, study=replace(plan.study, provenance=named))
    return replace(plan, scenario=with_settings(plan.scenario, terms)) if terms else plan


def renumbered(sheets: Mapping[str, Table], numbering: Numbering) -> dict[str, Table]:
    """A workbook's tables with the ids that the plan file shows."""
    layers = {"MV lines": "mv_lines"}
    return {title: numbering.applied(layers.get(title, ""), one) for title, one in sheets.items()}
