"""A vector input's features, CRS and name, be it a layer or a table with coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, compress, islice, repeat
from typing import Any, Callable, Optional

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..geometry.frame import WGS84
from ..geometry.plausible import could_be_degrees
from ..geometry.projection import is_geographic
from ..geometry.shapes import Kind
from ..geometry.wkb import Part
from ..progress import Progress
from ..text.attributes import Attributes, as_text
from ..text.located import NamedColumns, coordinates, find_locators
from ..text.outlines import SHAPE_CURE, as_wkt
from ..text.rings import plain_rings
from ..wording import sentence, some

Centre = tuple[float, float, float, Optional[Kind]]
"""A geometry's x, y and area (NaN but for polygons), and its kind if it is no one place: several
points, an open line, or a broken shape, which counts as a polygon."""
_BLOCK_ROWS = 1024


class Source:
    """Read it through `geometries`, once; after that its `attributes` and `crs` are known.

    Geometries, `fields` and `crs` are of the front end's own types.
    """

    title: str
    fields: Any = None
    crs: Any
    attributes: Attributes

    def geometries(self, progress: Progress, as_points: bool) -> Iterator[Any]:
        """The geometry of each feature that has one. The others are reported."""
        raise NotImplementedError

    def points(self, progress: Progress) -> FloatArray | None:
        """In place of `geometries`, where the source holds its points as numbers."""
        return None

    def crs_text(self) -> str:
        """The CRS in a form that pyproj takes."""
        return self._spelled(self.crs)

    def _spelled(self, crs: Any) -> str:
        return str(crs)

    def parts(self, geometry: Any, as_point: bool = False) -> list[Part]:
        """A geometry's parts; none if it is broken. With `as_point` a polygon is its centroid."""
        raise NotImplementedError

    def centre(self, geometry: Any, any_shape: bool, rings: list[FloatArray] | None) -> Centre:
        """Where a geometry lies. The outer rings of a footprint are added to `rings`."""
        raise NotImplementedError

    def outer_rings(self, geometry: Any) -> list[FloatArray]:
        return [paths[0] for kind, paths in self.parts(geometry) if kind is Kind.POLYGON]

    def _report(self, missing: list[int], progress: Progress) -> None:
        if missing:
            noun = self.attributes.origin.noun
            progress.warn(
                f"{len(missing):,} of the {noun}s of {self.title} have no geometry and are left "
                f"out: {'ids' if noun == 'feature' else noun + 's'} {some(missing)}."
            )

    def _keep(self, known: BoolArray, progress: Progress) -> None:
        """Leave out the rows that have no place."""
        rows = self.attributes
        self.attributes = replace(rows, feature_ids=rows.feature_ids[known], row=rows.row[known])
        self._report(rows.feature_ids[~known].tolist(), progress)


class BinarySource(Source):
    """A source that can give its geometries as WKB, which is read many times faster."""

    def binary_blocks(self, progress: Progress) -> Iterator[Sequence[bytes]]:
        """In place of `geometries`: that of every feature, some thousands at a time.

        One that is missing has no bytes. After the last, `attributes` has all the features.
        """
        raise NotImplementedError

    def from_binary(self, data: bytes) -> Any:
        """The geometry in the source's own type; None if it is missing or empty."""
        raise NotImplementedError

    def keep(self, has_geometry: BoolArray, progress: Progress) -> None:
        """After the last block, leave the other features out of `attributes`, and report them."""
        self._keep(has_geometry, progress)


class TableSource(BinarySource):
    """Rows that are placed by their coordinate columns.

    `table_crs` is that of projected coordinates, or None, and `crs_cure` says how to give it.
    """

    def __init__(
        self,
        rows: Attributes,
        table_crs: Any,
        crs_cure: str,
        named: NamedColumns,
        progress: Progress,
    ) -> None:
        self.title, self.attributes = rows.title, rows
        self._table_crs, self._crs_cure = table_crs, crs_cure
        self._found = find_locators(rows, named, progress)
        self._are_small = True
        self._others: dict[bytes, Callable[[], Any]] = {}
        """How to parse each shape of the current block on its own."""
        # Degrees, until the coordinates show otherwise.
        self.crs = WGS84

    def _parsed(self, text: str) -> Any:
        """The geometry that WKT spells; None for none, or for an empty one."""
        raise NotImplementedError

    def _could_be_degrees(self, geometry: Any) -> bool:
        raise NotImplementedError

    def points(self, progress: Progress) -> FloatArray | None:
        if not self._found.x:
            return None
        xy = coordinates(self.attributes, self._found, progress)
        known = ~np.isnan(xy[:, 0])
        self._finish(known, could_be_degrees(xy), self._found.are_degrees, progress)
        return xy[known]

    def geometries(self, progress: Progress, as_points: bool) -> Iterator[Any]:
        xy = self.points(progress) if as_points or not self._found.wkt else None
        if xy is not None:
            yield from (self._parsed(f"POINT ({x!r} {y!r})") for x, y in xy.tolist())
            return
        known = np.zeros(len(self.attributes), bool)
        for start, texts in self._shape_texts(progress):
            for at, text in enumerate(texts, start):
                if (geometry := self._shape(at, text)) is not None:
                    known[at] = True
                    yield geometry
        self.keep(known, progress)

    def binary_blocks(self, progress: Progress) -> Iterator[Sequence[bytes]]:
        for start, texts in self._shape_texts(progress):
            shapes, xy = plain_rings(texts)
            self._are_small = self._are_small and could_be_degrees(xy)
            yield self._block(start, texts, shapes, self._shape)

    def from_binary(self, data: bytes) -> Any:
        return self._others[data]()

    def keep(self, has_geometry: BoolArray, progress: Progress) -> None:
        self._finish(has_geometry, self._are_small, False, progress)

    def _block(
        self,
        start: int,
        texts: list[str],
        shapes: Sequence[bytes | None],
        parse: Callable[[int, str], Any],
    ) -> list[bytes]:
        """A text that is no plain ring stands as its row's number, which is no WKB."""
        block = [shape or b"%d" % at for at, shape in enumerate(shapes, start)]
        rows = range(start, start + len(block))
        self._others = dict(zip(block, map(partial, repeat(parse), rows, texts)))
        return block

    def _shape_texts(self, progress: Progress) -> Iterator[tuple[int, list[str]]]:
        progress.info(f"{sentence(self.title)} is placed by the shapes in '{self._found.wkt}'.")
        for start, texts in self._texts():
            progress.step(start / len(self.attributes))
            yield start, texts

    def _texts(self) -> Iterator[tuple[int, list[str]]]:
        """The column of shapes in blocks, each after the index of its first row."""
        rows = self.attributes
        cells = chain.from_iterable(rows.cells.blocks(rows.index(self._found.wkt)))
        texts = map(as_text, compress(cells, np.bincount(rows.row).astype(bool)))
        for start in range(0, len(rows), _BLOCK_ROWS):
            yield start, list(islice(texts, _BLOCK_ROWS))

    def _shape(self, at: int, text: str) -> Any:
        """The geometry of a row that is placed by it; None if the cell is empty."""
        if not (text := as_wkt(text)):
            return None
        geometry = self._parsed(text)
        if geometry is None:
            raise self.attributes.refusal(self._found.wkt, at, SHAPE_CURE)
        self._are_small = self._are_small and self._could_be_degrees(geometry)
        return geometry

    def outline_blocks(self, progress: Progress) -> Iterator[Sequence[bytes]]:
        """After `points`, the shapes that lie beside them, as `binary_blocks` gives them."""
        rows, column = self.attributes, self._found.wkt
        unread, is_degrees = [], is_geographic(self.crs_text())

        def outline(at: int, text: str) -> Any:
            geometry = self._parsed(as_wkt(text))
            # Beside degrees, a column of shapes may be in some other CRS.
            if geometry is not None and (not is_degrees or self._could_be_degrees(geometry)):
                return geometry
            unread.extend([int(rows.feature_ids[at])] * bool(as_wkt(text)))
            return None

        for start, texts in self._texts() if column else ():
            progress.check()
            shapes, xy = plain_rings(texts)
            if is_degrees and not could_be_degrees(xy):
                shapes = [None] * len(texts)
            yield self._block(start, texts, shapes, outline)
        if unread:
            progress.warn(
                f"Column '{column}' of {self.title} holds no shape in the CRS of its points in "
                f"{rows.origin.noun}s {some(unread)}, which get no footprint."
            )

    def _finish(
        self, known: BoolArray, are_small: bool, named_degrees: bool, progress: Progress
    ) -> None:
        """Leave out the rows that have no place, and settle the CRS."""
        self._keep(known, progress)
        given = self._table_crs
        if given and (is_geographic(self._spelled(given)) or not are_small):
            self.crs = given
        elif not are_small:
            raise InputError(
                f"{sentence(self.title)} has no CRS, and its coordinates are not degrees; "
                f"{self._crs_cure}."
            )
        else:
            say = progress.warn if given and not named_degrees else progress.info
            say(f"The coordinates of {self.title} are read as degrees on WGS 84.")
