"""Yearly cash flows. Year 0 is when a project is built; the others' amounts fall at their ends."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import NONE, FloatArray, IntArray, combine, ratio, sum_by_label
from ..demand.growth import growth_by_year
from ..finance.returns import debt_service
from ..scenario.model import Scenario
from ..supply.option import Mode
from .prices import Billing
from .projects import Projects


@dataclass(frozen=True)
class CashFlows:
    """A row for each project and a column for each year from 0. Every field can be summed."""

    purchases: FloatArray
    """The investment, and then replacements."""
    salvage: FloatArray
    opex: FloatArray
    sales: FloatArray
    """The tariff times `paid_kwh`."""
    other_revenue: FloatArray
    """Connection fees, fixed charges, and energy at a class's own price."""
    grant: FloatArray
    loan: FloatArray
    debt_service: FloatArray
    sold_kwh: FloatArray
    paid_kwh: FloatArray
    """The energy that is paid for at the tariff, weighted by each class's share of that."""
    customers: FloatArray

    @property
    def invest(self) -> FloatArray:
        return self.purchases - self.salvage

    @property
    def revenue(self) -> FloatArray:
        return self.sales + self.other_revenue

    @property
    def net(self) -> FloatArray:
        """The project's flow, before any loan."""
        return self.revenue + self.grant - self.invest - self.opex

    @property
    def equity(self) -> FloatArray:
        """The owner's flow, after the loan."""
        return self.net + self.loan - self.debt_service

    @property
    def cover_ratio(self) -> FloatArray:
        """The DSCR: revenue less running costs, over the debt service. NaN in years with none."""
        return ratio(self.revenue - self.opex, self.debt_service)

    def at_tariff(self, price_kwh: FloatArray) -> CashFlows:
        """With a tariff for each project."""
        return replace(self, sales=self.paid_kwh * price_kwh[:, None])

    def summed(self, label: IntArray, count: int) -> CashFlows:
        """A row for each of `count` labels. Those labelled `NONE` are left out."""
        width = self.opex.shape[1]
        cell = np.where(label[:, None] == NONE, NONE, label[:, None] * width + np.arange(width))

        def total(values: FloatArray) -> FloatArray:
            return sum_by_label(cell.ravel(), values.ravel(), count * width).reshape(count, width)

        return combine(total, self)


def cash_flows(projects: Projects, billing: Billing, scenario: Scenario) -> CashFlows:
    """The flows at a tariff of zero, under the `scenario`'s other tariff settings and funding."""
    tariff, funding, priced = scenario.tariff, scenario.funding, projects.scenario
    money, supplies, groups = priced.finance.discounting, projects.supplies, projects.customers
    count, year = len(projects), np.arange(money.years + 1)
    is_first, is_last, runs = year == 0, year == money.years, year > 0

    first = tariff.first_connected_pct / 100
    ramp = np.interp(year, [1, 1 + tariff.ramp_years], [first, 1])
    # A stand-alone system is bought when its customer takes it.
    ramp = np.where((supplies.mode == Mode.STANDALONE)[:, None], 1.0, ramp)
    growth = np.append(0.0, growth_by_year(priced.demand, money.years))
    joins = groups.delay_yr + 1
    cell = np.where(joins < len(year), groups.project * len(year) + joins, NONE)

    def connected(by_group: FloatArray) -> FloatArray:
        joining = sum_by_label(cell, by_group, count * len(year)).reshape(count, len(year))
        return np.asarray(np.cumsum(joining, axis=1) * ramp)

    customers, sold_kwh = connected(groups.count), connected(billing.sold_kwh) * growth
    load = ratio(sold_kwh, projects.total(groups.sold_kwh_yr)[:, None], 1.0) * runs
    collected = tariff.collection_pct / 100
    bills = connected(billing.own_priced) * growth + connected(billing.charges)
    # A fee is paid on connection, at the end of the year before the first bill.
    fees = np.diff(customers, append=customers[:, -1:]) * tariff.connection_fee

    purchases = projects.assets.purchases(count, money)
    grant = purchases[:, 0] * (funding.grant_pct / 100)
    grant += projects.connections * funding.grant_connection
    loan = np.maximum(purchases[:, 0] - grant, 0) * (funding.debt_pct / 100)
    service = debt_service(
        funding.interest_pct / 100, funding.loan_years, funding.grace_years, money.years
    )
    return CashFlows(
        purchases=purchases,
        salvage=np.outer(projects.assets.salvage(count, money), is_last),
        opex=np.outer(supplies.fixed_yr, runs) + supplies.variable_yr[:, None] * load,
        sales=np.zeros_like(purchases),
        other_revenue=bills * collected + fees,
        grant=np.outer(grant, is_first),
        loan=np.outer(loan, is_first),
        debt_service=np.outer(loan, service),
        sold_kwh=sold_kwh,
        paid_kwh=connected(billing.tariff_kwh) * growth * collected,
        customers=customers,
    )
