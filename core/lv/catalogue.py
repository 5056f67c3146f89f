"""The scenario's conductors and transformers as arrays, and what each costs a year."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray, IntArray, ratio
from ..costs import Cost
from ..demand.coincidence import coincidence
from ..demand.profile import HOURS_A_YEAR
from ..scenario.model import Scenario


class Catalogue:
    """Conductors run from the highest voltage drop to the lowest."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.lv = scenario, scenario.lv
        lv = scenario.lv
        cos, sin = lv.power_factor, np.sqrt(1 - lv.power_factor**2)
        rows = sorted(lv.conductors, key=lambda one: -(one.r_ohm_km * cos + one.x_ohm_km * sin))
        self.names = np.array([one.name for one in rows])
        self.r_ohm_km = np.array([one.r_ohm_km for one in rows])
        self.x_ohm_km = np.array([one.x_ohm_km for one in rows])
        self.ampacity_a = np.array([one.ampacity_a for one in rows])
        self.rating_kva = np.sqrt(3) * lv.voltage_v * self.ampacity_a / 1000
        self.drop_pu_kva_m = (self.r_ohm_km * cos + self.x_ohm_km * sin) / lv.voltage_v**2
        self.loss_kw_kva2_m = self.r_ohm_km / lv.voltage_v**2

        listed_km = np.array([one.cost_km for one in rows])
        self.price_m = (listed_km - lv.poles * lv.poles_in_price_km) / 1000
        self.pole_price = lv.poles * lv.pole_cost
        self.yearly = float(scenario.finance.discounting.yearly_factor(lv.life_yr))
        self.upkeep_m_yr = (lv.upkeep_km_yr + lv.failures_km_yr * lv.repair_cost) / 1000
        self.owning_m_yr = self.price_m * self.yearly + self.upkeep_m_yr
        self.poles_m_yr = self.pole_price * self.yearly / lv.max_span_m
        self.least_m_yr = float(self.owning_m_yr.min() + self.poles_m_yr)
        """A metre of the cheapest line, with its poles."""

        self.transformer_kva = np.array([one.kva for one in lv.transformers])
        self.transformer_price = np.array([one.cost for one in lv.transformers])
        self.most_kw = float(min(self.rating_kva.max(), self.transformer_kva.max()) * cos)
        """A consumer above this can share no line or source."""

    def joint_peak_kw(self, sum_kw: FloatArray, sum_kw2: FloatArray) -> FloatArray:
        """The peak of consumers, from the sum of their own peaks and of the squares of those.

        They count as so many equal ones, so that small neighbours never lower a mill's peak.
        """
        return sum_kw * coincidence(ratio(sum_kw**2, sum_kw2, 1.0), self.scenario.demand)

    def cost_m_yr(self, kva: FloatArray, hours: FloatArray) -> FloatArray:
        """A metre of each conductor (columns) at each load: owning it, and its losses."""
        loss_value = kva**2 * hours * self.lv.loss_cost_kwh
        return np.asarray(self.owning_m_yr + loss_value[..., None] * self.loss_kw_kva2_m)

    def transformers(self, kva: FloatArray) -> tuple[IntArray, IntArray]:
        """The cheapest size for each load, and its number: one, unless none is large enough."""
        units = np.maximum(np.ceil(kva / self.transformer_kva.max()), 1).astype(np.int64)
        fits = self.transformer_kva * (1 + 1e-12) >= (kva / units)[:, None]
        return np.where(fits, self.transformer_price, np.inf).argmin(axis=1), units

    def transformer_cost(self, investment: FloatArray) -> Cost:
        discounting = self.scenario.finance.discounting
        return Cost.of_asset(investment, discounting, self.lv.life_yr, self.lv.om_pct)


def loss_hours(peak_kw: FloatArray, energy_kwh_yr: FloatArray) -> FloatArray:
    """A year's losses over those at the peak, by Buller and Woodrow's loss factor."""
    load_factor = np.minimum(ratio(energy_kwh_yr, peak_kw * HOURS_A_YEAR, 0.0), 1)
    return np.asarray(HOURS_A_YEAR * (0.3 * load_factor + 0.7 * load_factor**2))


def line_cost_m_yr(peak_kw: ArrayLike, scenario: Scenario) -> FloatArray:
    """The yearly cost of a metre of the best line for each peak, with poles, upkeep and losses.

    The voltage drop is not checked. Beyond the largest conductor, the cost grows in proportion.
    """
    catalogue, demand = Catalogue(scenario), scenario.demand
    kva = np.asarray(peak_kw, dtype=float) / scenario.lv.power_factor
    lines = np.maximum(kva / catalogue.rating_kva.max(), 1)
    hours = loss_hours(np.array(demand.power_w / 1000), np.array(demand.energy_kwh_yr))
    fits = catalogue.rating_kva * (1 + 1e-12) >= (kva / lines)[..., None]
    each = np.where(fits, catalogue.cost_m_yr(kva / lines, hours), np.inf).min(axis=-1)
    return np.asarray(lines * each + catalogue.poles_m_yr)
