"""An appraisal's amounts, terms and findings in words, for the log and the report."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...cashflow.appraisal import Appraisal
from ...supply.option import Mode
from ...text.language import number, percent, tr
from ..vocabulary import mode_words

_MOST_IN_FULL = 1e8


@dataclass(frozen=True)
class Money:
    """How one appraisal's amounts are shown, so that a table holds them in any currency."""

    currency: str
    in_millions: bool
    has_cents: bool

    @classmethod
    def of(cls, found: Appraisal) -> Money:
        largest = max(found.flows.purchases[:, 0].sum(), abs(found.whole.npv[0]))
        has_cents = not found.whole.break_even_kwh[0] >= 50
        return cls(found.scenario.finance.currency, False, has_cents).up_to(largest)

    def up_to(self, largest: float) -> Money:
        """For a table whose totals are no larger."""
        return replace(self, in_millions=bool(largest >= _MOST_IN_FULL))

    @property
    def unit(self) -> str:
        """That of a `total`."""
        return (
            tr("million {currency}", currency=self.currency) if self.in_millions else self.currency
        )

    def total(self, amount: float | None) -> str:
        if amount is None or not self.in_millions:
            return number(amount)
        return number(amount / 1e6, 2 if self.has_cents else 1)

    def price(self, amount_kwh: float | None) -> str:
        return number(amount_kwh, 3 * self.has_cents)

    def bill(self, amount: float | None) -> str:
        return number(amount, 2 * self.has_cents)


def irr_words(irr_pct: float | None, note: str | None) -> str:
    """A star marks a rate that is not the only one."""
    return tr("none") if note == "none" else percent(irr_pct) + "*" * (note == "several")


def finding_lines(found: Appraisal) -> list[str]:
    """What is charged, what that leaves to be funded, and how many projects pay."""
    money = Money.of(found)
    lines = (_tariff_lines(found, money), _funding_lines(found, money), _return_lines(found))
    return [line for some in lines for line in some]


def _tariff_lines(found: Appraisal, money: Money) -> Iterator[str]:
    tariff, modes = found.scenario.tariff, found.projects.supplies.mode

    def price(amount_kwh: float) -> str:
        return f"{money.price(amount_kwh)} {money.currency}/kWh"

    has_own = bool(tariff.grid_price_kwh) and Mode.GRID in modes
    if tariff.is_break_even:
        yield tr("No tariff is set, so each project charges its own break-even tariff.")
    else:
        yield tr("The tariff is {price}.", price=price(tariff.price_kwh))
    if has_own:
        yield tr("On the grid it is {price}.", price=price(tariff.grid_price_kwh))
    if (whole_kwh := found.whole.break_even_kwh[0]) >= 0:
        yield tr(
            "The whole plan's break-even tariff is {price}, if surpluses pay for losses.",
            price=price(whole_kwh),
        )
    for mode in (Mode.GRID, Mode.MINIGRID):
        prices = found.lots.break_even_kwh[np.unique(found.projects.lot[modes == mode])]
        if len(prices := np.maximum(prices[np.isfinite(prices)], 0)) > 1:
            yield tr(
                "{supply}: projects break even at {low} to {high}.",
                supply=mode_words(mode.name.lower()),
                low=money.price(prices.min()),
                high=price(prices.max()),
            )


def _funding_lines(found: Appraisal, money: Money) -> Iterator[str]:
    def total(amount: float) -> str:
        return f"{money.total(amount)} {money.unit}"

    whole, subsidy = found.whole, found.subsidy.sum()
    investment = total(whole.flows.purchases[0, 0])
    if not subsidy:
        yield tr("The plan invests {investment}, and needs no subsidy.", investment=investment)
        return
    yield tr(
        "The plan invests {investment}. The subsidy is {subsidy}, or {each} a connection.",
        investment=investment,
        subsidy=total(subsidy),
        each=f"{number(subsidy / whole.connections[0])} {money.currency}",
    )
    if found.grant.any() and found.gap.any():
        yield tr(
            "The grants that are set give {grant} of it, and a further {gap} is needed.",
            grant=total(found.grant.sum()),
            gap=total(found.gap.sum()),
        )
    if (least := np.maximum(found.lots.need, 0).sum()) < subsidy * 0.999:
        yield tr(
            "Some projects get more than they need: grants fitted to each would come to {least}.",
            least=total(least),
        )


def _return_lines(found: Appraisal) -> Iterator[str]:
    is_priced = (found.projects.supplies.mode != Mode.STANDALONE) & ~found.is_break_even
    if len(npv := found.lots.npv[np.unique(found.projects.lot[is_priced])]):
        yield tr(
            "Networks that need no further grant: {paying} of {count}.",
            paying=number((npv >= 0).sum()),
            count=number(len(npv)),
        )
    if lacking := (found.returns.irr_count == 0).sum():
        yield tr(
            "Projects with no IRR, since no discount rate brings their NPV to zero: {count}.",
            count=number(lacking),
        )
    if several := (found.returns.irr_count > 1).sum():
        yield tr(
            "Projects with more than one IRR, which are best judged by their NPV: {count}.",
            count=number(several),
        )


def term_rows(found: Appraisal) -> list[tuple[str, str]]:
    """Each term that bears on the figures, with its value."""
    scenario, money = found.scenario, Money.of(found)
    tariff, funding, demand = scenario.tariff, scenario.funding, scenario.demand

    def amount(value: float) -> str:
        return f"{money.bill(value)} {money.currency}"

    def price(value: float) -> str:
        return f"{money.price(value)} {money.currency}/kWh"

    rows = [(tr("Tariff"), tr("Break-even") if tariff.is_break_even else price(tariff.price_kwh))]
    if tariff.grid_price_kwh:
        rows.append((tr("Tariff on the grid"), price(tariff.grid_price_kwh)))
    rows.append((tr("Monthly charge"), amount(tariff.monthly_charge)))
    for one in tariff.classes:
        own = price(one.price_kwh) if one.price_kwh else percent(one.price_pct)
        rows.append((tr("Tariff of class {name}", name=one.name), own))
        if one.monthly_charge:
            title = tr("Monthly charge of class {name}", name=one.name)
            rows.append((title, amount(one.monthly_charge)))
    rows += [
        (tr("Connection fee"), amount(tariff.connection_fee)),
        (tr("Bills that are paid"), percent(tariff.collection_pct)),
        (tr("Connected in a network's first year"), percent(tariff.first_connected_pct)),
    ]
    if tariff.first_connected_pct < 100:
        rows.append((tr("Further years until all are"), number(tariff.ramp_years)))
    rows.append((tr("Growth of demand a year"), percent(demand.growth_pct_yr)))
    if demand.growth_pct_yr:
        rows.append((tr("Years of that growth"), number(demand.growth_years)))
    rows += [
        (tr("Grant, as a share of the investment"), percent(funding.grant_pct)),
        (tr("Grant for each connection"), amount(funding.grant_connection)),
    ]
    if funding.debt_pct:
        rows += [
            (tr("Loan, as a share of what grants leave"), percent(funding.debt_pct)),
            (tr("Real interest"), percent(funding.interest_pct)),
            (tr("Years of the loan"), number(min(funding.loan_years, scenario.finance.years))),
            (tr("Years of grace"), number(funding.grace_years)),
        ]
    return [
        *rows,
        (tr("Real discount rate"), percent(scenario.finance.discount_rate_pct)),
        (tr("Years of operation"), number(scenario.finance.years)),
    ]
