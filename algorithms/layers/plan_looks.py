"""How a plan file's layers look and are edited. QGIS needs no plugin for any of it."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsDefaultValue,
    QgsEditorWidgetSetup,
    QgsMarkerSymbol,
    QgsRendererCategory,
)

from ...core.recost.edits import forceable
from ...core.report.table import Table
from ...core.report.vocabulary import option_words
from ...core.scenario.model import Scenario
from ..language import in_users_language, tr
from .renderers import area_border, labels
from .styles import Look

EDITABLE_FIELDS = {
    "consumers": ("cluster_id", "class", "power_w", "kwh_yr"),
    "clusters": ("force",),
    "sites": ("cluster_id",),
}
_NULL_CHOICE = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
"""What a QGIS value map stores for NULL."""
_FARTHEST_LABEL_SCALE = 30_000
_CLUSTER_TIP = (
    "<b>[% \"cluster_id\" %]</b>: [% replace(\"why\", '<', '&lt;') %]<br><br>"
    "[% replace(replace(\"options\", '<', '&lt;'), char(10), '<br>') %]"
)


def layer_titles() -> dict[str, str]:
    """By name, from the top of the map down."""
    return {
        "sites": tr("Sites"),
        "substation_loads": tr("Substation loads"),
        "transformer_loads": tr("Transformer loads"),
        "mv_lines": tr("MV lines"),
        "hydro_lines": tr("Hydro lines"),
        "consumers": tr("Consumers"),
        "poles": tr("Poles"),
        "lv_lines": tr("LV lines"),
        "clusters": tr("Clusters"),
        "area_map": tr("Areas"),
        "area_table": tr("Totals by area"),
        "year_table": tr("Totals by year"),
        "lcoe_table": tr("LCOE by option"),
        "materials": tr("Materials"),
    }


def is_listed(name: str, rows: int) -> bool:
    """Whether a layer belongs in the plan's group."""
    return name in layer_titles() and (rows > 0 or name in EDITABLE_FIELDS)


class PlanLook(Look):
    """A layer's styles, and a form that opens only the fields which re-costing reads."""

    def __init__(self, name: str, table: Table, scenario: Scenario) -> None:
        super().__init__(table, scenario.finance.currency)
        self.name, self.scenario = name, scenario
        if name in ("consumers", "sites"):
            by_mode = self.styles[tr("Supply")]
            self.styles[tr("Supply")] = lambda: _with_added_points(by_mode())
        if name == "area_map":
            # Filled, the areas would drown the plan that is drawn on them.
            self.styles = {tr("Borders"): area_border, **self.styles}

    def apply(self, layer: Any) -> None:
        # Each named style copies these, so they come first.
        if self.name in EDITABLE_FIELDS:
            self._set_form(layer)
        else:
            layer.setReadOnly(True)
        if self.name == "clusters":
            layer.setDisplayExpression('"cluster_id"')
            layer.setMapTipTemplate(_CLUSTER_TIP)
            layer.setLabeling(labels("cluster_id", _FARTHEST_LABEL_SCALE))
            layer.setLabelsEnabled(True)
        super().apply(layer)

    def _set_form(self, layer: Any) -> None:
        place, form = layer.fields().lookupField, layer.editFormConfig()
        for field in self.aliases:
            form.setReadOnly(place(field), field not in EDITABLE_FIELDS[self.name])
        layer.setEditFormConfig(form)
        widgets: dict[str, tuple[str, dict[str, Any]]] = {"fid": ("Hidden", {})}
        if self.name == "consumers":
            names = self.scenario.demand.class_names
            widgets["class"] = ("ValueMap", {"map": [{name: name} for name in names]})
            layer.setDefaultValueDefinition(place("class"), QgsDefaultValue(f"'{names[0]}'"))
        if self.name == "clusters":
            choices = [{title: name or _NULL_CHOICE} for name, title in force_titles(self.scenario)]
            widgets["force"] = ("ValueMap", {"map": choices})
            widgets["why"] = widgets["options"] = ("TextEdit", {"IsMultiline": True})
        for field, (kind, settings) in widgets.items():
            layer.setEditorWidgetSetup(place(field), QgsEditorWidgetSetup(kind, settings))


def force_titles(scenario: Scenario) -> list[tuple[str, str]]:
    """Each value of `force` with its title, from none at all."""
    with in_users_language():
        supplies = [(name, option_words(name)) for name in forceable(scenario)]
    return [("", tr("The cheapest")), *supplies]


def _with_added_points(renderer: Any) -> Any:
    """A point that a planner adds has no supply yet, and would not be drawn."""
    symbol = QgsMarkerSymbol.createSimple({"name": "diamond", "color": "#cc79a7", "size": "2.8"})
    renderer.addCategory(QgsRendererCategory("", symbol, tr("Not yet costed")))
    return renderer
