"""Map symbols for results, in colours that colour-blind readers can tell apart."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)

from ...core.arrays import FloatArray
from ...core.report.palette import MODE_COLOURS, MODE_TITLES, ramp
from ...core.scenario.rollout import EARLIEST_YEAR
from ..language import tr

Symbol = Callable[[str], Any]
"""Makes a symbol of a given colour."""

UNCOSTED_COLOUR = "#882255"
_CLASSES = 5


def dot(colour: str) -> Any:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": "1.1", "outline_style": "no"})


def disc(colour: str) -> Any:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": "2.2", "outline_color": "white"})


def badge(colour: str) -> Any:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": "4", "outline_color": "#333333"})


def triangle(colour: str) -> Any:
    return QgsMarkerSymbol.createSimple({"name": "triangle", "color": colour, "size": "2.6"})


def pole(colour: str) -> Any:
    square = {"name": "square", "size": "1.1", "outline_color": "#333333", "outline_width": "0.15"}
    return QgsMarkerSymbol.createSimple({**square, "color": colour})


def thin_line(colour: str, width_mm: float = 0.3) -> Any:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width_mm)})


def thick_line(colour: str) -> Any:
    return thin_line(colour, 0.7)


def wash(colour: str) -> Any:
    """A pale fill with a firm edge, so that neighbours of one colour stay apart."""
    fill = {
        "color": f"#24{colour[1:]}",
        "outline_color": f"#99{colour[1:]}",
        "outline_width": "0.2",
    }
    return QgsFillSymbol.createSimple(fill)


def area_fill(colour: str) -> Any:
    symbol = QgsFillSymbol.createSimple({"color": colour, "outline_color": "#333333"})
    symbol.setOpacity(0.35)
    return symbol


def area_border() -> Any:
    border = {"style": "no", "outline_color": "#777777", "outline_width": "0.3"}
    return QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(border))


def by_year(years: list[int], symbol: Symbol) -> Any:
    words = "{}" if years[0] >= EARLIEST_YEAR else tr("Year {}")
    categories = [
        QgsRendererCategory(year, symbol(colour), words.format(year))
        for year, colour in zip(years, ramp(len(years)))
    ]
    return QgsCategorizedSymbolRenderer("build_year", categories)


def by_mode(modes: set[str], symbol: Symbol) -> Any:
    of_sites = {"grid": tr("Grid transformer"), "minigrid": tr("Mini-grid site")}
    titles = of_sites if symbol is triangle else {}
    categories = [
        QgsRendererCategory(mode, symbol(MODE_COLOURS[mode]), titles.get(mode, tr(title)))
        for mode, title in MODE_TITLES.items()
        if mode in modes
    ]
    return QgsCategorizedSymbolRenderer("mode", categories)


def by_conductor(
    thinnest_first: list[str], width_mm: float, uses: Mapping[str, str] | None = None
) -> Any:
    """Heavier conductors are wider and darker. `uses` says in words what each is."""
    count, categories = len(thinnest_first), []
    for at, (name, colour) in enumerate(zip(thinnest_first, ramp(2 * count)[count:])):
        symbol = thin_line(colour, width_mm * (1 + 2 * at / count))
        categories.append(
            QgsRendererCategory(name, symbol, f"{uses[name]}, {name}" if uses else name)
        )
    return QgsCategorizedSymbolRenderer("conductor", categories)


def by_duty() -> Any:
    duties = {
        "line": ("#ffffff", tr("In line")),
        "bend": ("#999999", tr("At a bend or branch")),
        "end": ("#333333", tr("At an end")),
        "plant": (MODE_COLOURS["minigrid"], tr("At a plant")),
        "transformer": (MODE_COLOURS["grid"], tr("With a transformer")),
    }
    categories = [
        QgsRendererCategory(duty, pole(colour), title) for duty, (colour, title) in duties.items()
    ]
    return QgsCategorizedSymbolRenderer("duty", categories)


def by_membership(symbol: Symbol) -> Any:
    """For points that are grouped but not costed."""
    categories = [
        QgsRendererCategory("in", symbol(UNCOSTED_COLOUR), tr("In a cluster")),
        QgsRendererCategory("out", symbol("#999999"), tr("In no cluster")),
    ]
    return QgsCategorizedSymbolRenderer("if(\"cluster_id\" IS NULL, 'out', 'in')", categories)


def class_edges(values: FloatArray) -> list[float]:
    """The edges of classes with about as many of the distinct values each; none without values."""
    distinct = np.unique(values[np.isfinite(values)].round(3))
    if not len(distinct):
        return []
    edges = np.unique(np.quantile(distinct, np.linspace(0, 1, _CLASSES + 1)[1:-1]).round(3))
    return [
        float(distinct[0]) - 0.001 * bool(distinct[0]),
        *edges.tolist(),
        float(distinct[-1]) + 0.001,
    ]


def by_value(field: str, edges: list[float], symbol: Symbol, unit: str = "") -> Any:
    words = f"{tr('{} to {}')} {{}}"
    ranges = [
        QgsRendererRange(
            low, high, symbol(colour), words.format(_short(low), _short(high), unit).strip()
        )
        for low, high, colour in zip(edges, edges[1:], ramp(len(edges[1:])))
    ]
    return QgsGraduatedSymbolRenderer(field, ranges)


def _short(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def labels(field: str, farthest_scale: float = 0, nearest_scale: float = 0) -> Any:
    """Text with a halo, at every scale unless a farthest or a nearest is given."""
    halo, text, settings = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    text.setBuffer(halo)
    text.setSize(11)
    settings.setFormat(text)
    settings.fieldName = field
    settings.scaleVisibility = bool(farthest_scale or nearest_scale)
    settings.minimumScale, settings.maximumScale = farthest_scale, nearest_scale
    return QgsVectorLayerSimpleLabeling(settings)
