"""A plan's totals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..plan.model import Mode, Plan
from .palette import MODE_TITLES


@dataclass(frozen=True)
class Totals:
    """The totals of one mode of supply, or of all."""

    title: str
    consumers: int
    systems: int
    energy_kwh_yr: float
    lv_km: float
    mv_km: float
    investment: float
    cost_yr: float

    @property
    def lcoe(self) -> float:
        return self.cost_yr / self.energy_kwh_yr if self.energy_kwh_yr else math.nan


def summarise(plan: Plan) -> list[Totals]:
    """A row for each mode, and a last for the whole plan."""
    rows = [_totals(plan, MODE_TITLES[mode.name.lower()], [mode]) for mode in Mode]
    return [*rows, _totals(plan, "All", list(Mode))]


def _totals(plan: Plan, title: str, modes: list[Mode]) -> Totals:
    mode = plan.consumer_mode
    within = np.isin(mode, modes)
    is_system = mode == Mode.STANDALONE
    is_system[plan.clusters.centre] = True
    return Totals(
        title=title,
        consumers=int(within.sum()),
        systems=int(is_system[within].sum()),
        energy_kwh_yr=float(plan.study.consumers.energy_kwh_yr[within].sum()),
        lv_km=float(plan.clusters.network.length_m[within].sum()) / 1000,
        mv_km=float(plan.extensions.network.length_m.sum()) / 1000 * (Mode.GRID in modes),
        investment=float(plan.consumer_cost.investment[within].sum()),
        cost_yr=float(plan.consumer_cost.cost_yr[within].sum()),
    )


def summary_lines(plan: Plan) -> list[str]:
    """The totals as sentences for a log."""
    currency = plan.scenario.finance.currency
    return [
        f"{row.title}: {row.consumers:,} consumers, {row.cost_yr:,.0f} {currency} a year"
        + (f", {row.lcoe:.3f} a kWh." if row.energy_kwh_yr else ".")
        for row in summarise(plan)
    ]
