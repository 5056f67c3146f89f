"""How results look when they load into a project."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProcessingLayerPostProcessorInterface,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
)

from ...core.geometry.shapes import Kind
from ...core.report.summary import MODE_COLOURS, MODE_TITLES
from ...core.report.table import Table

# QGIS silently skips a post-processor that Python no longer holds.
_waiting: set[Styler] = set()


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Gives a layer its field aliases, and colours it by mode of supply."""

    def __init__(self, table: Table) -> None:
        super().__init__()
        self.aliases = {column.name: column.label for column in table.columns}
        self.kind = None if table.shapes is None else table.shapes.kind

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        for name, alias in self.aliases.items():
            layer.setFieldAlias(layer.fields().lookupField(name), alias)
        if self.kind is not None and "mode" in self.aliases:
            categories = [
                QgsRendererCategory(mode.name.lower(), self._symbol(MODE_COLOURS[mode]), title)
                for mode, title in MODE_TITLES.items()
            ]
            layer.setRenderer(QgsCategorizedSymbolRenderer("mode", categories))
        elif self.kind is Kind.LINE and "ext_id" in self.aliases:
            symbol = QgsLineSymbol.createSimple({"color": "#000000", "width": "0.6"})
            layer.setRenderer(QgsSingleSymbolRenderer(symbol))
        _waiting.discard(self)

    def _symbol(self, colour: str) -> Any:
        if self.kind is Kind.LINE:
            return QgsLineSymbol.createSimple({"color": colour, "width": "0.25"})
        if self.kind is Kind.POLYGON:
            symbol = QgsFillSymbol.createSimple({"color": colour, "outline_color": colour})
            symbol.setOpacity(0.25)
            return symbol
        if "pv_kw" in self.aliases:
            return QgsMarkerSymbol.createSimple(
                {"name": "triangle", "color": colour, "size": "2.4"}
            )
        return QgsMarkerSymbol.createSimple({"color": colour, "size": "1", "outline_style": "no"})


def style_when_loaded(context: Any, destination: str, table: Table) -> None:
    if context.willLoadLayerOnCompletion(destination):
        styler = Styler(table)
        _waiting.add(styler)
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(styler)
