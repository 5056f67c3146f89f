"""Tables of places: rows with latitude and longitude, x and y, or WKT."""

from __future__ import annotations

import re
import unicodedata
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import FloatArray
from ..attributes import Attributes, Origin
from ..cells import Cells
from ..errors import InputError
from ..progress import Progress
from .delimited import Record, read_records, trimmed
from .wording import sentence, some

_DEGREES = (
    ("longitude", "lon", "long", "lng", "longitud", "gpslongitude", "decimallongitude"),
    ("latitude", "lat", "latitud", "gpslatitude", "decimallatitude"),
)
_PLANAR = (
    ("x", "easting", "xcoord", "coordx", "pointx", "utmx", "xutm"),
    ("y", "northing", "ycoord", "coordy", "pointy", "utmy", "yutm"),
)
_WKT = ("wkt", "geometry", "geom", "thegeom", "wktgeom", "geometrywkt")
_UNIT = re.compile(r"[(\[].*|[ _](dd|deg|degrees|m|wgs84)$")
_OPEN_BUILDINGS = ["latitude", "longitude", "area_in_meters", "confidence"]
_PLUS_CODE = re.compile(r"[2-9CFGHJMPQRVWX]{8}\+[2-9CFGHJMPQRVWX]+")
_MOST_TITLE_LINES = 100
WANTED_COLUMNS = "columns named latitude and longitude, x and y, or WKT"


@dataclass(frozen=True)
class Locators:
    """The names of the columns that place a table's rows; empty for those it lacks."""

    x: str
    y: str
    wkt: str
    are_degrees: bool
    """Whether the names `x` and `y` say so."""

    @classmethod
    def among(cls, names: Sequence[str]) -> Locators | None:
        plain = [_plain(name) for name in names]

        def first(spellings: Sequence[str]) -> str:
            return next((names[plain.index(one)] for one in spellings if one in plain), "")

        for pair in (_DEGREES, _PLANAR):
            x, y = map(first, pair)
            if x and y:
                return cls(x, y, first(_WKT), pair is _DEGREES)
        return cls("", "", first(_WKT), False) if first(_WKT) else None


def _plain(name: str) -> str:
    name = _UNIT.sub("", unicodedata.normalize("NFKC", name[:100]).strip().lower())
    return re.sub(r"[\W_]", "", name)


def read_located(path: str | Path, progress: Progress) -> Attributes:
    """The rows of a delimited file of places, from its header on."""
    records = read_records(path, limits.LOCATED_BYTES, progress)
    return located_rows(f"table '{Path(path).name}'", records)


def located_rows(title: str, records: Iterable[Record]) -> Attributes:
    """The rows under the first one that names coordinate columns. Blank ones are skipped."""
    names, rest = _header(title, iter(records))
    lines, cells, width = array("q"), Cells(), len(names)
    for line, record in rest:
        row = trimmed(record)
        if not row:
            continue
        if len(row) > width:
            raise InputError(
                f"Line {line} of {title} has {len(row)} values under {width} column names; name "
                "every column, and put quotes round values that hold the separator."
            )
        lines.append(line)
        cells.add(row + [""] * (width - len(row)))
        if len(lines) > limits.FEATURES.most:
            limits.FEATURES.check(len(lines), f"the first part of {title}")
    table = Attributes(Origin(title, names, "line"), np.array(lines), cells, np.arange(len(lines)))
    found = Locators.among(names)
    # Coordinates have many decimals, so they show the whole file's decimal mark.
    commas = table.has_decimal_commas(found.x) if found and found.x else None
    return replace(table, origin=replace(table.origin, decimal_comma=commas))


def _header(title: str, records: Iterator[Record]) -> tuple[list[str], Iterator[Record]]:
    first: list[str] = []
    filled = ((line, cells) for line, record in records if (cells := trimmed(record)))
    for line, cells in islice(filled, _MOST_TITLE_LINES):
        limits.TABLE_COLUMNS.check(len(cells), title)
        if Locators.among(cells):
            return _distinct(title, cells), records
        if not first and len(cells) in (5, 6) and _PLUS_CODE.fullmatch(cells[-1]):
            # Google serves Open Buildings without a header too.
            names = [*_OPEN_BUILDINGS, *["geometry"] * (len(cells) - 5), "full_plus_code"]
            return names, chain([(line, cells)], records)
        first = first if len(first) > 1 else cells
    if not first:
        raise InputError(f"{sentence(title)} is empty.")
    raise no_locators(title, first)


def no_locators(title: str, names: Sequence[str]) -> InputError:
    return InputError(
        f"{sentence(title)} has no geometry, and no {WANTED_COLUMNS}; rename its coordinate "
        f"columns. It has {some([name[:30] for name in names], 12) or 'no columns'}."
    )


def _distinct(title: str, cells: list[str]) -> list[str]:
    names: dict[str, str] = {}
    for at, cell in enumerate(cells, 1):
        name = cell or f"field_{at}"
        if name.lower() in names and _plain(name) in chain(*_DEGREES, *_PLANAR, _WKT):
            raise InputError(f"{sentence(title)} has two columns named '{name}'; keep one.")
        while name.lower() in names:
            name += f"_{at}"
        names[name.lower()] = name
    return list(names.values())


def coordinates(table: Attributes, found: Locators, progress: Progress) -> FloatArray:
    """Each row's x and y; NaN where both are empty."""
    columns = []
    for name in (found.x, found.y):
        # No coordinate in degrees has thousands, so "32,125" and "32.125" are both clear there.
        values = table.parsed(name, progress, table.has_decimal_commas(name))
        if found.are_degrees and np.isinf(values).any():
            either = (table.parsed(name, progress, commas) for commas in (True, False))
            values = np.minimum(*either)
        columns.append(values)
    xy = np.column_stack(columns)
    if len(xy) > 2 and _is_total(xy):
        raise table.refusal(found.x, len(xy) - 1, "that line is the sum of the others; remove it")
    wrong = np.isinf(xy) | (np.isnan(xy) & ~np.isnan(xy[:, ::-1]))
    cure = "give both coordinates as plain numbers, with no thousands separator"
    if found.are_degrees:
        wrong |= np.abs(xy) > (360, 90)
        cure = (
            "give decimal degrees, with south and west negative. Check that the columns are not "
            "swapped; if they are projected, name them x and y"
        )
    if wrong.any():
        at, axis = np.argwhere(wrong)[0]
        raise table.refusal((found.x, found.y)[axis], at, cure)
    return xy


def _is_total(xy: FloatArray) -> bool:
    """Whether the last row adds up the others, as under a spreadsheet's table."""
    above = xy[:-1][(np.abs(xy[:-1]) < 1e9).all(axis=1)]
    is_sum = len(above) > 1 and np.allclose(above.sum(axis=0), xy[-1], rtol=1e-5, atol=0)
    return bool(is_sum and np.abs(xy[-1]).max() > 1.5 * np.abs(above).max())
