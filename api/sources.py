"""Layers and tables outside QGIS. A geometry is the list of its parts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, islice
from typing import Any

import numpy as np
from shapely import wkb, wkt
from shapely.errors import ShapelyError

from ..core import limits
from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.geometry.plausible import could_be_degrees
from ..core.geometry.projection import is_geographic
from ..core.geometry.shapes import Kind
from ..core.geometry.wkb import Part, parts_of
from ..core.inputs.sources import BinarySource, Centre, Source, TableSource
from ..core.progress import Progress
from ..core.text.attributes import Attributes, Origin, as_text
from ..core.text.cells import CellValues
from ..core.wording import sentence

_EMPTY_WKB_BYTES = 9
_BLOCK_ROWS = 4096


class _PartsSource(Source):
    def parts(self, geometry: list[Part], as_point: bool = False) -> list[Part]:
        if as_point and any(kind is Kind.POLYGON for kind, _ in geometry):
            return [(Kind.POINT, [np.array([_centroid(geometry)[:2]])])]
        return geometry

    def centre(
        self, geometry: list[Part], any_shape: bool, rings: list[FloatArray] | None
    ) -> Centre:
        kinds = {kind for kind, _ in geometry}
        if kinds == {Kind.POINT}:
            is_one = len(geometry) == 1
            x, y = (geometry[0][1][0][0] if is_one else _vertices(geometry).mean(axis=0)).tolist()
            return x, y, math.nan, None if is_one else Kind.POINT
        if kinds == {Kind.LINE} and all((one[0] == one[-1]).all() for _, (one,) in geometry):
            # Drawings often give footprints as closed lines.
            geometry = [(Kind.POLYGON, paths) for _, paths in geometry]
        elif Kind.POLYGON not in kinds:
            return math.nan, math.nan, math.nan, Kind.LINE if kinds else Kind.POLYGON
        xy = _vertices(geometry)
        is_wide = np.ptp(xy[:, 0]) > 180 and could_be_degrees(xy) and np.abs(xy[:, 0]).min() > 90
        if is_wide and is_geographic(self.crs_text()):
            # It lies across the antimeridian.
            geometry = [
                (kind, [np.column_stack([one[:, 0] % 360, one[:, 1]]) for one in paths])
                for kind, paths in geometry
            ]
        if rings is not None:
            rings += self.outer_rings(geometry)
        return (*_centroid(geometry), None)


class WkbLayer(_PartsSource, BinarySource):
    """Rows with a geometry each, as flat well-known binary or None."""

    def __init__(
        self, rows: Attributes, shapes: Iterable[bytes | None], crs: str, crs_cure: str
    ) -> None:
        if not crs:
            raise InputError(f"{sentence(rows.title)} has no CRS; {crs_cure}.")
        self.title, self.attributes, self.crs, self._shapes = rows.title, rows, crs, shapes

    def geometries(self, progress: Progress, as_points: bool) -> Iterator[list[Part]]:
        known = np.zeros(len(self.attributes), bool)
        for at, data in enumerate(self._shapes):
            if at % 1024 == 0:
                progress.step(at / len(known))
            if (parts := self.from_binary(data or b"")) is not None:
                known[at] = True
                yield parts
        self._keep(known, progress)

    def binary_blocks(self, progress: Progress) -> Iterator[Sequence[bytes]]:
        shapes = iter(self._shapes)
        for start in range(0, len(self.attributes), _BLOCK_ROWS):
            progress.step(start / len(self.attributes))
            yield [one or b"" for one in islice(shapes, _BLOCK_ROWS)]

    def from_binary(self, data: bytes) -> list[Part] | None:
        parts = parts_of(data) if len(data) > _EMPTY_WKB_BYTES else None
        # An empty point is written as NaN.
        return None if parts and math.isnan(parts[0][1][0][0, 0]) else parts


class Table(_PartsSource, TableSource):
    """Rows that are placed by their coordinate columns."""

    def _parsed(self, text: str) -> list[Part] | None:
        try:
            shape = wkt.loads(text)
        except (ShapelyError, ValueError, NotImplementedError):
            return None
        data = flat_wkb(shape)
        return parts_of(data) or None if data and np.isfinite(shape.bounds).all() else None

    def _could_be_degrees(self, geometry: list[Part]) -> bool:
        return could_be_degrees(_vertices(geometry))


def flat_wkb(shape: Any) -> bytes | None:
    """A Shapely geometry without Z; None for a missing or an empty one."""
    return None if shape is None or shape.is_empty else bytes(wkb.dumps(shape, output_dimension=2))


def column_rows(
    title: str, columns: Mapping[Any, Any], ids: Sequence[int] | None = None, noun: str = "row"
) -> Attributes:
    """From lists, arrays or pandas columns. Without `ids`, rows are counted from 0."""
    sizes = {-1 if one is None or np.isscalar(one) else len(one) for one in columns.values()}
    if len(sizes) > 1 or -1 in sizes:
        raise InputError(f"The columns of {title} must be sequences of one length.")
    numbers = np.arange(max(sizes, default=0)) if ids is None else np.asarray(ids, dtype=np.int64)
    limits.FEATURES.check(len(numbers), title)
    cells = CellValues()
    values = list(map(_values, columns.values()))
    for _ in range(0, max(sizes, default=0), _BLOCK_ROWS):
        cells.add_columns([list(islice(one, _BLOCK_ROWS)) for one in values])
    origin = Origin(title, list(map(str, columns)), noun)
    return Attributes(origin, numbers, cells, np.arange(len(numbers)))


def _values(column: Any) -> Iterator[Any]:
    """Plain Python values, with None for what is missing."""
    if hasattr(column, "isna"):
        column = np.ma.masked_array(column.to_numpy(object), column.isna())
    if isinstance(column, np.ndarray):
        # In blocks, since a Python object for each value takes many times the array's memory.
        blocks = np.split(column, range(_BLOCK_ROWS, len(column), _BLOCK_ROWS))
        column = chain.from_iterable(block.tolist() for block in blocks)
    for value in column:
        if isinstance(value, (np.generic, np.ndarray)):
            value = value.tolist()
        if value is None or value != value:
            yield None
        elif isinstance(value, (int, float, str, date)):
            yield value
        else:
            yield value.hex() if isinstance(value, bytes) else as_text(value)


def _vertices(parts: list[Part]) -> FloatArray:
    return np.concatenate([path for _, paths in parts for path in paths])


def _centroid(parts: list[Part]) -> tuple[float, float, float]:
    """The middle of the polygons, and their area, by the shoelace formula."""
    xy = _vertices(parts)
    low, high = xy.min(axis=0), xy.max(axis=0)
    area, moment = 0.0, np.zeros(2)
    for rings in (paths for kind, paths in parts if kind is Kind.POLYGON):
        for is_hole, ring in enumerate(rings):
            # Measured from near by, so that a small outline far from the origin keeps its digits.
            start, end = ring[:-1] - low, ring[1:] - low
            cross = start[:, 0] * end[:, 1] - end[:, 0] * start[:, 1]
            cross *= np.sign(cross.sum()) * (-1 if is_hole else 1)
            area, moment = area + cross.sum() / 2, moment + cross @ (start + end) / 6
    # The centroid of a self-crossing outline can lie anywhere.
    is_within = area > 0 and ((moment >= 0) & (moment <= area * (high - low))).all()
    x, y = (low + moment / area if is_within else (low + high) / 2).tolist()
    return x, y, float(area)
