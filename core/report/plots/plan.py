"""The charts of a plan's costs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...arrays import ratio
from ...plan.accounts import UNSERVED_TITLE
from ...plan.model import Plan
from ...supply.option import Mode
from ...text.language import tr
from ..palette import MODE_COLOURS, MODE_TITLES
from ..summary import Totals
from .figures import new_plot, shrink_text

_MODES = [(mode, MODE_TITLES[mode.name.lower()], MODE_COLOURS[mode.name.lower()]) for mode in Mode]


def investment_chart(components: Mapping[str, Sequence[float]], currency: str) -> Any:
    """From each component's amounts by mode, the dearest first."""
    return _bars(components, tr("Investment ({currency})", currency=currency))


def component_chart(modes: list[Totals], currency: str) -> Any:
    """From the totals by mode, whose last is that of all."""
    whole = modes[-1].components_yr
    paid = (title for title in whole if whole[title] > 0 and title != UNSERVED_TITLE)
    titles = sorted(paid, key=whole.__getitem__, reverse=True)
    amounts = {title: [totals.components_yr[title] for totals in modes] for title in titles}
    return _bars(amounts, tr("{currency} a year, in cash", currency=currency))


def _bars(amounts: Mapping[str, Sequence[float]], label: str) -> Any:
    axes = new_plot(label, "", (7.5, 1.0 + 0.17 * len(amounts)))
    titles, left = [tr(title) for title in amounts][::-1], np.zeros(len(amounts))
    for mode, name, colour in _MODES:
        values = np.array([one[mode] for one in amounts.values()])[::-1]
        if values.any():
            axes.barh(titles, values, left=left, color=colour, label=tr(name))
            left += values
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params("x", nbins=4)
    axes.margins(y=0.02)
    axes.grid(False, axis="y")
    if amounts:
        axes.legend(frameon=False, loc="lower right")
    return shrink_text(axes, 9)


def lcoe_chart(plan: Plan) -> Any:
    lcoe = ratio(plan.consumer_cost.cost_yr, plan.study.consumers.energy_kwh_yr)
    known = np.isfinite(lcoe) & ~plan.has_power
    currency = plan.scenario.finance.currency
    label = tr(
        "{currency}/kWh, with unserved energy; the last bar holds all above it", currency=currency
    )
    axes = new_plot(label, tr("Consumers"), (7.5, 2.6))
    top = max(float(np.quantile(lcoe[known], 0.995)) * 1.1, 0.01) if known.any() else 1.0
    axes.hist(
        [np.minimum(lcoe[known & (plan.consumer_mode == mode)], top) for mode, *_ in _MODES],
        np.linspace(0, top, 41),
        stacked=True,
        color=[colour for *_, colour in _MODES],
        label=[tr(title) for _, title, _ in _MODES],
    )
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params("y", integer=True)
    axes.legend(frameon=False)
    return axes
