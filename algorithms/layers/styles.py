"""How results look when they load into a project. A table's fields say what it is."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsSingleSymbolRenderer

from ...core.geometry.shapes import Kind
from ...core.report.palette import MV_COLOUR
from ...core.report.table import Table
from ..language import tr
from . import renderers as r
from .stack import Stack
from .temporal import Timeline

# QGIS silently skips a post-processor that Python no longer holds.
_waiting: set[_Placer] = set()
_FARTHEST_POLE_SCALE = 5000
_NEAREST_AREA_NAME_SCALE = 15_000


class Look:
    """A table's field aliases, and its named styles with classes that fit its values."""

    def __init__(self, table: Table, currency: str = "") -> None:
        self.aliases = {column.name: tr(column.label) for column in table.columns}
        self.styles = _styles(table, currency) if table.shapes is not None else {}
        self.timeline, self._symbol = Timeline.of(table), _symbol(table)
        first = table.columns[0].name if table.shapes is not None else ""
        self._label = "rank" if _is_shortlist(table) else first * (self._symbol is r.area_fill)

    def is_worn_by(self, layer: Any) -> bool:
        """Whether an earlier run styled the layer."""
        return bool(set(self.styles) & set(layer.styleManager().styles()))

    def apply(self, layer: Any) -> None:
        """A new layer shows the first style. One from an earlier run stays with its choice."""
        for name, alias in self.aliases.items():
            layer.setFieldAlias(layer.fields().lookupField(name), alias)
        # In QGIS 3.22 a new alias drops a field's widget until then.
        layer.updateFields()
        if self._label and not self.is_worn_by(layer):
            nearest = _NEAREST_AREA_NAME_SCALE if self._symbol is r.area_fill else 0
            layer.setLabeling(r.labels(self._label, nearest_scale=nearest))
            layer.setLabelsEnabled(True)
        if self._symbol is r.pole and not self.is_worn_by(layer):
            layer.setScaleBasedVisibility(True)
            layer.setMinimumScale(_FARTHEST_POLE_SCALE)
        manager = layer.styleManager()
        shown = manager.currentStyle() if self.is_worn_by(layer) else None
        for title, renderer in reversed(self.styles.items()):
            if not self.is_worn_by(layer):
                manager.renameStyle(manager.currentStyle(), title)
            elif title not in manager.styles():
                manager.addStyleFromLayer(title)
            manager.setCurrentStyle(title)
            layer.setRenderer(renderer())
            if self.timeline:
                self.timeline.apply(layer)
        if shown is not None:
            manager.setCurrentStyle(shown)
        layer.emitStyleChanged()


class _Placer(QgsProcessingLayerPostProcessorInterface):
    """Gives a layer its place as it loads."""

    def __init__(self, stack: Stack, height: int = 0) -> None:
        super().__init__()
        self.stack, self.height = stack, height

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self.stack.place(layer, self.height)
        _waiting.discard(self)


class Styler(_Placer):
    """Gives a layer its look too."""

    def __init__(self, table: Table, stack: Stack) -> None:
        super().__init__(stack, _ON_TOP.index(_symbol(table)))
        self.look = Look(table)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self.look.apply(layer)
        super().postProcessLayer(layer, context, feedback)


def style_when_loaded(context: Any, destination: str, table: Table) -> None:
    if context.willLoadLayerOnCompletion(destination):
        _attach(context, destination, Styler(table, _stack(context)))


def group_when_loaded(context: Any, title: str) -> None:
    """Have the run's layers load as one group, if there are several. A model gives its own name."""
    stack, loading = _stack(context), context.layersToLoadOnCompletion()
    if len(loading) > 1:
        stack.title = context.expressionContext().variable("model_name") or title
        for destination, details in loading.items():
            if details.postProcessor() is None:
                _attach(context, destination, _Placer(stack))


def join_plan_when_loaded(context: Any, plan_file: Path) -> None:
    """Have the run's other layers load into the group of its plan file."""
    _stack(context).plan_file = plan_file


def _stack(context: Any) -> Stack:
    others = (one.postProcessor() for one in context.layersToLoadOnCompletion().values())
    return next((one.stack for one in others if isinstance(one, _Placer)), Stack())


def _attach(context: Any, destination: str, placer: _Placer) -> None:
    _waiting.add(placer)
    context.layerToLoadOnCompletionDetails(destination).setPostProcessor(placer)


_ON_TOP = (
    None,
    r.area_fill,
    r.wash,
    r.thin_line,
    r.pole,
    r.dot,
    r.thick_line,
    r.disc,
    r.triangle,
    r.badge,
)


def _names(table: Table) -> set[str]:
    return {column.name for column in table.columns}


def _is_shortlist(table: Table) -> bool:
    return table.shapes is not None and {"rank", "gap_conn"} <= _names(table)


def _symbol(table: Table) -> r.Symbol | None:
    names = _names(table)
    if table.shapes is None:
        return None
    if table.shapes.kind is Kind.POLYGON:
        return r.area_fill if table.columns[0].name == "area" else r.wash
    if table.shapes.kind is Kind.LINE:
        return r.thick_line if "ext_id" in names else r.thin_line
    if _is_shortlist(table):
        return r.badge
    if {"pole_id", "duty"} <= names:
        return r.pole
    if table.columns[0].name == "cluster_id" and "peak_kw" in names:
        return r.triangle
    return r.disc if names & {"village_id", "site_id", "sub_id", "lv_m"} else r.dot


def _styles(table: Table, currency: str) -> dict[str, Callable[[], Any]]:
    names, symbol = _names(table), _symbol(table) or r.dot
    styles: dict[str, Callable[[], Any]] = {}
    if symbol is r.thick_line:
        styles[tr("MV lines")] = lambda: QgsSingleSymbolRenderer(r.thick_line(MV_COLOUR))
    if symbol is r.pole:
        styles[tr("Duty")] = r.by_duty
    if {"conductor", "r_ohm_km"} <= names:
        conductors, first = np.unique(table["conductor"], return_index=True)
        thinnest_first = conductors[np.argsort(-table["r_ohm_km"][first])].tolist()
        width_mm = 0.6 if symbol is r.thick_line else 0.25
        uses = {name: _use(table, name) for name in thinnest_first}
        styles[tr("Conductor")] = partial(r.by_conductor, thinnest_first, width_mm, uses)
    if "mode" in names and symbol is not r.thick_line and not _is_shortlist(table):
        styles[tr("Supply")] = partial(r.by_mode, set(np.unique(table["mode"]).tolist()), symbol)
    a_kwh, a_connection = (f"{currency} {one}".strip() for one in (tr("a kWh"), tr("a connection")))
    of_areas = (
        ("invest", tr("Investment"), currency),
        ("invest_con", tr("Investment a connection"), a_connection),
    )
    for field, title, unit in (
        *(of_areas if symbol is r.area_fill else ()),
        ("be_tariff", tr("Break-even tariff"), a_kwh),
        ("gap_conn", tr("Further grant"), a_connection),
        ("lcoe", tr("LCOE"), a_kwh),
        ("lcoe_grid", tr("LCOE on the grid"), a_kwh),
        ("drop_pct", tr("Voltage drop (%)"), "%"),
    ):
        if field in names:
            edges = r.class_edges(np.ma.filled(table[field], np.nan))
            styles[title] = partial(r.by_value, field, edges, symbol, unit)
    if "build_year" in names and len(years := np.unique(np.ma.compressed(table["build_year"]))):
        styles[tr("Year of completion")] = partial(r.by_year, years.tolist(), symbol)
    if not styles and symbol is r.dot and "cluster_id" in names:
        styles[tr("Clusters")] = partial(r.by_membership, symbol)
    return styles or {tr("Plain"): lambda: QgsSingleSymbolRenderer(symbol(r.UNCOSTED_COLOUR))}


def _use(table: Table, conductor: str) -> str:
    """What a conductor of a line layer is, in words."""
    if not {"kind", "phase"} <= _names(table):
        return tr("MV line") if "ext_id" in _names(table) else tr("Line")
    rows = table["conductor"] == conductor
    if (table["kind"][rows] == "drop").all():
        return tr("Service drop")
    return tr("Three-phase line") if "ABC" in table["phase"][rows] else tr("Single-phase line")
