"""What a run is given, by the names of the algorithms' parameters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from ..geometry.barriers import Barriers
from ..geometry.frame import Frame
from ..geometry.plausible import box_of, warn_if_apart
from ..geometry.raster import Raster
from ..geometry.shapes import Kind, Shapes
from ..progress import SILENT, Progress
from ..text.delimited import TextTable
from .layers import Places, ShapeLayer, read_places, read_shapes
from .rasters import RasterSource
from .sources import Source


class Inputs:
    """A front end opens the values; they are then read and checked alike for all."""

    progress: Progress
    grid_kinds: Sequence[Kind] = (Kind.LINE,)
    """The shapes that GRID may hold."""
    titles_read: tuple[tuple[str, str], ...] = ()
    """Each parameter and the title of each of its layers, in the order of reading."""
    _study_box: FloatArray | None = None

    def is_set(self, name: str) -> bool:
        raise NotImplementedError

    def number(self, name: str) -> float:
        raise NotImplementedError

    def switch(self, name: str) -> bool:
        raise NotImplementedError

    def text(self, name: str) -> str:
        """A string, a field's name or a file's path; empty where unset."""
        raise NotImplementedError

    def _sources(
        self, name: str, progress: Progress, is_main: bool = False, as_places: bool = True
    ) -> Iterator[Source]:
        """The layers of a single or a multi-layer parameter; none where it is unset."""
        raise NotImplementedError

    def _sheets(self, name: str, progress: Progress) -> list[TextTable]:
        raise NotImplementedError

    def _raster_file(self, name: str) -> RasterSource:
        raise NotImplementedError

    def _locate(self, frame: Frame, crs: Any) -> None:
        """Take the main input's frame and CRS for the outputs."""
        raise NotImplementedError

    def _note(self, name: str, title: str) -> None:
        if (name, title) not in self.titles_read:
            self.titles_read += ((name, title),)

    def table(self, name: str) -> TextTable:
        """The rows of a file parameter (of a workbook, the first sheet) or of a layer."""
        sheets = self._sheets(name, self.progress.part(0, 0))
        if len(sheets) > 1:
            self.progress.warn(f"Of {len(sheets)} sheets, only '{sheets[0].name}' is read.")
        return sheets[0]

    def places(
        self, name: str, progress: Progress, any_shape: bool = False, with_footprints: bool = False
    ) -> Places:
        """The main input, as one point a feature. The outputs take its CRS."""
        source = next(self._sources(name, progress.part(0, 0.8), True, not any_shape), None)
        if source is None:
            raise InputError(f"Give a layer for {name}.")
        places = read_places(source, progress, None, any_shape, with_footprints=with_footprints)
        self._note(name, places.title)
        self._locate(places.frame, source.crs)
        # The middles of long lines say little of how far they reach.
        self._study_box = None if any_shape else box_of(places.xy)
        return places

    def other_places(self, name: str, frame: Frame) -> Places | None:
        """A further layer as one point a feature; None where it is unset or empty."""
        progress = self.progress.part(0, 0)
        for source in self._sources(name, progress):
            places = read_places(source, progress, frame)
            self._note(name, places.title)
            warn_if_apart(places.xy, self._study_box, places.title, progress)
            return places or None
        return None

    def locate_on_layer(self, name: str) -> Frame:
        """The frame of a main input of any shapes. The outputs take its (first) layer's CRS."""
        return self.places(name, self.progress.part(0, 0), any_shape=True).frame

    def layers(self, name: str, kinds: Sequence[Kind], frame: Frame) -> list[ShapeLayer]:
        """Each layer of a parameter, with its shapes and attributes."""
        progress = self.progress.part(0, 0)
        sources = self._sources(name, progress, as_places=Kind.LINE not in kinds)
        layers = [read_shapes(source, kinds, frame, progress) for source in sources]
        for layer in layers:
            self._note(name, layer.title)
            xy = np.concatenate([shapes.xy for shapes in layer.shapes.values()])
            warn_if_apart(xy, self._study_box, layer.title, progress)
        return layers

    def shapes(self, name: str, kinds: Sequence[Kind], frame: Frame) -> list[Shapes]:
        """The shapes of a parameter's layers, one entry for each layer and kind that it holds."""
        layers = self.layers(name, kinds, frame)
        return [shapes for layer in layers for shapes in layer.shapes.values() if len(shapes)]

    def barriers(self, name: str, frame: Frame) -> Barriers:
        return Barriers(*self.shapes(name, (Kind.LINE, Kind.POLYGON), frame))

    def raster(
        self,
        name: str,
        frame: Frame | None = None,
        around: FloatArray | None = None,
        margin_m: float = 0.0,
    ) -> Raster | None:
        """A raster's first band, or only its part `around` points in the frame's metres."""
        if not self.is_set(name):
            return None
        file, progress = self._raster_file(name), self.progress.part(0, 0)
        self._note(name, file.title)
        if frame is None or around is None:
            return file.read(progress)
        return file.read_around(around, frame, margin_m, progress)

    def raster_blocks(self, name: str, progress: Progress = SILENT) -> Iterator[Raster]:
        """A raster of any size, in strips of whole rows."""
        for block in self._raster_file(name).blocks(progress):
            self.progress.check()
            yield block

    def locate_on_raster(self, name: str) -> Frame:
        """The frame of a main input that is a raster. The outputs take its CRS."""
        file = self._raster_file(name)
        frame = file.frame()
        self._note(name, file.title)
        self._locate(frame, file.crs)
        self._study_box = file.box(frame)
        return frame
