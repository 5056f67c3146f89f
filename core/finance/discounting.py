"""Discounting. Investment falls at year 0, yearly amounts at the ends of years 1 to y."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray

_SHORTEST_YR, _HALVINGS = 1e-4, 44


@dataclass(frozen=True)
class Discounting:
    """A real discount rate, as a fraction, over a planning horizon."""

    rate: float
    years: int

    @property
    def annuity(self) -> float:
        """The present value of one unit a year."""
        return float(np.sum(self.factors[1:]))

    @property
    def factors(self) -> FloatArray:
        """The present value of one unit paid in each year from 0 to the horizon."""
        return np.asarray((1.0 + self.rate) ** -np.arange(0.0, self.years + 1))

    def replacement_factor(self, life_yr: ArrayLike) -> FloatArray:
        """The present cost of all replacements within the horizon, per unit of investment."""
        life = np.asarray(life_yr, dtype=float)
        count = self.purchases(life) - 1
        if self.rate == 0:
            return count
        step = (1.0 + self.rate) ** -life
        return np.asarray(step * (1 - step**count) / (1 - step))

    def salvage_factor(self, life_yr: ArrayLike) -> FloatArray:
        """The present value of the life left at the horizon, per unit of investment."""
        life = np.asarray(life_yr, dtype=float)
        left = self.purchases(life) - self.years / life
        return np.asarray(left * (1.0 + self.rate) ** -self.years)

    def yearly_factor(self, life_yr: ArrayLike, om_rate: float = 0.0) -> FloatArray:
        """The annualised cost of owning an asset, per unit of investment.

        It covers the purchase, replacements less straight-line salvage, and O&M at `om_rate`.
        """
        present = 1 + self.replacement_factor(life_yr) - self.salvage_factor(life_yr)
        return np.asarray(present / self.annuity + om_rate)

    def life_for(self, yearly_factor: FloatArray, longest_yr: float) -> FloatArray:
        """The life, up to `longest_yr`, at which an asset has this `yearly_factor` without O&M."""
        low, high = (np.full(len(yearly_factor), end) for end in (_SHORTEST_YR, longest_yr))
        for _ in range(_HALVINGS):
            middle = np.sqrt(low * high)
            is_short = self.yearly_factor(middle) > yearly_factor * (1 - 1e-12)
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return high

    def purchases(self, life_yr: FloatArray) -> FloatArray:
        """How often an asset is bought within the horizon, the first time included."""
        # The margin keeps rounding from buying a replacement on the horizon's last day.
        return np.asarray(np.maximum(np.ceil(self.years / life_yr - 1e-9), 1))
