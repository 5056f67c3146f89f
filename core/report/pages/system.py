"""One sized system as a table, a page and a plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...supply.design.dispatch import Dispatch
from ...supply.single import SizedSystem
from ...supply.systems import CAPEX
from ...text.language import noted, tr
from ..plots.figures import COLOURS, inline_svg, new_plot
from ..table import Column, Table
from .rendering import render

_WEEK_H = 168
_MONEY = {
    "investment": noted("Investment"),
    "replacement": noted("Replacement"),
    "om": noted("O&M"),
    "fuel": noted("Fuel"),
    "salvage": noted("Salvage"),
    "npc": noted("NPC"),
}


def component_table(sized: SizedSystem) -> Table:
    def column(name: str, label: str, field: str) -> Column:
        values = [getattr(one, field) for one in sized.components.values()]
        return Column(name, label, np.array(values, dtype=float))

    names = np.array([CAPEX[name] for name in sized.components], dtype=str)
    short = {"investment": "invest", "replacement": "replace"}
    return Table(
        [
            Column("component", "Component", names),
            column("size", "Size (kW; battery in kWh)", "size"),
            column("life_yr", "Life (years)", "life_yr"),
            *(column(short.get(field, field), label, field) for field, label in _MONEY.items()),
        ]
    )


def system_report(sized: SizedSystem, warnings: Sequence[str] = ()) -> str:
    dispatch = sized.dispatch
    backup_kwh = (
        (dispatch.diesel_kw + dispatch.unmet_kw)[: 52 * _WEEK_H].reshape(52, -1).sum(axis=1)
    )

    def page_plot(week: int) -> str:
        return inline_svg(week_chart(dispatch, week).figure)

    return render(
        "system.html",
        sized=sized,
        currency=sized.scenario.finance.currency,
        titles=CAPEX,
        money=_MONEY,
        typical=page_plot(typical_week(dispatch)),
        hardest=page_plot(int(backup_kwh.argmax())) if backup_kwh.any() else "",
        warnings=warnings,
    )


def typical_week(dispatch: Dispatch) -> int:
    """The week, from 0, whose energies by source are nearest to the year's means."""
    d = dispatch
    flows = np.array([d.load_kw, d.pv_kw, d.wind_kw, d.hydro_kw, d.diesel_kw, d.unmet_kw])
    weeks = flows[:, : 52 * _WEEK_H].reshape(len(flows), 52, -1).sum(axis=2)
    return int(np.square(weeks - weeks.mean(axis=1, keepdims=True)).sum(axis=0).argmin())


def week_chart(dispatch: Dispatch, week: int, size_in: tuple[float, float] = (7.5, 3.6)) -> Any:
    """Matplotlib axes, with sources above zero, and charging and spill below it."""
    blue, orange, green, red, pink, sky, black, grey = COLOURS
    d, hours = dispatch, np.arange(week * _WEEK_H, (week + 1) * _WEEK_H + 1)
    above = (
        (tr("Hydro"), d.hydro_kw, blue),
        (tr("Wind"), d.wind_kw, sky),
        (tr("PV"), d.pv_kw, orange),
        (tr("Genset"), d.diesel_kw, red),
        (tr("Battery"), np.maximum(d.battery_kw, 0), green),
        (tr("Unserved"), d.unmet_kw, pink),
    )
    below = (
        (tr("Charging"), np.minimum(d.battery_kw, 0), "#99d8c7"),
        (tr("Spilled"), -d.spill_kw, grey),
    )
    axes, day = new_plot(tr("Day of the year"), "kW", size_in), hours / 24 + 1
    for side in (above, below):
        shown = [(title, kw[hours], colour) for title, kw, colour in side if kw[hours].any()]
        if shown:
            titles, values, colours = zip(*shown)
            axes.stackplot(day, *values, labels=titles, colors=colours, step="post", linewidth=0)
    axes.step(day, d.load_kw[hours], where="post", color=black, linewidth=1, label=tr("Load"))
    axes.set_xlim(day[0], day[-1])
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, labelspacing=0.25)
    return axes
