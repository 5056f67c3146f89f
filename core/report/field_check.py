"""A plan's figures beside those of networks that have been built or designed elsewhere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..plan.accounts import accounts
from ..plan.existing.model import DENSIFY
from ..plan.model import Plan
from ..progress import Progress
from ..scenario.finance import Finance
from ..text.language import noted
from .summary import Totals, by_mode


@dataclass(frozen=True)
class FieldCheck:
    """One figure of a plan, and the field's range in the same unit."""

    title: str
    unit: str
    value: float
    low: float
    high: float
    source: str

    @property
    def verdict(self) -> str:
        if self.value < self.low:
            return noted("below")
        return noted("above") if self.value > self.high else noted("within")


def field_checks(modes: Sequence[Totals], finance: Finance) -> list[FieldCheck]:
    """From the totals `by_mode`. A mode that has no consumers has no checks."""
    (grid, minigrid, *_), rate, currency = modes, finance.exchange_rate, finance.currency
    networked, checks = grid.consumers + minigrid.consumers, []
    if grid.consumers:
        checks.append(
            FieldCheck(
                noted("Investment a grid connection"),
                currency,
                grid.investment_each,
                1500 * rate,
                3500 * rate,
                noted(
                    "AMDA (2020): from 1,500 dollars for rural utilities, and often thousands more"
                ),
            )
        )
    if minigrid.consumers:
        checks.append(
            FieldCheck(
                noted("Investment a mini-grid connection"),
                currency,
                minigrid.investment_each,
                730 * rate,
                1850 * rate,
                noted("AMDA (2020): 733 dollars on average, after a fall of 60% since 2015"),
            )
        )
    if networked:
        checks.append(
            FieldCheck(
                noted("LV line a consumer, with service drops"),
                "m",
                1000 * (grid.lv_km + minigrid.lv_km) / networked,
                17,
                47,
                noted("Villages designed by Offgridplanner (17), Renewvia (30) and 1PWR (47)"),
            )
        )
    if grid.systems:
        checks.append(
            FieldCheck(
                noted("Consumers a transformer"),
                "",
                grid.consumers / grid.systems,
                20,
                300,
                noted("OnSSET allows 95 to 300 at most; the least is our own assumption"),
            )
        )
    return checks


def plan_checks(plan: Plan) -> list[FieldCheck]:
    """The field's ranges are those of new networks, so densification is left out."""
    books = accounts(plan)
    return field_checks(by_mode(books, books.option != DENSIFY), plan.scenario.finance)


def warn_of_unusual_figures(plan: Plan, progress: Progress) -> None:
    for one in plan_checks(plan):
        if one.verdict != "within":
            value = f"{one.value:,.0f} {one.unit}".rstrip()
            progress.warn(
                f"{one.title} is {value}, {one.verdict} the {one.low:,.0f} to {one.high:,.0f} seen "
                "in the field. Check the prices and the demand before you quote this plan."
            )
