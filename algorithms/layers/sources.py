"""A vector input's features, CRS and name."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)

from ...core import limits
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.text.wording import sentence, some


def crs_text(crs: Any) -> str:
    """A QGIS CRS in the form that the core takes."""
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


def require_crs(crs: Any, title: str) -> Any:
    if not crs.isValid():
        raise InputError(
            f"{sentence(title)} has no CRS; set it under Layer Properties, Source, or with "
            "'Assign projection'."
        )
    return crs


def all_features(source: Any, progress: Progress) -> Iterator[Any]:
    """Every feature of a Processing source, valid or not."""
    count = max(source.featureCount(), 1)
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for done, feature in enumerate(source.getFeatures(QgsFeatureRequest(), unchecked)):
        if done % 1024 == 0:
            progress.step(min(done / count, 1))
        yield feature


class Source:
    def __init__(self, source: Any) -> None:
        self._source = source
        self.title = f"layer '{source.sourceName()}'"
        self.fields = source.fields()
        limits.FEATURES.check(source.featureCount(), self.title)
        if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
            raise InputError(f"{sentence(self.title)} is a table with no geometry.")
        self.crs = require_crs(source.sourceCrs(), self.title)

    def features(self, progress: Progress) -> Iterator[tuple[int, Any, list[Any]]]:
        """The id, geometry and values of the features with a geometry. The others are reported."""
        missing = []
        for feature in all_features(self._source, progress):
            geometry = feature.geometry()
            if geometry.isEmpty():
                missing.append(feature.id())
            else:
                yield feature.id(), geometry, feature.attributes()
        if missing:
            progress.warn(
                f"{len(missing):,} of the features of {self.title} have no geometry and are left "
                f"out: ids {some(missing)}."
            )
