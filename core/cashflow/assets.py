"""What a plan buys, each thing with its life, and when it is bought again."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, IntArray, sum_by_label
from ..finance.discounting import Discounting
from ..scenario.model import Scenario
from ..series.year import HOURS_A_YEAR
from ..supply.bill import investment_items
from ..supply.systems import Systems

_MOST_CYCLES_A_YEAR = 730

Bought = tuple[FloatArray, FloatArray]
"""The investment in one component of each system, and its life in years."""


@dataclass(frozen=True)
class Assets:
    """One entry for each component of each project."""

    project: IntArray
    investment: FloatArray
    life_yr: FloatArray

    @classmethod
    def of(cls, project: IntArray, components: list[Bought]) -> Assets:
        investment, life_yr = (np.concatenate(column) for column in zip(*components))
        kept = investment != 0
        return cls(np.tile(project, len(components))[kept], investment[kept], life_yr[kept])

    def purchases(self, count: int, discounting: Discounting) -> FloatArray:
        """The investment and the replacements of `count` projects, by year from 0.

        A life that ends within a year has its replacement split between that year's two ends, so
        that both its amount and its present value are kept.
        """
        rate, width = discounting.rate, discounting.years + 1
        paid = sum_by_label(self.project * width, self.investment, count * width)
        times = discounting.purchases(self.life_yr)
        for number in range(1, int(times.max(initial=1))):
            due = np.flatnonzero(times > number)
            when = number * self.life_yr[due]
            year = np.floor(when).astype(np.int64)
            late = when - year
            if rate:
                late = (1 - (1 + rate) ** -late) * (1 + rate) / rate
            # Year 0 holds the investment alone, so its part is carried into year 1.
            early = (1 - late) * np.where(year == 0, 1 + rate, 1)
            for at, share in ((np.maximum(year, 1), early), (year + 1, late)):
                cell = self.project[due] * width + at
                paid += sum_by_label(cell, self.investment[due] * share, len(paid))
        return paid.reshape(count, width)

    def salvage(self, count: int, discounting: Discounting) -> FloatArray:
        """Each project's straight-line value of the life that is left at the horizon."""
        left = discounting.purchases(self.life_yr) - discounting.years / self.life_yr
        return sum_by_label(self.project, self.investment * np.maximum(left, 0), count)


def generation_assets(systems: Systems, scenario: Scenario) -> list[Bought]:
    """The components of the systems, whose annualised costs add up to `systems.capex_yr`."""
    s, bought = scenario, {one.item: one.investment for one in investment_items(systems, scenario)}
    lives_yr = {
        "pv": s.pv.life_yr,
        "wind": s.turbine.life_yr,
        "hydro": s.hydro.life_yr,
        "inverter": s.inverter.life_yr,
        "kit": s.kit.life_yr,
        "site": s.minigrid.site_life_yr,
        # It is neither paid again nor sold.
        "development": float(s.finance.years),
        "capacity": s.grid.capacity_life_yr,
    }
    dated = [(bought[item], np.full(len(bought[item]), life)) for item, life in lives_yr.items()]
    return dated + _worn_by_use(bought["battery"], bought["genset"], systems, scenario)


def _worn_by_use(
    battery: FloatArray, genset: FloatArray, systems: Systems, scenario: Scenario
) -> list[Bought]:
    """Batteries and gensets, with the lives that their annualised costs imply."""
    money, cells, diesel = scenario.finance.discounting, scenario.battery, scenario.diesel

    def price(cost_yr: FloatArray, life_yr: float) -> FloatArray:
        return np.asarray(cost_yr / money.yearly_factor(life_yr))

    # The bill splits the two by list prices. Keep that split within the lives that can occur.
    both, battery_yr, genset_yr = battery + genset, systems.battery_yr, systems.diesel_yr
    busiest_yr = min(cells.life_cycles / _MOST_CYCLES_A_YEAR, cells.life_yr)
    genset = np.minimum(genset, both - price(battery_yr, busiest_yr))
    least = price(genset_yr, min(diesel.life_h / HOURS_A_YEAR, diesel.life_yr))
    least = np.maximum(least, both - price(battery_yr, cells.life_yr))
    genset = np.minimum(np.maximum(genset, least), price(genset_yr, diesel.life_yr))
    genset = np.where(battery_yr > 0, genset, both)

    def with_life(investment: FloatArray, cost_yr: FloatArray, longest_yr: float) -> Bought:
        life_yr, has = np.full(len(investment), longest_yr), investment > 0
        life_yr[has] = money.life_for(cost_yr[has] / investment[has], longest_yr)
        return investment, life_yr

    return [
        with_life(both - genset, battery_yr, cells.life_yr),
        with_life(genset, genset_yr, diesel.life_yr),
    ]
