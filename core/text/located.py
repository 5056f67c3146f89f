"""Tables of places: their header, and the columns that place their rows."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import FloatArray
from ..errors import InputError
from ..progress import SILENT, Progress
from ..wording import sentence, some
from . import axes
from .attributes import Attributes, Origin, as_text
from .cells import CellValues
from .coordinates import is_blank, parse_position
from .decoding import read_lines
from .delimited import Record, read_records, trimmed
from .ordinates import read_pair, read_positions, sample, thousands_mark
from .outlines import feature_records, is_feature_line, is_shape

_OPEN_BUILDINGS = ["latitude", "longitude", "area_in_meters", "confidence"]
_PLUS_CODE = re.compile(r"[2-9CFGHJMPQRVWX]{8}\+[2-9CFGHJMPQRVWX]+")
_PRECISE = re.compile(r"\d[.,]\d{4}.*\d[.,]\d{4}|°.*°|[NS].*\d.*[EW]")
_MOST_TITLE_LINES = 100
# Two spellings of one place agree to about ten metres.
_SAME_DEG, _SAME_M = 2e-4, 10.0
WANTED_COLUMNS = "columns named latitude and longitude, x and y, or WKT"
_BLOCK_ROWS = 4096


@dataclass(frozen=True)
class NamedColumns:
    """The coordinate columns that the user names. One alone holds a shape, or both coordinates."""

    x: str = ""
    y: str = ""
    are_required: bool = True
    """Whether a table must have them; if not, one that lacks them is placed by its own titles."""
    where: str = "'X column of tables' (X_COLUMN) and 'Y column of tables' (Y_COLUMN)"
    """The parameters by which the user names them, for messages."""

    def among(self, names: Sequence[str]) -> bool:
        """Whether any are named, and these names include them."""
        given = {name.strip().lower() for name in (self.x, self.y) if name}
        return bool(given) and given <= {name.strip().lower() for name in names}


UNNAMED = NamedColumns()


@dataclass(frozen=True)
class Locators:
    """The names of the columns that place a table's rows; empty for those it lacks."""

    x: str
    y: str
    """The same as `x` where one column holds both."""
    wkt: str
    are_degrees: bool
    """Whether the names `x` and `y` say so."""
    x_first: bool | None = None
    """The order within one column, where the user gave it."""

    @classmethod
    def among(cls, names: Sequence[str]) -> Locators | None:
        """The coordinate columns by their titles alone; `find_locators` also reads the values."""
        wkt = next(iter(axes.shape_titles(names)), "")
        for pair in axes.pairs_among(names):
            if pair.is_plain or not wkt:
                return cls(pair.x, pair.y, wkt, pair.are_degrees)
        return cls("", "", wkt, False) if wkt else None

    def __str__(self) -> str:
        return f"'{self.x}' and '{self.y}'" if self.x != self.y else f"'{self.x or self.wkt}'"


def read_located(path: str | Path, progress: Progress, named: NamedColumns = UNNAMED) -> Attributes:
    """The rows of a file of places from its header on: delimited, or a GeoJSON feature a line."""
    title = f"table '{Path(path).name}'"
    if is_feature_line(next(read_lines(path, limits.LOCATED_BYTES), "")):
        records = feature_records(title, read_lines(path, limits.LOCATED_BYTES, progress), progress)
    else:
        records = read_records(path, limits.LOCATED_BYTES, progress)
    return located_rows(title, records, named)


def located_rows(
    title: str, records: Iterable[Record], named: NamedColumns = UNNAMED
) -> Attributes:
    """The rows under the one that names the coordinate columns. Blank ones are skipped."""
    names, rest = _header(title, iter(records), named)
    lines, cells, width = array("q"), CellValues(), len(names)
    rest = iter(rest)
    while block := list(islice(rest, _BLOCK_ROWS)):
        numbers, rows = zip(*block)
        is_even = set(map(len, rows)) == {width}
        columns = [list(map(str.strip, one)) for one in zip(*rows)] if is_even else []
        if any(map(all, columns)):  # No row is ragged or blank.
            lines.extend(numbers)
            cells.add_columns(columns)
        else:
            for line, row in _filled_rows(title, block, width):
                lines.append(line)
                cells.add(row)
        limits.FEATURES.check(len(lines), f"the first part of {title}")
    table = Attributes(Origin(title, names, "line"), np.array(lines), cells, np.arange(len(lines)))
    found = Locators(named.x, named.y, "", False) if named.among(names) else Locators.among(names)
    if not (found and found.x and found.y):
        return table
    # Coordinates have many digits, so they show the whole file's decimal mark.
    mark = "" if found.are_degrees else thousands_mark(table, found.x, found.y)
    commas = (mark == "." or None) if mark else table.has_decimal_commas(found.x)
    return replace(table, origin=replace(table.origin, decimal_comma=commas))


def _filled_rows(title: str, records: Iterable[Record], width: int) -> Iterator[Record]:
    for line, record in records:
        row = trimmed(record)
        if len(row) > width:
            raise InputError(
                f"Line {line} of {title} has {len(row)} values under {width} column names; name "
                "every column, and put quotes round values that hold the separator."
            )
        if row:
            yield line, row + [""] * (width - len(row))


def _header(
    title: str, records: Iterator[Record], named: NamedColumns
) -> tuple[list[str], Iterator[Record]]:
    filled = ((line, cells) for line, record in records if (cells := trimmed(record)))
    start = list(islice(filled, _MOST_TITLE_LINES))
    if not start:
        raise InputError(f"{sentence(title)} is empty.")
    rows = [cells for _, cells in start]
    limits.TABLE_COLUMNS.check(max(map(len, rows)), title)
    at = header_row(rows, named)
    first = next((cells for cells in rows if len(cells) > 1), rows[-1])
    if len(first) in (5, 6) and _PLUS_CODE.fullmatch(first[-1]):
        # Google serves Open Buildings without a header too.
        names = [*_OPEN_BUILDINGS, *["geometry"] * (len(first) - 5), "full_plus_code"]
        return names, chain(start[rows.index(first) :], records)
    if at is None and len(rows) == 1:
        raise InputError(f"{sentence(title)} has one line; it needs column names, and rows below.")
    if at is None:
        raise no_locators(title, first, named)
    return _distinct(title, rows[at]), chain(start[at + 1 :], records)


def header_row(rows: Sequence[list[str]], named: NamedColumns = UNNAMED) -> int | None:
    """Which of a table's first rows names its coordinate columns, if any does."""

    def is_plain(cells: list[str]) -> bool:
        return bool(axes.shape_titles(cells)) or any(p.is_plain for p in axes.pairs_among(cells))

    def has_numbers(at: int) -> bool:
        """Cells such as "N" and "E" are titles only above coordinates."""
        columns = [rows[at].index(pair.x) for pair in axes.pairs_among(rows[at])]
        return any(not is_blank(row[c]) for c in columns for row in rows[at + 1 :] if c < len(row))

    for is_header in (named.among, is_plain):
        for at, cells in enumerate(rows):
            if is_header(cells):
                return at
    for at, cells in enumerate(rows):
        held = [c for c, cell in enumerate(cells) if _is_place(cell, False)]
        above = [one for one in range(at) if held and held[0] < len(rows[one])]
        if above:
            return max(
                above, key=lambda i: (len(rows[i]), axes.is_position_title(rows[i][held[0]]))
            )
        if has_numbers(at):
            return at
    titled = (
        at
        for at, (cells, below) in enumerate(zip(rows, rows[1:]))
        if any(axes.is_position_title(a) and _is_place(b, True) for a, b in zip(cells, below))
    )
    return next(titled, None)


def _is_place(text: str, is_titled: bool) -> bool:
    """Whether a cell holds a shape or a position; untitled, that needs a GPS fix's digits."""
    found = parse_position(text)
    if found is None:
        return is_shape(text)
    return is_titled or found.x_first is not None or bool(_PRECISE.search(text))


def no_locators(title: str, names: Sequence[str], named: NamedColumns = UNNAMED) -> InputError:
    given = " and ".join(f"'{name}'" for name in (named.x, named.y) if name and named.are_required)
    return InputError(
        f"{sentence(title)} has no geometry, and no "
        f"{f'columns named {given}' if given else WANTED_COLUMNS}; name its coordinate columns "
        f"with {named.where}. It has {some([name[:30] for name in names], 12) or 'no columns'}."
    )


def _distinct(title: str, cells: list[str]) -> list[str]:
    names: dict[str, str] = {}
    found = Locators.among(cells)
    placing = {name.lower() for name in (found.x, found.y, found.wkt)} if found else set()
    for at, cell in enumerate(cells, 1):
        name = cell or f"field_{at}"
        if name.lower() in names and name.lower() in placing:
            raise InputError(f"{sentence(title)} has two columns named '{name}'; keep one.")
        while name.lower() in names:
            name += f"_{at}"
        names[name.lower()] = name
    return list(names.values())


def find_locators(table: Attributes, named: NamedColumns, progress: Progress) -> Locators:
    """The columns that the user names, or else those that plainly place the rows.

    Columns with an equal claim that give different places are refused.
    """
    names = table.origin.names
    if named.among(names) or (named.are_required and (named.x or named.y)):
        return _as_named(table, named)
    ranks = _candidates(table)
    if not ranks:
        if found := Locators.among(names):
            return found
        raise no_locators(table.title, names, named)
    best, *equals = ranks[0]
    if not all(_agree(table, best, other, progress) for other in equals):
        raise InputError(
            f"{sentence(table.title)} could be placed by {', or by '.join(map(str, ranks[0]))}; "
            f"name the right columns with {named.where}."
        )
    for other in chain(*ranks[1:]):
        is_alike = other.x != other.y and other.are_degrees == best.are_degrees
        if best.x and is_alike and not _agree(table, best, other, progress):
            progress.warn(
                f"{sentence(table.title)} is placed by {best}. To use {other}, which give other "
                f"places, name them with {named.where}."
            )
    return best


def _as_named(table: Attributes, named: NamedColumns) -> Locators:
    x, y = (
        table.origin.names[table.index(one)] for one in (named.x or named.y, named.y or named.x)
    )
    if x != y:
        return Locators(x, y, "", False)
    if any(map(is_shape, sample(table, x))):
        return Locators("", "", x, False)
    return Locators(x, x, "", False, None if named.x and named.y else bool(named.x))


def _candidates(table: Attributes) -> list[list[Locators]]:
    """The ways to place the rows, in ranks of equal claim. Columns with no digit have none."""
    names = table.origin.names
    titled = axes.shape_titles(names)
    shapes, positions = [], []
    for name in dict.fromkeys([*titled, *names]):
        first = next(table.cells.blocks(table.index(name)), [])
        texts = [text for text in map(as_text, first[:200]) if not is_blank(text)][:20]
        is_titled = name in titled or axes.is_position_title(name)
        held = sum(_is_place(text, is_titled) for text in texts)
        if not held or 2 * held < len(texts):
            continue
        if any(map(is_shape, texts)):
            shapes.append(name)
        else:
            found = [one for one in map(parse_position, texts) if one]
            is_small = max(abs(found[0].first), abs(found[0].second)) <= 360
            positions.append(Locators(name, name, "", is_small))
    wkt = next((name for name in titled if name in shapes), "")
    ranks: dict[tuple[int, bool, bool], list[Locators]] = {}
    for pair in axes.pairs_among(names):
        xs, ys = ([t for t in sample(table, one) if not is_blank(t)] for one in (pair.x, pair.y))
        if xs and ys:
            # Degrees beside metres are most likely the same places twice.
            is_large = not pair.are_degrees and bool(re.match(r"-?\d{4}", xs[0]))
            rank = (0 if pair.is_plain else 2, not pair.are_degrees, is_large)
            ranks.setdefault(rank, []).append(Locators(pair.x, pair.y, wkt, pair.are_degrees))
    if wkt:
        ranks[1, False, False] = [Locators("", "", wkt, False)]
    # An export may split one of its positions into a pair, and leave another whole.
    for one in positions:
        ranks.setdefault((2, False, False), []).append(one)
    if shapes and not wkt:
        ranks[3, False, False] = [Locators("", "", name, False) for name in shapes]
    return [ranks[rank] for rank in sorted(ranks)]


def _agree(table: Attributes, one: Locators, other: Locators, progress: Progress) -> bool:
    if not (one.x and other.x):
        return table.texts(one.x or one.wkt) == table.texts(other.x or other.wkt)
    quiet = replace(SILENT, is_cancelled=progress.is_cancelled)
    try:
        first, second = (coordinates(table, found, quiet) for found in (one, other))
    except InputError:
        return False
    are_small = [not (np.abs(xy) > 360).any() for xy in (first, second)]
    if are_small[0] != are_small[1]:
        return True
    near = np.abs(first - second) <= (_SAME_DEG if are_small[0] else _SAME_M)
    return bool((near | np.isnan(second)).all())


def coordinates(table: Attributes, found: Locators, progress: Progress) -> FloatArray:
    """Each row's x and y; NaN where both are blank."""
    if found.x == found.y:
        progress.info(f"{sentence(table.title)} is placed by the positions in '{found.x}'.")
        xy = read_positions(table, found.x, found.x_first, progress)
    else:
        x, y = ("longitude", "latitude") if found.are_degrees else ("x", "y")
        progress.info(
            f"{sentence(table.title)} is placed by '{found.x}' as {x} and '{found.y}' as {y}."
        )
        xy = read_pair(table, found.x, found.y, found.are_degrees, progress)
    if len(xy) > 2 and _is_total(xy):
        raise table.refusal(found.x, len(xy) - 1, "that line is the sum of the others; remove it")
    wrong = np.isinf(xy) | (np.isnan(xy) & ~np.isnan(xy[:, ::-1]))
    cure = "give both coordinates, as numbers or as degrees such as 2°46'06.8\"S"
    if found.are_degrees and not wrong.any():
        wrong = np.abs(xy) > (360, 90)
        cure = (
            "give degrees, with latitudes up to 90. Check that the columns are not swapped; if "
            "they are projected, name them x and y"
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
