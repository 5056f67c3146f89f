"""How a large plan is split, and where its parts are run and kept."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFile, QgsProcessingParameterString

from .. import parameters as p


def parts_parameters() -> list[Any]:
    folder = QgsProcessingParameterFile.Behavior.Folder
    return [
        p.field(
            "REGION_FIELD",
            "Region field",
            "Buildings of each value, such as a district, are grouped apart, so that no LV network "
            "crosses a border. MV lines still do.",
            "BUILDINGS",
        ),
        p.helped(
            QgsProcessingParameterString("SCHEDULER", "Dask scheduler's address", optional=True),
            "Such as tcp://127.0.0.1:8786, on a trusted network only. Its workers solve the parts "
            "of a large study. Unset, they are solved on this machine, with the same result.",
        ),
        p.number(
            "WORKERS",
            "Worker processes",
            "How many parts of a large study this machine solves at once, in about 0.5 GB each. "
            "Unset, one for each core. With 1, QGIS solves them itself. The result is the same.",
            None,
            1,
            1024,
            whole=True,
        ),
        p.helped(
            QgsProcessingParameterFile("WORK_FOLDER", "Work folder", folder, optional=True),
            "Keeps finished parts, so that a run which was stopped resumes. Unset, they are kept "
            "in your cache folder until the run has ended well.",
        ),
    ]
