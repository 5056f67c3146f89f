"""Small helpers of release 90e2985's readers, which today's readers do without."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core.arrays import FloatArray, IntArray
from ..core.geometry.shapes import Kind, Shapes
from ..core.series.stamps import Stamps, calendar_moments, starts
from ..core.text.titles import Quantity, parse_title


def from_calendar(
    year: FloatArray,
    month: FloatArray,
    day: FloatArray,
    minute: FloatArray,
    lines: Sequence[int],
    name: str,
) -> IntArray:
    """Minutes since 1970. Hours that count from 1 to 24 are taken to mark each hour's end."""
    return starts(calendar_moments(year, month, day, minute, lines, name)).minute


def kw_per_unit(title: str, stamps: Stamps | None) -> float | None:
    """The factor from a column to kW; None unless its title has a unit of power or energy."""
    unit = parse_title(title).unit
    if unit is None or unit.quantity not in (Quantity.POWER, Quantity.ENERGY):
        return None
    return unit.scale * (60 / stamps.step_min if stamps and unit.quantity is Quantity.ENERGY else 1)


def kinds_in(geometry: Any) -> set[Kind]:
    """The kinds of a Shapely geometry's parts."""
    return {kind for kind in Kind if len(Shapes.from_shapely(kind, [geometry]).xy)}
