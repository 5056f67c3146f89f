"""QGIS's layers, and tables with coordinates, as sources."""

from __future__ import annotations

import sqlite3
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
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
from .blocks import BLOCK_ROWS, Block
from .gdal_errors import noting_failures
from .geometries import QgisSource
from .shapefiles import ShapefileRows
from .stored_rows import GeoPackageRows

_BATCH = 256
_UNCHECKED = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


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
    features = iter(source.getFeatures(QgsFeatureRequest(), _UNCHECKED))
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


class LayerSource(QgisSource, sources.BinarySource):
    """A layer with geometry. `stored` is a quicker way to the very same features."""

    def __init__(
        self, source: Any, layer: Any = None, stored: GeoPackageRows | ShapefileRows | None = None
    ) -> None:
        # A source does not keep alive a layer that was opened for it alone.
        self._source, self._layer, self._stored = source, layer, stored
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

    def binary_blocks(self, progress: Progress) -> Iterator[Sequence[bytes]]:
        ids, cells = array("q"), CellValues(QVariant)
        for block in self._blocks(progress):
            ids.extend(block.ids)
            cells.add_columns(block.columns)
            yield self._completed(block)
        self.attributes = _attributes(self._source, ids, cells)

    def _completed(self, block: Block) -> Sequence[Any]:
        if None not in block.shapes:
            return block.shapes
        ids = [one for one, shape in zip(block.ids, block.shapes) if shape is None]
        request = QgsFeatureRequest().setFilterFids(ids).setNoAttributes()
        found = {one.id(): _wkb(one) for one in self._source.getFeatures(request, _UNCHECKED)}
        pairs = zip(block.ids, block.shapes)
        return [found.get(one, b"") if shape is None else shape for one, shape in pairs]

    def from_binary(self, data: bytes) -> Any:
        geometry = QgsGeometry()
        if data:
            geometry.fromWkb(data)
        return None if geometry.isEmpty() else geometry

    def _blocks(self, progress: Progress) -> Iterator[Block]:
        count, done = self._source.featureCount(), 0
        limits.FEATURES.check(count, self.title)
        if self._stored:
            # After any trouble QGIS reads on, and says what is wrong.
            with suppress(sqlite3.Error, OSError, ValueError):
                for block in self._stored.blocks():
                    progress.step(min(done / max(count, 1), 1))
                    done += len(block.ids)
                    limits.FEATURES.check(done, f"the first part of {self.title}")
                    yield block
                if done >= count:
                    return
        features = islice(all_features(self._source, progress), done, None)
        while rows := [
            (one.id(), _wkb(one), *one.attributes()) for one in islice(features, BLOCK_ROWS)
        ]:
            ids, shapes, *columns = zip(*rows)
            yield Block(ids, shapes, columns)


def _wkb(feature: Any) -> Any:
    return feature.geometry().asWkb().data()


def layer_rows(source: Any, progress: Progress) -> Attributes:
    """The attributes of all of a layer's features."""
    ids, cells = [], CellValues(QVariant)
    for feature in all_features(source, progress):
        ids.append(feature.id())
        cells.add(feature.attributes())
    return _attributes(source, ids, cells)


def _attributes(source: Any, ids: Sequence[int], cells: CellValues) -> Attributes:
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
