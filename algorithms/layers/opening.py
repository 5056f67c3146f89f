"""From a layer parameter's value to a source, without reading only a part of a file unnoticed."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.attributes import Attributes
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.text.located import Locators, located_rows, read_located
from ...core.text.wording import some
from .destinations import Location, parameter_text
from .fields import text_fields
from .sources import TABLE_CRS, LayerSource, Source, TableSource, layer_rows
from .tables import WORKBOOKS, check_workbook, read_sheets

_DELIMITED = re.compile(r".*\.(csv|tsv|psv|txt)(\.gz)?", re.IGNORECASE)


def table_crs_parameters(definitions: list[Any]) -> list[Any]:
    """The parameter that an algorithm with layer inputs needs for tables in projected x and y."""
    if not any(one.type() in ("source", "multilayer") for one in definitions):
        return []
    definition = QgsProcessingParameterCrs(TABLE_CRS, "CRS of tables", optional=True)
    definition.setHelp(
        "For inputs that are tables with x and y or WKT columns. Degrees on WGS 84 need none."
    )
    definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return [definition]


def checkable(algorithm: Any, parameters: dict[str, Any]) -> dict[str, Any]:
    """The parameters, with the tables that we read ourselves hidden from QGIS's check.

    It refuses a CSV with a title row or in UTF-16, and loads a whole workbook of any size.
    """
    hidden = {
        one.name(): QgsProperty.fromExpression("''")
        for one in algorithm.parameterDefinitions()
        if one.type() == "source" and _table_path(parameters.get(one.name()))
    }
    return {**parameters, **hidden}


def _table_path(value: Any) -> Path | None:
    """The file, where the value is the bare path of a delimited file or a workbook."""
    if not isinstance(value, str):
        return None
    path = Path(value)
    is_table = _DELIMITED.fullmatch(value) or path.suffix.lower() in WORKBOOKS
    return path if is_table and path.is_file() else None


def open_source(value: Any, context: Any, table_crs: Any, progress: Progress) -> Source | None:
    """None if there is no such layer. A table is read at once, under the `progress`."""
    definition = value if isinstance(value, QgsProcessingFeatureSourceDefinition) else None
    given = definition.source if definition else value
    given = given if isinstance(given, QgsVectorLayer) else parameter_text(given, context)
    is_whole = not definition or not (
        definition.selectedFeaturesOnly
        or definition.featureLimit >= 0
        or getattr(definition, "filterExpression", "")
    )
    if is_whole and (path := _table_path(given)):
        if path.suffix.lower() in WORKBOOKS:
            check_workbook(path)
        # With these beside it, GDAL gives a CSV types, geometry and a CRS.
        elif not (path.with_suffix(".csvt").is_file() and path.with_suffix(".prj").is_file()):
            return _text_source(read_located(path, progress), table_crs)
    layer = given
    if not isinstance(layer, QgsVectorLayer):
        hint = QgsProcessingUtils.LayerHint.Vector
        layer = QgsProcessingUtils.mapLayerFromString(given, context, True, hint)
    if layer is None or not layer.isValid():
        return None
    source = (
        QgsProcessingUtils.variantToSource(definition, context)
        if definition
        else QgsProcessingFeatureSource(layer, context)
    )
    location = Location.of(layer.source()) if layer.providerType() == "ogr" else None
    is_plain = is_whole and not (layer.subsetString() or layer.isModified() or layer.vectorJoins())
    has_geometry = source.wkbType() != QgsWkbTypes.Type.NoGeometry
    if location and location.path.suffix.lower() in WORKBOOKS:
        is_one = location.table or layer.dataProvider().subLayerCount() == 1
        if is_plain and not (is_one and Locators.among(source.fields().names())):
            return _text_source(_sheet_rows(location), table_crs)
    elif location:
        if not location.table and "|layerid=" not in layer.source():
            _refuse_several_layers(layer, location.path)
        path = _table_path(str(location.path))
        is_placed = has_geometry and source.sourceCrs().isValid()
        if path and not is_placed:
            if is_plain and len(source.fields()) == len(layer.dataProvider().fields()):
                return _text_source(read_located(path, progress), table_crs)
            has_geometry = False
    if has_geometry:
        return LayerSource(source)
    crs = source.sourceCrs() if source.sourceCrs().isValid() else table_crs
    return TableSource(layer_rows(source, progress), source.fields(), crs)


def _text_source(rows: Attributes, table_crs: Any) -> Source:
    return TableSource(rows, text_fields(rows.origin.names), table_crs)


def _sheet_rows(location: Location) -> Attributes:
    """The named sheet, or the only one with coordinates, whatever its title rows."""
    sheets = read_sheets(location.path, location.table)
    located = [one for one in sheets if any(Locators.among(row.cells) for row in one.rows[:100])]
    if len(located) > 1:
        raise _several(location.path, [one.name.rpartition(", ")[2] for one in located])
    sheet = (located or sheets)[0]
    return located_rows(f"table '{sheet.name}'", ((row.line, row.cells) for row in sheet.rows))


def _refuse_several_layers(layer: Any, path: Path) -> None:
    """Given a bare path, QGIS opens a file's first layer, such as a KML's first folder."""
    provider = layer.dataProvider()
    if provider.subLayerCount() < 2:
        return
    counts: dict[str, int] = {}
    for entry in provider.subLayers():
        _, name, count, *_ = entry.split(QgsDataProvider.sublayerSeparator())
        if name != "layer_styles" and int(count):
            counts[name] = counts.get(name, 0) + int(count)
    if len(counts) > 1 or (counts and not provider.featureCount()):
        names = sorted(counts, key=lambda name: -counts[name])
        raise _several(path, names, [f" ({counts[name]:,})" * (counts[name] > 0) for name in names])


def _several(path: Path, names: list[str], notes: list[str] | None = None) -> InputError:
    listed = [f"'{name}'{note}" for name, note in zip(names, notes or [""] * len(names))]
    return InputError(
        f"File '{path.name}' holds several layers: {some(listed, 12)}. Add the right one to the "
        f"project, or give it as '{path.name}|layername={names[0]}'. To use several, merge them."
    )
