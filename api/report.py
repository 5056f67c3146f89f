"""`electriplan.report`."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..core.choices import TERM_SETTINGS
from ..core.errors import InputError, OutputError
from ..core.files.staging import Staging, check_writable, writing
from ..core.planfile.reading import read_plan_file
from ..core.progress import SILENT
from ..core.recost.unedited import read_plan, renumbered, with_name_and_terms
from ..core.report.field_check import warn_of_unusual_figures
from ..core.report.pages.plan import cluster_index, plan_report
from ..core.report.pages.workbook import workbook_tables, write_plan_workbook
from ..core.text.language import in_language
from .result import Result
from .run import _warn
from .terminal import Terminal

_FILES = {".html": "REPORT", ".xlsx": "WORKBOOK"}
_TERMS = ("tariff", "connection_fee", "grant")


def report(
    plan: Result | str | PathLike[str],
    output: str | PathLike[str],
    *,
    cluster: int | None = None,
    project_name: str = "",
    language: str | None = None,
    tariff: float | None = None,
    connection_fee: float | None = None,
    grant: float | None = None,
) -> None:
    """Write a plan's report (.html) or its workbook (.xlsx), without planning again.

    Args:
        plan: What `electriplan.plan` returned, or a plan file.
        cluster: A `cluster_id`, for one page on that network.
        language: "en", "fr" or "es". With None it is the locale's, or else English.
        tariff: The price of a kWh in the network's cash flow. Like `connection_fee` and `grant`
            (in percent of the investment), it is the scenario's unless given.

    Raises:
        InputError: The plan file was edited and not re-costed, or has no such network.
    """
    write_report(dict(locals()), Terminal(sys.stderr, _warn))


def write_report(given: Mapping[str, Any], terminal: Terminal) -> None:
    """From the arguments of `report`, by name. The file is written whole or not at all."""
    path, staging = Path(given["output"]).expanduser(), Staging()
    name = _FILES.get(path.suffix.lower())
    if not name:
        raise OutputError(
            f"'{path.name}' cannot be written; choose .html for the report, which a browser prints "
            "as PDF, or .xlsx for the workbook."
        )
    if name == "WORKBOOK" and given["cluster"] is not None:
        raise InputError("A workbook holds the whole plan; for one cluster, write an .html file.")
    check_writable(name, path)
    try:
        with in_language(given["language"]):
            _fill(name, path, staging, given, terminal)
        with staging.placed():
            pass
    finally:
        staging.clear()


def _fill(
    name: str, path: Path, staging: Staging, given: Mapping[str, Any], terminal: Terminal
) -> None:
    source, numbering = given["plan"], None
    if isinstance(source, Result):
        plan, warnings = source._plan, source.warnings
    elif isinstance(source, (str, PathLike)):
        progress, warnings = replace(SILENT, warn=terminal.progress.warn), terminal.warnings
        plan, numbering = read_plan(read_plan_file(Path(source).expanduser()), progress)
        warn_of_unusual_figures(plan, progress)
    else:
        raise InputError("Give plan as the result of electriplan.plan, or as a plan file's path.")
    terms = {TERM_SETTINGS[one.upper()]: given[one] for one in _TERMS if given[one] is not None}
    plan = with_name_and_terms(plan, given["project_name"] or "", terms)
    cluster = None if given["cluster"] is None else cluster_index(plan, given["cluster"])
    with writing(name, path):
        staged = staging.stage(name, path)
        if name == "REPORT":
            staged.write_text(plan_report(plan, warnings, cluster), "utf-8", "replace")
        else:
            tables = workbook_tables(plan)
            write_plan_workbook(
                staged, plan, SILENT, renumbered(tables, numbering) if numbering else tables
            )
