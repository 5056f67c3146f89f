"""Settings of money and time."""

from __future__ import annotations

from dataclasses import dataclass

from ..finance import Discounting
from .declare import Section, setting


@dataclass(frozen=True)
class Finance(Section):
    """Money and time. All prices are real, in one currency."""

    currency: str = setting("USD", "", "The currency's name; changing it converts no price")
    discount_rate_pct: float = setting(8.0, "%", "Real discount rate", high=100)
    years: int = setting(20, "yr", "Planning horizon", low=1, high=100)

    @property
    def discounting(self) -> Discounting:
        return Discounting(self.discount_rate_pct / 100, self.years)
