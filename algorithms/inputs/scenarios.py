"""A parameter that holds several scenario files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ...core.limits import SWEEP_CASES
from ...core.progress import Progress
from ...core.scenario.files import load_scenario, named_files
from ...core.scenario.model import Scenario
from ...core.scenario.prices import in_currency_of
from ...core.scenario.slips import warn_of_slips
from .. import parameters as p

if TYPE_CHECKING:
    from ..job import Job


def scenario_files(name: str, label: str, help_text: str) -> Any:
    kind = QgsProcessing.SourceType.TypeFile
    definition = QgsProcessingParameterMultipleLayers(name, label, kind, optional=True)
    return p.helped(definition, help_text)


def read_scenarios(job: Job, name: str, main: Scenario) -> dict[str, Scenario]:
    """Each file's scenario in the currency of `main`, by the file's name or else by its path."""
    texts = job.value("FileList", name) if job.is_set(name) else []
    paths = list(dict.fromkeys(Path(text) for text in texts if text))
    SWEEP_CASES.check(len(paths), "The comparison")
    stems, found = [path.stem for path in paths], {}
    for path in paths:
        title, scenario = (
            path.stem if stems.count(path.stem) == 1 else str(path),
            load_scenario(path),
        )
        for file in (str(path), *named_files(scenario)):
            job.outputs.protect("a scenario's file", file)
        warn_of_slips(scenario, _titled(job.progress, title))
        found[title] = in_currency_of(scenario, main, f"Scenario file '{path.name}'")
    return found


def _titled(progress: Progress, title: str) -> Progress:
    return Progress(
        info=lambda text: progress.info(f"{title}: {text}"),
        warn=lambda text: progress.warn(f"{title}: {text}"),
    )
