"""Whether each project pays at a tariff, and the subsidy that it needs if not."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, inverse_order, ratio, sum_by_label
from ..finance.discounting import Discounting
from ..finance.returns import internal_rate, net_present_value, payback_yr
from ..plan.rollout.households import named_classes
from ..scenario.model import Scenario
from ..supply.option import Mode
from .flows import CashFlows, cash_flows
from .prices import Billing
from .projects import Projects


@dataclass(frozen=True)
class Returns:
    """The measures of each row of some cash flows. NaN where one does not exist."""

    flows: CashFlows
    connections: FloatArray
    scenario: Scenario

    @cached_property
    def npv(self) -> FloatArray:
        return net_present_value(self.flows.net, self._rate)

    @property
    def irr_pct(self) -> FloatArray:
        return 100 * self._irr[0]

    @property
    def irr_count(self) -> IntArray:
        """How many rates give an NPV of zero."""
        return self._irr[1]

    @cached_property
    def payback_yr(self) -> FloatArray:
        return payback_yr(self.flows.net)

    @cached_property
    def paid_kwh(self) -> FloatArray:
        """What the NPV gains for each unit on the tariff."""
        return net_present_value(self.flows.paid_kwh, self._rate)

    @cached_property
    def break_even_kwh(self) -> FloatArray:
        """The tariff at which the NPV is zero."""
        return ratio(
            net_present_value(self.flows.sales - self.flows.net, self._rate), self.paid_kwh
        )

    @property
    def gap_conn(self) -> FloatArray:
        """The further grant a connection at which the NPV is zero; negative for a surplus."""
        return ratio(0.0 - self.npv, self.connections)

    @property
    def need(self) -> FloatArray:
        """The whole grant at which the NPV is zero, in place of the one that is set."""
        return np.asarray(self.flows.grant[:, 0] - self.npv)

    @cached_property
    def dscr_min(self) -> FloatArray:
        """The cover ratio of the loan's worst year."""
        return np.asarray(np.fmin.reduce(self.flows.cover_ratio, axis=1))

    @cached_property
    def llcr(self) -> FloatArray:
        """The loan life cover ratio: the present cash of its term, less replacements, over it."""
        flows, funding = self.flows, self.scenario.funding
        cash = (flows.revenue - flows.opex - flows.purchases)[:, 1 : funding.loan_years + 1]
        factors = Discounting(funding.interest_pct / 100, cash.shape[1]).factors[1:]
        return ratio(cash @ factors, flows.loan[:, 0])

    @cached_property
    def equity_irr_pct(self) -> FloatArray:
        """The return on the owner's own money, where there is a loan."""
        found, has_loan = np.full(len(self.connections), np.nan), self.flows.loan[:, 0] > 0
        found[has_loan] = 100 * internal_rate(self.flows.equity[has_loan], self._rate)[0]
        return found

    @property
    def _rate(self) -> float:
        return self.scenario.finance.discounting.rate

    @cached_property
    def _irr(self) -> tuple[FloatArray, IntArray]:
        return internal_rate(self.flows.net, self._rate)


@dataclass(frozen=True)
class Appraisal:
    """Projects under a tariff and its funding. Arrays have one entry a project."""

    projects: Projects
    scenario: Scenario
    """Of which only the tariff, the funding and the discount rate are used."""
    billing: Billing
    flows: CashFlows
    tariff_kwh: FloatArray
    """What each project charges."""
    is_break_even: BoolArray
    """It has no tariff set, and so charges its break-even tariff."""

    @cached_property
    def returns(self) -> Returns:
        return Returns(self.flows, self.projects.connections, self.scenario)

    def together(self, label: IntArray, count: int) -> Returns:
        """The returns of the projects of each label, as one business built in one year."""
        connections = sum_by_label(label, self.projects.connections, count)
        return Returns(self.flows.summed(label, count), connections, self.scenario)

    @cached_property
    def lots(self) -> Returns:
        """By `Projects.lot`."""
        return self.together(self.projects.lot, int(self.projects.lot.max(initial=NONE)) + 1)

    @cached_property
    def whole(self) -> Returns:
        """One row for all. Its break-even tariff leaves a tariff of the grid's own as it is."""
        flows, is_grid = self.flows, self.projects.supplies.mode == Mode.GRID
        is_own = (is_grid & bool(self.scenario.tariff.grid_price_kwh))[:, None]
        flows = replace(
            flows,
            sales=flows.sales * ~is_own,
            other_revenue=flows.other_revenue + flows.sales * is_own,
            paid_kwh=flows.paid_kwh * ~is_own,
        )
        return replace(self, flows=flows).together(np.zeros(len(is_grid), dtype=np.int64), 1)

    @property
    def grant(self) -> FloatArray:
        return self.flows.grant[:, 0]

    @cached_property
    def gap(self) -> FloatArray:
        """The further grant that brings each lot's NPV up to zero, among its losing projects.

        One lot's surplus pays for no other.
        """
        lot, loss = self.projects.lot, np.maximum(0.0 - self.returns.npv, 0)
        lot_gap = np.maximum(0.0 - self.lots.npv, 0)
        return np.asarray(loss * ratio(lot_gap, sum_by_label(lot, loss, len(lot_gap)), 0.0)[lot])

    @property
    def subsidy(self) -> FloatArray:
        return self.grant + self.gap

    @cached_property
    def lot_rank(self) -> IntArray:
        """Each mini-grid lot's place from 0 in the shortlist; `NONE` for other lots.

        First is the one that needs the least grant a connection to break even, with a surplus as a
        negative grant. With no tariff set, it is the one with the lowest break-even tariff.
        """
        lots, is_minigrid = self.lots, self.projects.supplies.mode == Mode.MINIGRID
        is_listed = sum_by_label(self.projects.lot, is_minigrid * 1.0, len(lots.npv)) > 0
        bid = ratio(lots.need, lots.connections)
        first = lots.break_even_kwh if self.scenario.tariff.is_break_even else bid
        return np.where(is_listed, inverse_order(np.lexsort((bid, first, ~is_listed))), NONE)

    @property
    def bill_month(self) -> FloatArray:
        return self.household_bill(self.tariff_kwh, np.arange(len(self.projects)))

    @property
    def break_even_bill_month(self) -> FloatArray:
        price_kwh = np.maximum(self.returns.break_even_kwh, 0)
        return self.household_bill(price_kwh, np.arange(len(self.projects)))

    def household_bill(self, price_kwh: FloatArray, label: IntArray) -> FloatArray:
        """The mean monthly bill of a household in its first year, for each label of projects."""
        groups, count = self.projects.customers, int(label.max(initial=NONE)) + 1
        homes = named_classes(self.projects.scenario, "household_classes")
        label = np.where(np.isin(groups.class_index, homes), label[groups.project], NONE)
        bills = self.billing.bills_month(price_kwh[groups.project])
        return ratio(sum_by_label(label, bills, count), sum_by_label(label, groups.count, count))

    def need_at(self, price_kwh: FloatArray, mode: Mode) -> FloatArray:
        """The least subsidy with which all lots of one mode break even, at each of the tariffs."""
        lots, its = self.lots, np.unique(self.projects.lot[self.projects.supplies.mode == mode])
        paid_kwh, rate = lots.paid_kwh[its], self.scenario.finance.discounting.rate
        when_free = lots.need[its] + net_present_value(lots.flows.sales[its], rate)
        return np.array([np.maximum(when_free - one * paid_kwh, 0).sum() for one in price_kwh])


def appraise(projects: Projects, scenario: Scenario | None = None) -> Appraisal:
    """Under the tariff, funding and discount rate of the `scenario`, or else of the plan's own."""
    scenario = scenario or projects.scenario
    tariff, billing = scenario.tariff, Billing.of(projects, scenario.tariff)
    unpriced = cash_flows(projects, billing, scenario)
    is_own = (projects.supplies.mode == Mode.GRID) & bool(tariff.grid_price_kwh)
    is_break_even = ~is_own & tariff.is_break_even
    break_even_kwh = Returns(unpriced, projects.connections, scenario).break_even_kwh
    price_kwh = np.where(is_own, tariff.grid_price_kwh, tariff.price_kwh)
    price_kwh = np.where(is_break_even, np.fmax(break_even_kwh, 0), price_kwh)
    flows = unpriced.at_tariff(price_kwh)
    return Appraisal(projects, scenario, billing, flows, price_kwh, is_break_even)
