"""From a layer parameter's value to a source, without reading only a part of a file unnoticed."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.inputs.containers import DELIMITED, unpacked, zip_member
from ...core.inputs.sources import Source
from ...core.inputs.workbooks import WORKBOOKS, check_workbook, sheet_rows
from ...core.progress import Progress
from ...core.text.attributes import Attributes
from ...core.text.located import (
    UNNAMED,
    Locators,
    NamedColumns,
    read_located,
)
from .containers import only_layer, zip_location
from .destinations import Location, parameter_text
from .fields import text_fields
from .sources import LayerSource, TableSource, layer_rows
from .stored_rows import stored_rows
from .tables import read_sheets


def checkable(algorithm: Any, parameters: dict[str, Any]) -> dict[str, Any]:
    """The parameters, with the files that we open ourselves hidden from QGIS's check.

    It refuses a CSV with a title row or in UTF-16 and a zip with a folder, and loads a whole
    workbook of any size.
    """
    hidden = {
        one.name(): QgsProperty.fromExpression("''")
        for one in algorithm.parameterDefinitions()
        if one.type() == "source"
        and (_table_path(value := parameters.get(one.name())) or zip_location(value))
    }
    return {**parameters, **hidden}


def _table_path(value: Any) -> Path | None:
    """The file, where the value is the bare path of a delimited file or a workbook."""
    if not isinstance(value, str):
        return None
    path = Path(value)
    is_table = DELIMITED.fullmatch(value) or path.suffix.lower() in WORKBOOKS
    return path if is_table and path.is_file() else None


def _kept(layer: Any, context: Any) -> Any:
    """A layer of our own, left to the context like those that QGIS opens for a run.

    PyQt hears late of a provider that is deleted on the run's thread, and then takes a newer object
    at the same address for deleted.
    """
    context.temporaryLayerStore().addMapLayer(layer)
    return layer


def open_source(
    value: Any,
    context: Any,
    table_crs: Any,
    progress: Progress,
    named: NamedColumns = UNNAMED,
    as_places: bool = True,
) -> Source | None:
    """None if there is no such layer. A table is read at once, under the `progress`.

    With `as_places` a GPS file gives its waypoints, and otherwise its tracks.
    """

    def text_source(rows: Attributes) -> Source:
        return TableSource(rows, text_fields(rows.origin.names), table_crs, named, progress)

    definition = value if isinstance(value, QgsProcessingFeatureSourceDefinition) else None
    given = definition.source if definition else value
    given = given if isinstance(given, QgsVectorLayer) else parameter_text(given, context)
    is_whole = not definition or not (
        definition.selectedFeaturesOnly
        or definition.featureLimit >= 0
        or getattr(definition, "filterExpression", "")
    )
    archive = zip_location(given) if is_whole else None
    if archive and (member := zip_member(archive.path, archive.table, progress)):
        if DELIMITED.fullmatch(member):
            with unpacked(archive.path, member, progress) as file:
                return text_source(read_located(file, progress, named))
        given = f"/vsizip/{archive.path.as_posix()}/{member}"
        if archive.table and archive.table not in (member, Path(member).stem):
            given += f"|layername={archive.table}"
        given = _kept(QgsVectorLayer(given, Path(member).stem, "ogr"), context)
    if is_whole and (path := _table_path(given)):
        if path.suffix.lower() in WORKBOOKS:
            check_workbook(path)
        # With these beside it, GDAL gives a CSV types, geometry and a CRS.
        elif not (path.with_suffix(".csvt").is_file() and path.with_suffix(".prj").is_file()):
            return text_source(read_located(path, progress, named))
    layer = given
    if not isinstance(layer, QgsVectorLayer):
        hint = QgsProcessingUtils.LayerHint.Vector
        layer = QgsProcessingUtils.mapLayerFromString(given, context, True, hint)
    if layer is None or not layer.isValid():
        return None
    location = Location.of(layer.source()) if layer.providerType() == "ogr" else None
    is_plain = is_whole and not (layer.subsetString() or layer.isModified() or layer.vectorJoins())
    is_unnamed = location and not location.table and "|layerid=" not in layer.source()
    if location and is_unnamed and location.path.suffix.lower() not in WORKBOOKS:
        meant = only_layer(layer, location.path, as_places, is_plain, progress)
        layer = layer if meant is layer else _kept(meant, context)
    source = (
        QgsProcessingFeatureSource(layer, context)
        if is_whole
        else QgsProcessingUtils.variantToSource(definition, context)
    )
    has_geometry = source.wkbType() != QgsWkbTypes.Type.NoGeometry
    if location and location.path.suffix.lower() in WORKBOOKS:
        is_one = location.table or layer.dataProvider().subLayerCount() == 1
        if is_plain and not (is_one and Locators.among(source.fields().names())):
            sheets = read_sheets(location.path, location.table)
            return text_source(sheet_rows(location.path, sheets, named))
    elif location:
        path = _table_path(str(location.path))
        is_placed = has_geometry and source.sourceCrs().isValid()
        if path and not is_placed:
            if is_plain and len(source.fields()) == len(layer.dataProvider().fields()):
                return text_source(read_located(path, progress, named))
            has_geometry = False
    if has_geometry:
        return LayerSource(source, layer, stored_rows(layer) if is_plain else None)
    crs = source.sourceCrs() if source.sourceCrs().isValid() else table_crs
    return TableSource(layer_rows(source, progress), source.fields(), crs, named, progress)
