"""A plan's report as HTML and PDF, and its workbook."""

from __future__ import annotations

import io
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import copy_context
from dataclasses import replace
from functools import cache, partial
from typing import IO, TYPE_CHECKING, Any, Callable

from qgis.core import QgsProcessing, QgsProcessingParameterString

from ..core.progress import Progress
from ..core.text.language import in_language
from . import parameters as p
from .language import in_users_language
from .layers.destinations import parameter_text

if TYPE_CHECKING:
    from ..core.plan.model import Plan
    from ..core.report.table import Table
    from .job import Job

_LANGUAGES = {"": "That of QGIS", "en": "English", "fr": "Français", "es": "Español"}


def project_name() -> Any:
    name = QgsProcessingParameterString("PROJECT_NAME", "Project name", optional=True)
    return p.helped(name, "The title of the reports. Unset, it is the name of the buildings layer.")


def report_cluster() -> Any:
    help_text = (
        "Makes the report one page on this cluster_id. 'Write a report on a plan' does that from "
        "a plan file, without planning again."
    )
    return p.number("REPORT_CLUSTER", "Report on one cluster", help_text, None, 1, whole=True)


def report_outputs() -> list[Any]:
    contents = "The decision, a map, the investment, how sure it is, and the assumptions."
    sheets = "The summary, costs, clusters, options, materials and assumptions."
    return [
        p.output_file("REPORT", "Report", contents),
        p.output_file("REPORT_PDF", "Report as PDF", contents, "PDF files (*.pdf)", False),
        p.output_file("WORKBOOK", "Workbook", sheets, "Excel workbooks (*.xlsx)", False),
    ]


def language_choice() -> Any:
    help_text = "Of the report and the workbook. French and Spanish are machine translations."
    return p.choice("LANGUAGE", "Language", help_text, list(_LANGUAGES.values()), 0)


def write_reports(
    job: Job,
    plan: Plan,
    progress: Progress,
    sheets: Callable[[], dict[str, Table]] | None = None,
    page: Callable[[], str] | None = None,
) -> None:
    """`sheets` makes the workbook's and `page` the report, where they are not made as usual."""
    from ..core.report.pages.workbook import workbook_tables, write_plan_workbook

    write_page(job, page or _page(job, plan, progress.part(0, 0.6)))
    tables, part = sheets or partial(workbook_tables, plan), progress.part(0.6, 1)
    _write_book(job, lambda file: write_plan_workbook(file, plan, part, tables()), tables, part)


@contextmanager
def page_meanwhile(job: Job, plan: Plan) -> Iterator[Callable[[], str]]:
    """The `page` of `write_reports`, made on a thread while the block waits for workers."""
    page = _page(job, plan, Progress(is_cancelled=job.progress.is_cancelled))
    with ThreadPoolExecutor(1, "electriplan-report") as thread:
        if any(map(job.outputs.wants, ("REPORT", "REPORT_PDF"))):
            with _in_chosen_language(job):
                page = thread.submit(copy_context().run, page).result
        yield page


def _page(job: Job, plan: Plan, progress: Progress) -> Callable[[], str]:
    from ..core.report.pages.plan import cluster_index, plan_report

    ids = (job.integer(name) for name in ("REPORT_CLUSTER", "CLUSTER") if job.is_set(name))
    cluster = next((cluster_index(plan, one) for one in ids), None)
    return partial(plan_report, plan, list(job.warnings), cluster, progress)


def write_page(job: Job, page: Callable[[], str]) -> None:
    """Write REPORT and REPORT_PDF, where they are wanted, in the user's language."""
    from .layers.pdf_text import as_pdf

    html = cache(page)
    with _in_chosen_language(job):
        job.outputs.write_text("REPORT", html)
        job.outputs.write_bytes("REPORT_PDF", lambda: as_pdf(html()))


def write_workbook(
    job: Job, tables: Callable[[], dict[str, Table]], currency: str, progress: Progress
) -> None:
    """Write WORKBOOK, if it is wanted, in the user's language: see `write_xlsx`."""
    from ..core.report.workbook import write_xlsx

    _write_book(job, lambda file: write_xlsx(file, tables(), currency, progress), tables, progress)


def _write_book(
    job: Job,
    write: Callable[[IO[bytes]], None],
    tables: Callable[[], dict[str, Table]],
    progress: Progress,
) -> None:
    """`write` makes an Excel workbook. An .ods file gets the `tables` under their fields' names."""

    def xlsx() -> bytes:
        file = io.BytesIO()
        with _in_chosen_language(job):
            write(file)
        return file.getvalue()

    def plain() -> dict[str, Table]:
        return {title: replace(one, shapes=None) for title, one in tables().items()}

    path = parameter_text(job.parameters.get("WORKBOOK"), job.context)
    if path == QgsProcessing.TEMPORARY_OUTPUT or path.lower().endswith(".xlsx"):
        job.outputs.write_bytes("WORKBOOK", xlsx)
    else:
        job.outputs.write_workbook("WORKBOOK", plain, progress)


def _in_chosen_language(job: Job) -> AbstractContextManager[None]:
    code = list(_LANGUAGES)[job.choice("LANGUAGE")] if job.is_set("LANGUAGE") else ""
    return in_language(code) if code else in_users_language()
