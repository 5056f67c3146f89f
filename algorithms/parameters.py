"""Short ways to declare parameters and outputs, each with its help."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
)

from ..core.scenario.declare import Setting
from ..core.scenario.model import Scenario

POINT = QgsProcessing.SourceType.TypeVectorPoint
LINE = QgsProcessing.SourceType.TypeVectorLine
POLYGON = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector
# Under any narrower list, the dialog would hide tables whose coordinates are in columns.
PLACES = (TABLE,)
PLAN_FILES = "Plan files (*.gpkg)"


def helped(definition: Any, help_text: str) -> Any:
    definition.setHelp(help_text)
    return definition


def advanced(*definitions: Any) -> list[Any]:
    """Put parameters in the dialog's Advanced section."""
    for definition in definitions:
        definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return list(definitions)


def arranged(
    definitions: Sequence[Any], shown: Sequence[str], sections: Mapping[str, Sequence[str]]
) -> list[Any]:
    """The `shown` parameters first, and all others under Advanced, in titled sections.

    A name in a section brings along those declared after it, up to the next that a section names.
    """
    title_of = {name: title for title, names in sections.items() for name in names}
    front, numbers, title = {}, [], next(iter(sections))
    behind: dict[str, list[Any]] = {one: [] for one in sections}
    for one in definitions:
        if isinstance(one, QgsProcessingOutputNumber):
            numbers.append(one)
        elif one.name() in shown:
            one.setFlags(one.flags() & ~QgsProcessingParameterDefinition.Flag.FlagAdvanced)
            front[one.name()] = one
        else:
            title = title_of.get(one.name(), title)
            behind[title] += advanced(one)
    for title, section in behind.items():
        if section:
            headed(section[0], title)
    return [*(front[name] for name in shown), *chain(*behind.values()), *numbers]


def headed(definition: Any, title: str) -> Any:
    """Have the plugin's dialog put a heading above a parameter."""
    definition.setMetadata({**definition.metadata(), "heading": title})
    return definition


def layer(
    name: str, label: str, help_text: str, types: Sequence[Any], optional: bool = True
) -> Any:
    source = QgsProcessingParameterFeatureSource(name, label, list(types), optional=optional)
    return helped(source, help_text)


def raster(name: str, label: str, help_text: str, optional: bool = True) -> Any:
    return helped(QgsProcessingParameterRasterLayer(name, label, optional=optional), help_text)


def field(name: str, label: str, help_text: str, parent: str) -> Any:
    """A field of any type, since numbers often come as text."""
    return helped(QgsProcessingParameterField(name, label, None, parent, optional=True), help_text)


def number(
    name: str,
    label: str,
    help_text: str,
    default: float | None,
    low: float = 0.0,
    high: float = 1e12,
    whole: bool = False,
) -> Any:
    """A number; with no default it may be left unset."""
    types = QgsProcessingParameterNumber.Type
    kind, high = (types.Integer, min(high, 2**31 - 1)) if whole else (types.Double, high)
    definition = QgsProcessingParameterNumber(
        name, label, kind, default, default is None, low, high
    )
    return helped(definition, help_text)


def choice(
    name: str, label: str, help_text: str, options: Sequence[str], default: int | None
) -> Any:
    definition = QgsProcessingParameterEnum(
        name, label, list(options), False, default, default is None
    )
    return helped(definition, help_text)


def switch(name: str, label: str, help_text: str, default: bool) -> Any:
    return helped(QgsProcessingParameterBoolean(name, label, default), help_text)


def file(name: str, label: str, help_text: str, file_filter: str, optional: bool = True) -> Any:
    filters = f"{file_filter};;All files (*.*)"
    definition = QgsProcessingParameterFile(name, label, optional=optional, fileFilter=filters)
    return helped(definition, help_text)


def scenario_file() -> Any:
    help_text = "A JSON file of the prices and other settings that differ from the defaults."
    return file("SCENARIO", "Scenario", help_text, "Scenario files (*.json)")


def setting(name: str, label: str, key: str, from_scenario: bool = False) -> Any:
    """A number for the scenario's setting `key`, with that setting's unit, range and default.

    With `from_scenario` it has no default, and overrides the scenario only where it is set.
    `Job.scenario` applies it.
    """
    declared = default_setting(key)
    rules = declared.declaration
    unit = rules.unit.replace("¤", "currency")
    help_text = f"{rules.description}." + (f" Unset, it is the scenario's {key}." * from_scenario)
    definition = number(
        name,
        f"{label} ({unit})" if unit else label,
        help_text,
        None if from_scenario else declared.default,
        rules.low,
        rules.high,
        declared.kind is int,
    )
    return bound(definition, key)


def bound(definition: Any, key: str) -> Any:
    """Tie a number, switch or choice to the scenario's setting `key`."""
    definition.setMetadata({**definition.metadata(), "setting": key})
    return definition


def default_setting(key: str) -> Setting:
    return _default_settings()[key]


@cache
def _default_settings() -> dict[str, Setting]:
    """Kept, as QGIS declares an algorithm's parameters anew several times in each run."""
    return {one.key: one for one in Scenario().settings()}


def output_layer(name: str, label: str, help_text: str, kind: Any, by_default: bool = True) -> Any:
    return helped(
        QgsProcessingParameterFeatureSink(name, label, kind, None, True, by_default), help_text
    )


def output_file(
    name: str,
    label: str,
    help_text: str,
    file_filter: str = "HTML files (*.html)",
    by_default: bool = True,
) -> Any:
    definition = QgsProcessingParameterFileDestination(
        name, label, file_filter, None, True, by_default
    )
    return helped(definition, help_text)


def output_number(name: str, label: str) -> Any:
    return QgsProcessingOutputNumber(name, label)
