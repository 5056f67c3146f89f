"""From classes of land cover to weights."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...choices import LEGEND_TITLES
from ...errors import InputError
from ...geometry.raster import Raster
from ...progress import Progress
from ...scenario.terrain import Terrain
from ...text.delimited import Row, TextTable
from ...wording import sentence, some

_CLASS_WORDS = ("class", "code", "value")
_WEIGHT_WORDS = ("weight", "penalty", "factor")


@dataclass(frozen=True)
class Legend:
    """The weight of each land-cover class in one classification."""

    title: str
    weights: dict[float, float]
    no_data: tuple[float, ...] = (0,)
    """Classes that stand for no data, unless they have a weight."""

    def lacks(self, classes: list[float]) -> list[float]:
        return [one for one in classes if one not in self.weights and one not in self.no_data]


def known_legends(terrain: Terrain) -> list[Legend]:
    """The built-in legends, each before any larger one that it could be mistaken for."""
    tables = (terrain.cci_africa, terrain.glc2000, terrain.worldcover, terrain.cci_global)
    return [
        Legend(title, {row.code: row.weight for row in rows}, no_data)
        for title, rows, no_data in zip(LEGEND_TITLES, tables, ((0, 200), (0, 23), (0,), (0,)))
    ]


def cover_weights(cover: Raster, legends: list[Legend], progress: Progress) -> Raster:
    """Each pixel's weight, by the first of the legends that has all the raster's classes."""
    known = np.isfinite(cover.values)
    found = np.unique(cover.values[known])
    classes = found.tolist()
    fitting = [legend for legend in legends if not legend.lacks(classes)]
    if not fitting:
        nearest = min(legends, key=lambda legend: len(legend.lacks(classes)))
        raise InputError(
            f"{sentence(cover.title)} holds classes that have no weight in {nearest.title}: "
            f"{some([f'{one:g}' for one in nearest.lacks(classes)])}. Choose the right legend or "
            "give a table of weights; resample land cover only by nearest neighbour."
        )
    legend = fitting[0]
    if len(fitting) > 1 and classes:
        progress.warn(
            f"The classes of {cover.title} are read as {legend.title}, but would also fit "
            f"{' and '.join(other.title for other in fitting[1:])}; choose the legend to be sure."
        )
    else:
        progress.info(f"The classes of {cover.title} are read by {legend.title}.")
    weights = np.full(cover.values.shape, np.nan)
    by_class = np.array([legend.weights.get(one, np.nan) for one in classes])
    weights[known] = by_class[np.searchsorted(found, cover.values[known])]
    return replace(cover, values=weights)


def read_legend(table: TextTable) -> Legend:
    """A legend from a table's columns named class and weight, or its only two of numbers."""
    first, columns = _layout(table)
    rows = table.rows[first:]
    classes = table.numbers(rows, columns[0], "class").tolist()
    weights: dict[float, float] = {}
    for row, one, weight in zip(rows, classes, table.numbers(rows, columns[1], "weight").tolist()):
        if one % 1 or not 0 <= weight <= 1000 or weights.setdefault(one, weight) != weight:
            raise InputError(
                f"Line {row.line} of '{table.name}' gives class {one:g} the weight {weight:g}; "
                "give each class, a whole number, one weight from 0 to 1000."
            )
    return Legend(f"table '{table.name}'", weights)


def _layout(table: TextTable) -> tuple[int, list[int]]:
    """The first row of data, and the columns of classes and of weights."""
    for at, row in enumerate(table.rows):
        numeric = [place for place, cell in enumerate(row.cells) if table.number(cell) is not None]
        if not numeric:
            continue
        header = table.rows[at - 1] if at else Row(0, [])
        weight = _named(header, _WEIGHT_WORDS, range(len(header.cells)))
        code = _named(header, _CLASS_WORDS, [place for place in numeric if place not in weight])
        others = [place for place in numeric if place not in weight]
        if len(weight) == 1 and len(code or others) == 1:
            return at, (code or others) + weight
        if len(numeric) == 2 and not weight:
            return at, numeric
        if len(row.cells) > 1:
            break
    raise InputError(
        f"'{table.name}' is not a table of land-cover weights; give it one column named 'class' "
        "and one named 'weight', with a row of numbers for each class."
    )


def _named(header: Row, words: tuple[str, ...], places: Iterable[int]) -> list[int]:
    names = dict(enumerate(cell.lower() for cell in header.cells))
    return [place for place in places if any(word in names.get(place, "") for word in words)]
