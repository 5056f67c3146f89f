"""One run of an algorithm: its parameters as plain values, its progress and its outputs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingFeedback

from ..core.errors import InputError
from ..core.geometry.frame import Frame
from ..core.inputs.given import Inputs
from ..core.inputs.sources import Source
from ..core.progress import Progress
from ..core.scenario.files import load_scenario, named_files
from ..core.scenario.keys import with_settings
from ..core.scenario.model import Scenario
from ..core.scenario.slips import warn_of_slips
from ..core.text.delimited import TextTable
from ..core.text.located import NamedColumns
from .language import tr
from .layers.opening import open_source
from .layers.rasters import RasterFile
from .layers.sources import is_null
from .layers.tables import layer_table, read_sheets
from .layers.writing import Outputs
from .parameters import default_setting
from .table_parameters import TABLE_CRS, X_COLUMN, Y_COLUMN


class Job(Inputs):
    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback = feedback or QgsProcessingFeedback()
        self.warnings: list[str] = []
        self._fraction = 0.0
        self.progress = Progress(
            self._advance,
            self.feedback.pushInfo,
            self._warn,
            self.feedback.isCanceled,
            on_stage=lambda title: self.feedback.setProgressText(tr(title)),
        )
        self.outputs = Outputs(algorithm, parameters, context, self.progress)

    def _advance(self, fraction: float) -> None:
        """The bar never steps back, as when a further layer is read."""
        if fraction > self._fraction:
            self._fraction = fraction
            self.feedback.setProgress(100 * fraction)

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self.feedback.pushWarning(message)

    def value(self, kind: str, name: str) -> Any:
        """A parameter through QGIS's own `parameterAs<kind>`."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def is_set(self, name: str) -> bool:
        """Whether the parameter has a value, given or by default."""
        definition = self.algorithm.parameterDefinition(name)
        values = (self.parameters.get(name), definition.defaultValue()) if definition else ()
        return any(not is_null(one) and not (isinstance(one, str) and not one) for one in values)

    def number(self, name: str) -> float:
        return float(self.value("Double", name))

    def integer(self, name: str) -> int:
        return int(self.value("Int", name))

    def choice(self, name: str) -> int:
        return int(self.value("Enum", name))

    def switch(self, name: str) -> bool:
        return bool(self.value("Boolean", name))

    def text(self, name: str) -> str:
        return str(self.value("String", name))

    def scenario(self) -> Scenario:
        """The scenario file, if any, overridden by the parameters that are bound to settings."""
        has_file = self.algorithm.parameterDefinition("SCENARIO") and self.is_set("SCENARIO")
        scenario = load_scenario(self.value("File", "SCENARIO")) if has_file else Scenario()
        changes = {}
        for definition in self.algorithm.parameterDefinitions():
            name, key = definition.name(), definition.metadata().get("setting")
            if key and self.is_set(name):
                change: Any
                if definition.type() == "enum":
                    change = default_setting(key).declaration.choices[self.choice(name)]
                elif definition.type() == "string":
                    change = self.text(name)
                else:
                    change = (
                        self.switch(name) if definition.type() == "boolean" else self.number(name)
                    )
                changes[key] = change
        # All at once, since one setting may be valid only beside another.
        scenario = with_settings(scenario, changes)
        for path in named_files(scenario):
            self.outputs.protect("a file that the scenario names", path)
        warn_of_slips(scenario, self.progress)
        return scenario

    def _sources(
        self, name: str, progress: Progress, is_main: bool = False, as_places: bool = True
    ) -> Iterator[Source]:
        if not self.is_set(name):
            return
        has_crs = self.algorithm.parameterDefinition(TABLE_CRS) and self.is_set(TABLE_CRS)
        crs = self.value("Crs", TABLE_CRS) if has_crs else QgsCoordinateReferenceSystem()
        if has_crs and not crs.isValid():
            raise InputError(f"{TABLE_CRS} is no known CRS; give one such as EPSG:32737.")
        x, y = (
            self.text(one) if self.algorithm.parameterDefinition(one) else ""
            for one in (X_COLUMN, Y_COLUMN)
        )
        named, given = NamedColumns(x, y, is_main), self.parameters.get(name)
        for value in given if isinstance(given, list) else [given]:
            source = open_source(value, self.context, crs, progress, named, as_places)
            if source is None:
                raise InputError(self.algorithm.invalidSourceError({name: value}, name))
            yield source

    def _locate(self, frame: Frame, crs: Any) -> None:
        self.outputs.locate(frame, crs)

    def _sheets(self, name: str, progress: Progress) -> list[TextTable]:
        if self.algorithm.parameterDefinition(name).type() == "file":
            return read_sheets(self.value("File", name), progress=progress)
        source = self.value("Source", name)
        if source is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        return [layer_table(source, progress)]

    def _raster_file(self, name: str) -> RasterFile:
        layer = self.value("RasterLayer", name)
        if layer is None:
            raise InputError(self.algorithm.invalidRasterError(self.parameters, name))
        return RasterFile(layer)
