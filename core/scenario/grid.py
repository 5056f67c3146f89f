"""Settings of grid supply."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import CECCATO, ONSSET, Section, setting


@dataclass(frozen=True)
class Grid(Section):
    """Supply from the grid, over new medium-voltage lines."""

    energy_cost_kwh: float = setting(0.08, "¤/kWh", "Cost of energy at the transformer", CECCATO)
    reliability_pct: float = setting(95.0, "%", "Share of demand that the grid serves", high=100)
    line_cost_km: float = setting(25000.0, "¤/km", "Installed price of MV line", CECCATO)
    om_pct: float = setting(2.0, "%/yr", "Upkeep of lines and transformers", high=100)
    life_yr: float = setting(40.0, "yr", "Life of lines and transformers", CECCATO, low=1, high=100)
    transformer_cost_kva: float = setting(
        120.0, "¤/kVA", "Installed price of a transformer", f"{ONSSET}: 9,000 for 75 kVA"
    )
    smallest_transformer_kva: float = setting(25.0, "kVA", "The smallest transformer on offer")
    power_factor: float = setting(0.9, "", "Power factor of the load", low=0.1, high=1)
    connection_cost: float = setting(125.0, "¤", "Meter and connection of a consumer", ONSSET)
