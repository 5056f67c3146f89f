"""QGIS's layers, and tables with coordinates, as sources."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
)
from qgis.PyQt.QtCore import QVariant

from ...core import limits
from ...core.errors import InputError
from ...core.geometry.frame import WGS84
from ...core.inputs import sources
from ...core.progress import SILENT, Progress
from ...core.text.attributes import Attributes, Origin
from ...core.text.cells import CellValues
from ...core.text.located import UNNAMED, NamedColumns
from ...core.wording import sentence
from ..table_parameters import TABLE_CRS
from .gdal_errors import noting_failures
from .geometries import QgisSource

_BATCH = 256


def is_null(value: Any) -> bool:
    """NULL is a null QVariant on Qt 5 and None on Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


def require_crs(crs: Any, title: str) -> Any:
    if not crs.isValid():
        raise InputError(
            f"{sentence(title)} has no CRS; set it under Layer Properties, Source, or with "
            "'Assign projection'."
        )
    return crs


def all_features(source: Any, progress: Progress) -> Iterator[Any]:
    """Every feature of a Processing source, valid or not."""
    title, count, done = f"layer '{source.sourceName()}'", source.featureCount(), 0
    limits.FEATURES.check(count, title)
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    features = iter(source.getFeatures(QgsFeatureRequest(), unchecked))
    failures: list[str] = []
    while True:
        progress.step(min(done / max(count, 1), 1))
        limits.FEATURES.check(done, f"the first part of {title}")
        with noting_failures(failures):
            batch = list(islice(features, _BATCH))
        done += len(batch)
        yield from batch
        if len(batch) < _BATCH:
            break
    if done < count:
        shortfall = f"Only {done:,} of the {count:,} features of {title} could be read"
        # Deleted rows and a server's estimate also make a count too high, but give no failure.
        if failures:
            raise InputError(f"{shortfall}; the file is damaged or cut short. ({failures[0]})")
        progress.warn(f"{shortfall}; check that none are missing.")


class LayerSource(QgisSource):
    """A layer with geometry."""

    def __init__(self, source: Any, layer: Any = None) -> None:
        # A source does not keep alive a layer that was opened for it alone.
        self._source, self._layer = source, layer
        self.title, self.fields = f"layer '{source.sourceName()}'", source.fields()
        self.crs = require_crs(source.sourceCrs(), self.title)

    def geometries(self, progress: Progress, as_points: bool) -> Iterator[Any]:
        ids, missing, cells = [], [], CellValues(QVariant)
        for feature in all_features(self._source, progress):
            geometry = feature.geometry()
            if geometry.isEmpty():
                missing.append(feature.id())
            else:
                ids.append(feature.id())
                cells.add(feature.attributes())
                yield geometry
        self.attributes = _attributes(self._source, ids, cells)
        self._report(missing, progress)


def layer_rows(source: Any, progress: Progress) -> Attributes:
    """The attributes of all of a layer's features."""
    ids, cells = [], CellValues(QVariant)
    for feature in all_features(source, progress):
        ids.append(feature.id())
        cells.add(feature.attributes())
    return _attributes(source, ids, cells)


def _attributes(source: Any, ids: list[int], cells: CellValues) -> Attributes:
    origin = Origin(f"layer '{source.sourceName()}'", source.fields().names())
    return Attributes(origin, np.array(ids, dtype=np.int64), cells, np.arange(len(ids)))


class TableSource(QgisSource, sources.TableSource):
    def __init__(
        self,
        rows: Attributes,
        fields: Any,
        table_crs: Any,
        named: NamedColumns = UNNAMED,
        progress: Progress = SILENT,
    ) -> None:
        cure = f"set 'CRS of tables' ({TABLE_CRS}) under the advanced parameters"
        super().__init__(rows, table_crs if table_crs.isValid() else None, cure, named, progress)
        self.fields, self.crs = fields, QgsCoordinateReferenceSystem(WGS84)

    def _parsed(self, text: str) -> Any:
        geometry = QgsGeometry.fromWkt(text)
        return None if geometry.isEmpty() else geometry

    def _could_be_degrees(self, geometry: Any) -> bool:
        box = geometry.boundingBox()
        x, y = max(-box.xMinimum(), box.xMaximum()), max(-box.yMinimum(), box.yMaximum())
        return bool(x <= 360 and y <= 90)
