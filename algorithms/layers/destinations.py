"""Where outputs go, and whether that would harm an input or another output."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
)

from ...core.errors import InputError

_DATABASE_TABLE = re.compile(r"""ogr:dbname='(?P<path>.*)' table="(?P<table>[^"]*)".*""")
_LAYER_TYPES = ("source", "vector", "raster", "multilayer")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix")


@dataclass(frozen=True)
class Location:
    """A file, or one table in it."""

    path: Path
    table: str = ""

    @classmethod
    def of(cls, uri: str) -> Location | None:
        """None for what is no file: a temporary layer or a server's table."""
        match = _DATABASE_TABLE.fullmatch(uri)
        if match:
            return cls(Path(match["path"]), match["table"])
        if not uri or uri == "TEMPORARY_OUTPUT" or re.match(r"[a-z]{2,}:", uri):
            return None
        table = re.search(r"\|layername=([^|]*)", uri)
        return cls(Path(uri.split("|")[0]), table[1] if table else "")

    @property
    def identity(self) -> str:
        """The same for every spelling of the path, and for all parts of one shapefile."""
        is_part = self.path.suffix.lower() in SHAPEFILE_PARTS
        return os.path.normcase((self.path.with_suffix(".shp") if is_part else self.path).resolve())

    def overlaps(self, other: Location) -> bool:
        tables = {self.table.lower(), other.table.lower()}
        return self.identity == other.identity and ("" in tables or len(tables) == 1)


def destination_text(value: Any, context: Any) -> str:
    """An output parameter's value as given; empty where the output is skipped."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    return value if isinstance(value, str) else ""


def refuse_overwrites(algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
    """Raise if an output would replace an input or another output."""
    used: list[tuple[str, Location]] = []
    for definition in sorted(algorithm.parameterDefinitions(), key=lambda one: one.isDestination()):
        name, value = definition.name(), parameters.get(definition.name())
        if definition.isDestination():
            location = Location.of(destination_text(value, context))
            for other, taken in used:
                if location and location.overlaps(taken):
                    raise InputError(
                        f"Output {name} would overwrite {other} at '{location.path}'; "
                        "choose another file."
                    )
            locations = [location]
        elif definition.type() == "file":
            locations = [Location.of(algorithm.parameterAsFile(parameters, name, context))]
        elif definition.type() in _LAYER_TYPES:
            locations = [
                _input_location(one, context)
                for one in (value if isinstance(value, list) else [value])
            ]
        else:
            continue
        used += [(name, location) for location in locations if location]


def _input_location(value: Any, context: Any) -> Location | None:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if not isinstance(value, QgsMapLayer):
        text = destination_text(value, context)
        value = QgsProcessingUtils.mapLayerFromString(text, context, False)
        if value is None:
            return Location.of(text)
    parts = QgsProviderRegistry.instance().decodeUri(value.providerType(), value.source())
    return (
        Location(Path(parts["path"]), parts.get("layerName") or "") if parts.get("path") else None
    )
