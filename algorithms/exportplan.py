"""The `exportplan` algorithm."""

from __future__ import annotations

from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingParameterFolderDestination

from ..core.choices import PAPERS_MM
from . import parameters as p
from .base import Algorithm, Group

if TYPE_CHECKING:
    from ..core.export.contents import Contents
    from ..core.export.formats import Files
    from .job import Job


class ExportPlan(Algorithm):
    ID = "exportplan"
    TITLE = "Write files for the field (export)"
    GROUP = Group.PLAN
    HELP = (
        "Turns a plan file into files for the field and for other tools: KMZ for a phone, GPX for "
        "a GPS, DXF for CAD, an OpenDSS circuit for each network, or map sheets with a pole "
        "schedule and a bill.\n"
        "Poles have the same names in all of them: N12-F2-07 is the seventh pole of feeder 2 in "
        "cluster 12. A plan that was edited must be re-costed first.\n"
        "The voltages that OpenDSS reproduces: Cheng and Shirmohammadi (1995), "
        "doi:10.1109/59.387902."
    )

    def declare(self) -> list[Any]:
        formats = ["KMZ", "GPX", "DXF", "OpenDSS", "Map sheets (PDF)"]
        folder = QgsProcessingParameterFolderDestination("OUTPUT", "Folder", None, True, True)
        return [
            p.file(
                "PLAN",
                "Plan file",
                "The GeoPackage that planning or re-costing wrote.",
                p.PLAN_FILES,
                optional=False,
            ),
            p.choice(
                "FORMAT",
                "Format",
                "KMZ, GPX and DXF give one file. The others give files for each network.",
                formats,
                0,
            ),
            p.number(
                "CLUSTER",
                "Only this cluster",
                "The cluster_id of one network. Unset, the whole plan is exported.",
                None,
                1,
                whole=True,
            ),
            *p.advanced(
                p.choice("PAPER", "Paper", "The size of the map sheets.", list(PAPERS_MM), 0)
            ),
            p.helped(folder, "Files are named after the plan file, and replace their namesakes."),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.export.contents import Contents
        from ..core.export.folder import write_folder
        from ..core.export.formats import Format, data_files, sheet_files, warn_of_leftovers
        from .inputs.saved_plan import saved_plan_file
        from .layers.pdf_pages import pdf_of_pages

        progress, form = job.progress, Format(job.choice("FORMAT"))
        file = saved_plan_file(job)
        cluster_id = job.integer("CLUSTER") if job.is_set("CLUSTER") else None
        contents = Contents.read(file, cluster_id, progress.part(0, 0.1))
        if form is Format.SHEETS:
            paper = list(PAPERS_MM)[job.choice("PAPER")]
            files = sheet_files(contents, paper, pdf_of_pages, progress.part(0.1, 0.98))
        else:
            files = data_files(contents, form, progress.part(0.1, 0.98))
        if form is Format.DXF:
            files = chain(files, _projection_file(contents))

        temporary = self.parameterDefinition("OUTPUT").generateTemporaryDestination
        folder = Path(job.value("FileOutput", "OUTPUT") or temporary())
        written = write_folder(folder, files, progress)
        warn_of_leftovers(contents, form, folder, progress)
        progress.info(
            f"Networks: {len(contents.cluster_ids):,}. Files: {len(written):,}, in '{folder}'."
        )
        if form not in (Format.KMZ, Format.GPX):
            progress.info(f"Coordinates are metres in {contents.crs_name}.")
        return {"OUTPUT": str(folder)}


def _projection_file(contents: Contents) -> Files:
    """A DXF cannot say what its CRS is, so GIS programs look for this beside it."""
    from .layers.plan_project import plan_crs

    variant = QgsCoordinateReferenceSystem.WktVariant.WKT1_ESRI
    yield f"{contents.name}.prj", plan_crs(contents.crs).toWkt(variant).encode()
