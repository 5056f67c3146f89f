"""Outputs that are GeoPackages, which the core writes in bulk."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt

from ...core.geometry.frame import Frame
from ...core.inputs.layers import Places
from ...core.parallel.executor import Executor
from ...core.planfile.bulk import NewLayer, write_in_bulk
from ...core.planfile.geopackage import GEOMETRY, GeoPackageWriter, open_geopackage
from ...core.planfile.passed import spelt_rows, stored_text
from ...core.progress import Progress
from ...core.report.table import Table
from ...core.report.tables.slicing import Slice
from .fields import DATE_TIME, NUMBERS, sql_fields
from .geometries import crs_text


@dataclass(frozen=True)
class PackagedOutput:
    """An output with its staged file, its table there, and the input whose fields it keeps."""

    name: str
    path: Path
    table: str
    slices: Iterable[Slice]
    passed: Places | None


def is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def write_geopackages(
    outputs: Sequence[PackagedOutput],
    frame: Frame | None,
    crs: Any,
    progress: Progress,
    pool: Executor | None = None,
) -> list[Table]:
    """Write them all at the same time. Returns each one's table, or a sample of a large one."""
    writers: dict[Path, GeoPackageWriter] = {}
    layers, text = [], crs_text(crs) if crs.isValid() else ""
    with ExitStack() as stack:
        for one in outputs:
            if one.path not in writers:
                opened = open_geopackage(one.path, text, f"Output {one.name}")
                writers[one.path] = stack.enter_context(opened)
            fields = partial(sql_fields, one.passed, [GEOMETRY])
            rows = None if one.passed is None else spelt_rows(one.passed, _spellings(one.passed))
            name = one.table or one.path.stem
            layers.append(NewLayer(writers[one.path], name, one.slices, fields, rows))
        return write_in_bulk(layers, frame, progress, pool)


def _spellings(passed: Places) -> dict[int, Any]:
    return {
        at: _moment if field.type() == DATE_TIME else stored_text
        for at, field in enumerate(passed.fields)
        if field.type() not in NUMBERS
    }


def _moment(value: Any) -> str | None:
    """With its time zone, where it has one."""
    is_qt = hasattr(value, "toPyDateTime")
    return value.toString(Qt.DateFormat.ISODateWithMs) or None if is_qt else stored_text(value)
