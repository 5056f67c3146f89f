"""What each group of customers pays under a tariff."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from ..demand.growth import levelised_growth
from ..scenario.tariff import Tariff
from .projects import Projects

MONTHS_A_YEAR = 12


@dataclass(frozen=True)
class Billing:
    """For each group of `Projects.customers`, what is billed in a first year with all connected."""

    sold_kwh: FloatArray
    tariff_kwh: FloatArray
    """The energy that is billed at the tariff, weighted by its class's share of that."""
    own_priced: FloatArray
    """The bills for the energy of classes with a price of their own."""
    charges: FloatArray

    @classmethod
    def of(cls, projects: Projects, tariff: Tariff) -> Billing:
        customers, demand = projects.customers, projects.scenario.demand
        prices = np.tile([1.0, 0.0, tariff.monthly_charge], (len(demand.class_names), 1))
        for one in tariff.classes:
            if (at := demand.class_index(one.name)) is not None:
                share = 0.0 if one.price_kwh else one.price_pct / 100
                prices[at] = share, one.price_kwh, one.monthly_charge or tariff.monthly_charge
        weight, own_kwh, charge = prices[customers.class_index].T
        sold_kwh = customers.sold_kwh_yr / levelised_growth(
            demand, projects.scenario.finance.discounting
        )
        charges = customers.count * charge * MONTHS_A_YEAR
        return cls(sold_kwh, sold_kwh * weight, sold_kwh * own_kwh, charges)

    def bills_month(self, price_kwh: FloatArray) -> FloatArray:
        """Each group's bills for a month, at a tariff for each."""
        return np.asarray(
            (self.tariff_kwh * price_kwh + self.own_priced + self.charges) / MONTHS_A_YEAR
        )
