"""A plan's report as HTML and PDF, and its workbook."""

from __future__ import annotations

import base64
import io
import re
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsProcessing, QgsProcessingParameterString
from qgis.PyQt.QtCore import QBuffer, QIODevice, QMarginsF, QSizeF
from qgis.PyQt.QtGui import QFont, QImage, QPageLayout, QPageSize, QPdfWriter, QTextDocument

from ..core.errors import InputError
from ..core.progress import Progress
from . import parameters as p
from .language import in_users_language
from .layers.destinations import parameter_text

if TYPE_CHECKING:
    from ..core.plan.model import Plan
    from ..core.report.table import Table
    from .job import Job

_SCREEN_DPI = 96
_MARGIN_MM = 15
_BROWSER_STYLE = re.compile('<style id="browser">.*?</style>', re.DOTALL)
_IMAGE = re.compile(r'<img src="data:image/\w+;base64,([^"]*)" width="(\d+)"')


def project_name() -> Any:
    name = QgsProcessingParameterString("PROJECT_NAME", "Project name", optional=True)
    return p.helped(name, "The title of the reports. Unset, it is the name of the buildings layer.")


def report_cluster() -> Any:
    help_text = (
        "Makes the report for this cluster_id alone. The same inputs give the same ids, so run "
        "once to find it."
    )
    return p.number("REPORT_CLUSTER", "Report on one cluster", help_text, None, 1, whole=True)


def report_outputs() -> list[Any]:
    contents = "Totals, a map, costs, a week's dispatch, the warnings and every assumption."
    sheets = "The summary, costs, clusters, options, materials and assumptions."
    return [
        p.output_file("REPORT", "Report", contents),
        p.output_file("REPORT_PDF", "Report as PDF", contents, "PDF files (*.pdf)", False),
        p.output_file("WORKBOOK", "Workbook", sheets, "Excel workbooks (*.xlsx)", False),
    ]


def write_reports(
    job: Job, plan: Plan, progress: Progress, sheets: Callable[[], dict[str, Table]] | None = None
) -> None:
    """`sheets` makes the workbook's, where they are not the plan's usual ones."""
    from ..core.report.pages.plan import plan_report, workbook_tables

    cluster = None
    if job.is_set("REPORT_CLUSTER"):
        ids, wanted = plan.cluster_id.tolist(), job.integer("REPORT_CLUSTER")
        if wanted not in ids:
            raise InputError(
                f"There is no cluster {wanted} to report on; the plan has {len(ids):,}."
            )
        cluster = ids.index(wanted)
    write_page(job, lambda: plan_report(plan, job.warnings, cluster, progress.part(0, 0.6)))
    sheets = sheets or partial(workbook_tables, plan)
    job.outputs.write_workbook("WORKBOOK", sheets, progress.part(0.6, 1))


def write_page(job: Job, page: Callable[[], str]) -> None:
    """Write REPORT and REPORT_PDF, where they are wanted, in the user's language."""
    html = cache(page)
    with in_users_language():
        job.outputs.write_text("REPORT", html)
        job.outputs.write_bytes("REPORT_PDF", lambda: as_pdf(html()))


def write_workbook(
    job: Job,
    tables: Callable[[], dict[str, Table]],
    currency: str,
    progress: Progress,
    for_programs: Callable[[], dict[str, Table]] | None = None,
) -> None:
    """Write WORKBOOK, if it is wanted, in the user's language: see `write_xlsx`.

    An .ods file gets the plain tables, under their fields' names.
    """
    from ..core.report.table import Table
    from ..core.report.workbook import write_xlsx

    def xlsx() -> bytes:
        file = io.BytesIO()
        with in_users_language():
            write_xlsx(file, tables(), currency, progress, (for_programs or dict)())
        return file.getvalue()

    def plain() -> dict[str, Table]:
        return {title: Table(one.columns) for title, one in (for_programs or tables)().items()}

    path = parameter_text(job.parameters.get("WORKBOOK"), job.context)
    if path == QgsProcessing.TEMPORARY_OUTPUT or path.lower().endswith(".xlsx"):
        job.outputs.write_bytes("WORKBOOK", xlsx)
    else:
        job.outputs.write_workbook("WORKBOOK", plain, progress)


def as_pdf(html: str) -> bytes:
    """A4 pages, through Qt's rich text. It needs no browser, but knows only plain HTML and CSS."""
    file = QBuffer()
    file.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(file)
    writer.setCreator("Electriplan")
    writer.setResolution(_SCREEN_DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), QPageLayout.Unit.Millimeter)
    document = QTextDocument()
    document.documentLayout().setPaintDevice(writer)
    document.setDefaultFont(QFont("sans-serif"))
    document.setDocumentMargin(0)
    document.setHtml(_IMAGE.sub(_with_height, _BROWSER_STYLE.sub("", html, 1)))
    document.setPageSize(QSizeF(writer.width(), writer.height()))
    document.print(writer)
    return bytes(file.data())


def _with_height(tag: re.Match[str]) -> str:
    """Off the main thread, Qt scales an image's width and leaves its height."""
    image = QImage.fromData(base64.b64decode(tag[1]))
    return f'{tag[0]} height="{round(int(tag[2]) * image.height() / image.width())}"'
