"""A result's table as the rows and features that are written, a block at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsWkbTypes

from ...core.attributes import as_text
from ...core.geometry.frame import Frame
from ...core.geometry.shapes import Kind, Shapes
from ...core.progress import Progress
from ...core.report.table import Table
from .fields import NUMBERS, PLAIN, TEXT, output_fields
from .reading import Places
from .sources import crs_text

_BLOCK_ROWS = 2048
_WKB_TYPES = {
    Kind.POINT: QgsWkbTypes.Type.Point,
    Kind.LINE: QgsWkbTypes.Type.LineString,
    Kind.POLYGON: QgsWkbTypes.Type.Polygon,
}


@dataclass(frozen=True)
class Result:
    """One output's table, with the input whose attributes it keeps and the CRS that it gets."""

    name: str
    table: Table
    passed: Places | None
    frame: Frame | None
    crs: Any

    @property
    def wkb_type(self) -> Any:
        shapes = self.table.shapes
        return QgsWkbTypes.Type.NoGeometry if shapes is None else _WKB_TYPES[shapes.kind]

    def fields(self, reserved: Sequence[str] = ()) -> Any:
        return output_fields(self.table, self.passed, reserved)

    def features(self, progress: Progress) -> Iterator[Any]:
        """One feature, refilled for each row: making a new one costs as much as writing it."""
        feature, geometry = QgsFeature(), QgsGeometry()
        for rows, shapes in self._blocks(PLAIN, progress):
            for row, wkb in zip(rows, shapes.wkb() if shapes else [None] * len(rows)):
                feature.setAttributes(row)
                if wkb:
                    geometry.fromWkb(wkb)
                    feature.setGeometry(geometry)
                yield feature

    def flat_names(self) -> list[str]:
        """The header where there is no geometry, as in a CSV, so that columns stand for it."""
        shapes, own = self.table.shapes, {column.name for column in self.table.columns}
        places = [] if shapes is None else ["x", "y"] if shapes.kind is Kind.POINT else ["wkt"]
        places = [f"{name}_geom" if name in own else name for name in places]
        return [*self.fields(places).names(), *places]

    def flat_rows(self, progress: Progress) -> Iterator[list[Any]]:
        """Numbers, text and None, under `flat_names`."""
        geometry = QgsGeometry()
        for rows, shapes in self._blocks((TEXT, *NUMBERS), progress):
            if shapes is None:
                yield from rows
            elif shapes.kind is Kind.POINT:
                yield from map(list.__add__, rows, shapes.xy.tolist())
            else:
                for row, wkb in zip(rows, shapes.wkb()):
                    geometry.fromWkb(wkb)
                    yield [*row, geometry.asWkt(9 if self.crs.isGeographic() else 4)]

    def _blocks(
        self, kept_types: Sequence[Any], progress: Progress
    ) -> Iterator[tuple[list[list[Any]], Shapes | None]]:
        """Rows, with passed values of other types as text, and their shapes in the CRS."""
        table, passed, crs = self.table, self.passed, crs_text(self.crs)
        shape_blocks = None if table.shapes is None else table.shapes.blocks(_BLOCK_ROWS)
        extras = passed.rows() if passed else None
        fields = enumerate(passed.fields if passed else (), len(table.columns))
        odd = [at for at, field in fields if field.type() not in kept_types]
        for start in range(0, len(table), _BLOCK_ROWS):
            progress.step(start / len(table))
            block = slice(start, start + _BLOCK_ROWS)
            cells = zip(*(replace(one, values=one.values[block]).cells() for one in table.columns))
            rows = [[*row, *next(extras)] for row in cells] if extras else list(map(list, cells))
            for at in odd:
                for row in rows:
                    row[at] = as_text(row[at]) or None
            shapes = None if shape_blocks is None else next(shape_blocks)
            if shapes is not None and self.frame is not None:
                shapes = shapes.moved_to(self.frame.from_metres(shapes.xy, crs))
            yield rows, shapes
