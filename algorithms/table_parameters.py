"""The parameters that say where the rows of a table lie."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterString,
)

TABLE_CRS = "TABLE_CRS"
"""The parameter that gives the CRS of tables in projected coordinates."""
X_COLUMN, Y_COLUMN = "X_COLUMN", "Y_COLUMN"
"""The parameters that name the coordinate columns of tables."""


def table_crs_parameters(definitions: list[Any]) -> list[Any]:
    """The parameters that an algorithm with layer inputs needs for tables: a CRS, and columns."""
    if not any(one.type() in ("source", "multilayer") for one in definitions):
        return []
    definition = QgsProcessingParameterCrs(TABLE_CRS, "CRS of tables", optional=True)
    definition.setHelp(
        "For inputs that are tables with x and y or WKT columns. Degrees on WGS 84 need none."
    )
    x = QgsProcessingParameterString(X_COLUMN, "X column of tables", optional=True)
    x.setHelp(
        "The longitude or easting, where a table's titles do not tell. Given alone, a column of "
        "shapes, or of both coordinates with this one first."
    )
    y = QgsProcessingParameterString(Y_COLUMN, "Y column of tables", optional=True)
    y.setHelp(
        "The latitude or northing, where a table's titles do not tell. Given alone, a column of "
        "both coordinates with this one first."
    )
    for one in (definition, x, y):
        one.setFlags(one.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return [definition, x, y]
