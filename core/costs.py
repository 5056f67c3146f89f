"""What something costs to buy and to own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import FloatArray
from .finance import Discounting


@dataclass(frozen=True)
class Cost:
    """The costs of several things, one entry each."""

    investment: FloatArray
    """Paid at year 0."""
    cost_yr: FloatArray
    """Everything, annualised: the investment, replacements and running costs."""

    @classmethod
    def of_asset(
        cls, investment: FloatArray, discounting: Discounting, life_yr: float, om_pct: float = 0.0
    ) -> Cost:
        return cls(investment, investment * discounting.yearly_factor(life_yr, om_pct / 100))

    @classmethod
    def yearly(cls, cost_yr: FloatArray) -> Cost:
        return cls(np.zeros_like(cost_yr), cost_yr)

    def __add__(self, other: Cost) -> Cost:
        return Cost(self.investment + other.investment, self.cost_yr + other.cost_yr)
