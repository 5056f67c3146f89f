"""The styles and the QGIS project inside a plan file.

They are made on layers in memory, so that QGIS never holds the unfinished file open.
"""

from __future__ import annotations

import io
import json
import time
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsReadWriteContext,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.geometry.shapes import Kind
from ...core.planfile.geopackage import GEOMETRY, KEY, GeoPackageWriter
from ...core.planfile.writing import Contents
from ...core.report.table import Table
from .fields import fields_of, output_fields, text_fields
from .plan_looks import PlanLook, is_listed, layer_titles

_GEOMETRIES = {Kind.POINT: "Point", Kind.LINE: "LineString", Kind.POLYGON: "Polygon"}
_STYLE_FIELDS = {
    **dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name"), "TEXT(256)"),
    "f_geometry_column": "TEXT(256)",
    "styleName": "TEXT(30)",
    "styleQML": "TEXT",
    "styleSLD": "TEXT",
    "useAsDefault": "BOOLEAN",
    "description": "TEXT",
    "owner": "TEXT(30)",
    "ui": "TEXT(30)",
    "update_time": "DATETIME",
}
_MARGIN_M = 200.0


def plan_crs(text: str) -> Any:
    """A plan file's CRS, in any spelling that pyproj takes, as QGIS's."""
    crs = QgsCoordinateReferenceSystem(text)
    if not crs.isValid():
        crs.createFromUserInput(text)
    return crs


def embed_looks(
    path: Path, contents: Contents, looks: Mapping[str, PlanLook], writer: GeoPackageWriter
) -> None:
    """Add each layer's styles, and a project that shows the layers in a group named as the file."""
    # All layers live to the end. PyQt hears late of an object deleted on a worker thread, and then
    # takes a newer one at the same address for deleted.
    crs, layers, styles = plan_crs(contents.crs), {}, []
    for name, title in layer_titles().items():
        table = contents.tables[name]
        layer = layers[name] = _empty_layer(table, title, crs)
        looks[name].apply(layer)
        geometry = "" if table.shapes is None else GEOMETRY
        for at, (style, text) in enumerate(_styles(layer)):
            styles.append(["", "", name, geometry, style, text, "", at == 0, style, "", None, None])
    writer.add_table("layer_styles", list(_STYLE_FIELDS.items()), styles)

    listed = {
        name: one for name, one in layers.items() if is_listed(name, len(contents.tables[name]))
    }
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("plan.qgs", _project(path, listed, crs, _extent(contents)))
    saved = {"last_modified_time": time.strftime("%Y-%m-%dT%H:%M:%S"), "last_modified_user": ""}
    run = writer.database.execute
    run("CREATE TABLE qgis_projects (name TEXT PRIMARY KEY, metadata BLOB, content BLOB)")
    row = ("plan", json.dumps(saved), archive.getvalue().hex())
    run("INSERT INTO qgis_projects VALUES (?, ?, ?)", row)


def _empty_layer(table: Table, title: str, crs: Any) -> Any:
    kind = "None" if table.shapes is None else _GEOMETRIES[table.shapes.kind]
    layer = QgsVectorLayer(kind, title, "memory")
    layer.setCrs(crs)
    fields = fields_of([*text_fields([KEY]), *output_fields(table, None)])
    layer.dataProvider().addAttributes(fields)
    layer.updateFields()
    return layer


def _styles(layer: Any) -> list[tuple[str, str]]:
    """The name and QML of each style, with the one that shows first."""
    manager, found = layer.styleManager(), []
    shown = manager.currentStyle()
    for name in [*(one for one in manager.styles() if one != shown), shown]:
        manager.setCurrentStyle(name)
        document = QDomDocument()
        layer.exportNamedStyle(document)
        found.append((name, document.toString()))
    return found[::-1]


def _extent(contents: Contents) -> Any:
    study = contents.plan.study
    (west, south), (east, north) = (
        study.consumers.xy.min(axis=0) - _MARGIN_M,
        study.consumers.xy.max(axis=0) + _MARGIN_M,
    )
    corners = np.array([[west, south], [west, north], [east, south], [east, north]])
    xy = study.frame.from_metres(corners, contents.crs)
    extent = QgsRectangle(*xy.min(axis=0).tolist(), *xy.max(axis=0).tolist())
    extent.scale(1.05)
    return extent


def _project(path: Path, layers: Mapping[str, Any], crs: Any, extent: Any) -> str:
    document = QDomDocument("qgis")

    def add(parent: Any, tag: str, text: str = "", **attributes: str) -> Any:
        element = document.createElement(tag)
        for name, value in attributes.items():
            element.setAttribute(name, value)
        if text:
            element.appendChild(document.createTextNode(text))
        parent.appendChild(element)
        return element

    root = add(document, "qgis", projectname=path.stem, version=Qgis.QGIS_VERSION)
    add(root, "title", path.stem)
    crs.writeXml(add(root, "projectCrs"), document)
    properties = add(root, "properties")
    add(add(properties, "Paths"), "Absolute", "false", type="bool")
    add(add(properties, "SpatialRefSys"), "ProjectionsEnabled", "1", type="int")
    corners = (extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum())
    bounds = dict(zip(("xmin", "ymin", "xmax", "ymax"), map(repr, corners)))
    view = add(add(root, "ProjectViewSettings"), "DefaultViewExtent", "", **bounds)
    crs.writeXml(view, document)

    tree, listed = add(root, "layer-tree-group"), add(root, "projectlayers")
    group = add(tree, "layer-tree-group", name=path.stem, checked="Qt::Checked", expanded="1")
    for name, layer in layers.items():
        source = f"./{path.name}|layername={name}"
        add(
            group,
            "layer-tree-layer",
            id=layer.id(),
            name=layer.name(),
            source=source,
            providerKey="ogr",
            checked="Qt::Checked",
            expanded=str(int(name == "consumers")),
        )
        element = add(listed, "maplayer")
        layer.writeLayerXml(element, document, QgsReadWriteContext())
        for tag in ("datasource", "provider", "extent", "wgs84extent"):
            if not (stale := element.firstChildElement(tag)).isNull():
                element.removeChild(stale)
        add(element, "datasource", source)
        add(element, "provider", "ogr", encoding="UTF-8")
    return str(document.toString())
