"""Settings of low-voltage networks."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import CILLER, Section, setting


@dataclass(frozen=True)
class Lv(Section):
    """Low-voltage lines."""

    line_cost_km: float = setting(6407.0, "¤/km", "Installed price", f"{CILLER}, table 4 (Weasel)")
    om_pct: float = setting(2.0, "%/yr", "Upkeep, as a share of the price", high=100)
    life_yr: float = setting(30.0, "yr", "Life of lines and connections", low=1, high=100)
    losses_pct: float = setting(5.0, "%", "Energy lost, as a share of that delivered", high=100)
