"""From tables to QGIS layers and files. Every write is checked."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsGeometry,
    QgsProcessingException,
    QgsWkbTypes,
)

from ...core.errors import OutputError
from ...core.geometry.frame import Frame
from ...core.geometry.raster import Raster
from ...core.geometry.shapes import Kind
from ...core.progress import Progress
from ...core.report.table import Table
from .destinations import SHAPEFILE_PARTS, Location, destination_text, refuse_overwrites
from .fields import output_fields
from .rasters import write_raster
from .reading import Places
from .sources import crs_text
from .styles import style_when_loaded

_WKB_TYPES = {
    Kind.POINT: QgsWkbTypes.Type.Point,
    Kind.LINE: QgsWkbTypes.Type.LineString,
    Kind.POLYGON: QgsWkbTypes.Type.Polygon,
}


class Outputs:
    """A run's outputs. Leaving its `with` block by an error removes the files written so far."""

    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.results: dict[str, Any] = {}
        self._frame: Frame | None = None
        self._crs = QgsCoordinateReferenceSystem()
        self._files: list[Path] = []

    def __enter__(self) -> Outputs:
        refuse_overwrites(self.algorithm, self.parameters, self.context)
        return self

    def __exit__(self, error_type: Any, *_: Any) -> None:
        if error_type is None:
            return
        waiting = self.context.layersToLoadOnCompletion()
        kept = {key: waiting[key] for key in waiting if key not in self.results.values()}
        self.context.setLayersToLoadOnCompletion(kept)
        for path in self._files:
            for suffix in SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else [path.suffix]:
                with contextlib.suppress(OSError):
                    if path.with_suffix(suffix).is_file():
                        path.with_suffix(suffix).unlink()

    def locate(self, frame: Frame, crs: Any) -> None:
        """Say what plane the tables' shapes are in, and what CRS the layers get."""
        self._frame, self._crs = frame, crs

    def wants(self, name: str) -> bool:
        return bool(destination_text(self.parameters.get(name), self.context))

    def write_layers(
        self,
        tables: dict[str, Callable[[], Table]],
        progress: Progress,
        passed: dict[str, Places] | None = None,
    ) -> None:
        """Make and write the wanted tables. Those in `passed` keep that input's attributes."""
        wanted = [name for name in tables if self.wants(name)]
        for done, name in enumerate(wanted):
            part = progress.part(done / len(wanted), (done + 1) / len(wanted))
            self._write_layer(name, tables[name](), (passed or {}).get(name), part)
        progress.step(1)

    def write_text(self, name: str, text: Callable[[], str]) -> None:
        """Make and write a text file, if it is wanted."""
        self.write_bytes(name, lambda: text().encode("utf-8"))

    def write_raster(self, name: str, raster: Raster) -> None:
        """Write a raster, if it is wanted."""
        if self.wants(name):
            path = self.algorithm.parameterAsOutputLayer(self.parameters, name, self.context)
            self.track(name, path)
            write_raster(Path(path), raster, name)

    def write_bytes(self, name: str, data: Callable[[], bytes]) -> None:
        """Make and write a file of any kind, if it is wanted."""
        if not self.wants(name):
            return
        path = Path(self.algorithm.parameterAsFileOutput(self.parameters, name, self.context))
        content = data()
        try:
            with path.open("wb") as file:
                self.track(name, str(path))
                file.write(content)
        except OSError as error:
            raise OutputError(
                f"Output {name} cannot be written to '{path}': {error.strerror}."
            ) from error

    def track(self, name: str, destination: str) -> None:
        """Record an output that is being written, so that a failure removes it."""
        self.results[name] = destination
        location = Location.of(destination)
        if location and not location.table and location.path.suffix:
            self._files.append(location.path)

    def _write_layer(
        self, name: str, table: Table, passed: Places | None, progress: Progress
    ) -> None:
        fields = output_fields(table, passed)
        if table.shapes is not None:
            kind = _WKB_TYPES[table.shapes.kind]
        elif destination_text(self.parameters[name], self.context).lower().endswith(".shp"):
            # Without a geometry type, only the .dbf would be made, and not the file asked for.
            kind = QgsWkbTypes.Type.Point
        else:
            kind = QgsWkbTypes.Type.NoGeometry
        try:
            sink, destination = self.algorithm.parameterAsSink(
                self.parameters, name, self.context, fields, kind, self._crs
            )
        except QgsProcessingException as error:
            raise OutputError(f"Output {name} cannot be written: {error}") from error
        self.track(name, destination)
        try:
            for done, feature in enumerate(self._features(table, passed)):
                if done % 2048 == 0:
                    progress.step(done / len(table))
                if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                    raise OutputError(
                        f"Row {done + 1} of output {name} cannot be written: {sink.lastError()}"
                    )
            if not sink.flushBuffer():
                raise OutputError(f"Output {name} cannot be finished: {sink.lastError()}")
        finally:
            # Closes the file, which Windows needs before it can be opened or removed.
            del sink
        style_when_loaded(self.context, destination, table)

    def _features(self, table: Table, passed: Places | None) -> Iterator[Any]:
        shapes: Iterable[bytes | None] = repeat(None)
        if table.shapes is not None and self._frame is not None:
            xy = self._frame.from_metres(table.shapes.xy, crs_text(self._crs))
            shapes = table.shapes.moved_to(xy).wkb()
        cells = zip(*(column.cells() for column in table.columns))
        for row, extra, shape in zip(
            cells, repeat([]) if passed is None else passed.rows(), shapes
        ):
            feature = QgsFeature()
            feature.setAttributes([*row, *extra])
            if shape is not None:
                geometry = QgsGeometry()
                geometry.fromWkb(shape)
                feature.setGeometry(geometry)
            yield feature
