"""Which of a project's layers a dialog most likely wants."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsVectorLayer, QgsWkbTypes

from ..algorithms.layers.stack import PLAN_FILE

_BUILDINGS = re.compile(
    "build|b[aâ]ti|edif[ií]c|footprint|roof|toit|techo|house|home|dwelling|structure|consum"
    "|maison|m[eé]nage|hogar|vivienda|casas",
    re.IGNORECASE,
)
_OTHERS = re.compile(
    "transfo|trafo|station|subestaci|postes|pole|poteau|customer|client|school|[eé]cole|escuela"
    "|clinic|health|village|settlement|admin|boundar|district|area|river|lake|forest|reserve",
    re.IGNORECASE,
)
_FEWEST_UNNAMED = 20


def likely_buildings(project: Any, active: Any = None) -> Any:
    """A layer that is named as buildings, or else the largest of points or polygons; or None.

    Among those so named the active layer wins. Results are passed over.
    """
    ranked = []
    for layer in project.mapLayers().values():
        if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
            continue
        is_result = {"cluster_id", "village_id", "pole_id"} & set(layer.fields().names())
        if is_result or layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
            continue
        is_named, count = bool(_BUILDINGS.search(layer.name())), layer.featureCount()
        is_possible = layer.isSpatial() and not _OTHERS.search(layer.name())
        if is_named or (is_possible and count >= _FEWEST_UNNAMED):
            ranked.append(((is_named, is_named and layer is active, is_possible, count), layer))
    return max(ranked, key=lambda one: one[0])[1] if ranked else None


def likely_plan_file(project: Any, active: Any = None) -> str:
    """The file of a plan that shows, that of the active layer first; or of the top one; or ""."""
    groups = [one for one in project.layerTreeRoot().findGroups() if one.customProperty(PLAN_FILE)]
    holds = active.id() if active else ""
    groups.sort(key=lambda one: (not one.isVisible(), one.findLayer(holds) is None))
    return str(groups[0].customProperty(PLAN_FILE)) if groups else ""
