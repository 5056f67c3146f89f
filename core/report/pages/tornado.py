"""Assumptions ranked by how far their known ranges move a plan's cost.

That is the total which the plan minimises, with the notional cost of unserved energy. The cash
alone can fall as a price rises, where a cluster turns to a supply with more outages.
"""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...plan.assumptions import Assumption
from ...text.language import tr, with_marks
from ..plots.figures import COLOURS, new_plot, plain
from ..summary import Totals
from ..table import Column, Table

MOST_BARS = 15
_LABEL_CHARACTERS = 46


@dataclass(frozen=True)
class Effect:
    """The whole plan's totals as given, and with an assumption at each end of its range."""

    assumption: Assumption
    given: Totals
    at_low: Totals
    at_high: Totals
    clusters_changed: int
    """At either end."""

    @property
    def moves_pct(self) -> tuple[float, float]:
        """The change in the total cost at the low and the high end."""
        given_yr = self.given.cost_yr or np.nan
        return 100 * (self.at_low.cost_yr / given_yr - 1), 100 * (
            self.at_high.cost_yr / given_yr - 1
        )

    @property
    def swing_yr(self) -> float:
        return float(np.ptp([one.cost_yr for one in (self.given, self.at_low, self.at_high)]))


def ranking_table(effects: Sequence[Effect]) -> Table:
    def each(name: str, label: str, value: Any, kind: type = float) -> Column:
        return Column(name, label, np.array([value(one) for one in effects], dtype=kind))

    return Table(
        [
            Column("rank", "Rank", np.arange(len(effects)) + 1),
            each("setting", "Setting", lambda one: one.assumption.key, str),
            each("title", "Assumption", lambda one: one.assumption.title, str),
            each("unit", "Unit", lambda one: one.assumption.unit, str),
            each("given", "As given", lambda one: one.assumption.given),
            each("low", "Low end", lambda one: one.assumption.low),
            each("high", "High end", lambda one: one.assumption.high),
            each("cash_low", "Cash cost a year at the low end", lambda one: one.at_low.cash_yr),
            each("cash_high", "Cash cost a year at the high end", lambda one: one.at_high.cash_yr),
            each("cost_low", "Cost a year at the low end", lambda one: one.at_low.cost_yr),
            each("cost_high", "Cost a year at the high end", lambda one: one.at_high.cost_yr),
            each("swing_yr", "Swing in the cost a year", lambda one: one.swing_yr),
            each("changed", "Clusters that change supply", lambda one: one.clusters_changed, int),
        ]
    )


def tornado_chart(effects: Sequence[Effect]) -> Any:
    """The largest of the ranked `effects`, as a figure."""
    shown = effects[:MOST_BARS]
    size_in = (8.5, 1.2 + 0.5 * len(shown))
    axes = new_plot(tr("Change in the cost a year, with unserved energy (%)"), "", size_in)
    rows, moves_pct = -np.arange(len(shown)), np.array([one.moves_pct for one in shown])
    # Where both ends move the cost the same way, one bar would hide the other.
    is_split = moves_pct.prod(axis=1) > 0
    for end, (label, shift) in enumerate(((tr("Low end"), 0.17), (tr("High end"), -0.17))):
        heights = np.where(is_split, 0.34, 0.68)
        axes.barh(
            rows + shift * is_split, moves_pct[:, end], heights, color=COLOURS[end], label=label
        )
    axes.axvline(0, color="k", lw=0.8)
    axes.set_yticks(rows, [_label(one.assumption) for one in shown], fontsize=8)
    axes.grid(False, axis="y")
    axes.margins(y=0.02)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2, frameon=False)
    return axes.figure


def _label(one: Assumption) -> str:
    title = textwrap.fill(one.title, _LABEL_CHARACTERS, max_lines=2, placeholder="…")
    low, high = (with_marks(f"{end:,.10g}") for end in (one.low, one.high))
    ends = tr("{low} to {high}", low=low, high=high)
    return plain(f"{title}\n{ends} {one.unit}")
