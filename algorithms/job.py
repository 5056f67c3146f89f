"""One run of an algorithm: its parameters as plain values, its progress and its outputs."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingFeedback

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.geometry.barriers import Barriers
from ..core.geometry.frame import Frame
from ..core.geometry.segments import NO_SEGMENTS
from ..core.geometry.shapes import Kind
from ..core.progress import Progress
from ..core.scenario.files import changed, load_scenario
from ..core.scenario.model import Scenario
from .layers.reading import Places, is_null, read_places, read_shapes
from .layers.writing import Outputs
from .parameters import default_setting


class Job:
    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback = feedback or QgsProcessingFeedback()
        self.warnings: list[str] = []
        self.progress = Progress(
            lambda fraction: self.feedback.setProgress(100 * fraction),
            self.feedback.pushInfo,
            self._warn,
            self.feedback.isCanceled,
        )
        self.outputs = Outputs(algorithm, parameters, context)

    def _warn(self, message: str) -> None:
        self.warnings.append(message)
        self.feedback.pushWarning(message)

    def value(self, kind: str, name: str) -> Any:
        """A parameter through QGIS's own `parameterAs<kind>`."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def is_set(self, name: str) -> bool:
        """Whether the parameter has a value, given or by default."""
        values = (
            self.parameters.get(name),
            self.algorithm.parameterDefinition(name).defaultValue(),
        )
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
        """A string, a field's name or a file's path; empty where unset."""
        return str(self.value("String", name))

    def scenario(self) -> Scenario:
        """The scenario file, if any, overridden by the parameters that are bound to settings."""
        has_file = self.algorithm.parameterDefinition("SCENARIO") and self.is_set("SCENARIO")
        scenario = load_scenario(self.value("File", "SCENARIO")) if has_file else Scenario()
        for definition in self.algorithm.parameterDefinitions():
            name, key = definition.name(), definition.metadata().get("setting")
            if key and self.is_set(name):
                change: Any
                if definition.type() == "enum":
                    change = default_setting(key).declaration.choices[self.choice(name)]
                else:
                    change = (
                        self.switch(name) if definition.type() == "boolean" else self.number(name)
                    )
                for part in reversed(key.split(".")):
                    change = {part: change}
                scenario = changed(scenario, change)
        return scenario

    def source(self, name: str) -> Any:
        """A layer parameter's features, or None where it is unset."""
        if not self.is_set(name):
            return None
        source = self.value("Source", name)
        if source is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        return source

    def places(self, name: str, progress: Progress) -> Places:
        """The main input, as one point a feature. The outputs take its CRS."""
        source = self.source(name)
        if source is None:
            raise InputError(f"Give a layer for {name}.")
        places = read_places(source, progress)
        self.outputs.locate(places.frame, source.sourceCrs())
        return places

    def barriers(self, name: str, frame: Frame) -> Barriers:
        kinds = (Kind.LINE, Kind.POLYGON)
        return Barriers(*read_shapes(self.source(name), kinds, frame, self.progress))

    def grid_sources(self, lines: str, substations: str, frame: Frame) -> FloatArray:
        """The existing grid as segments, from a layer of lines and one of substations."""
        found = read_shapes(self.source(lines), (Kind.LINE,), frame, self.progress)
        found += read_shapes(self.source(substations), (Kind.POINT,), frame, self.progress)
        return np.concatenate([NO_SEGMENTS, *(shapes.segments() for shapes in found)])
