"""The scenario: all sections together."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from .clustering import Clustering
from .declare import Section, Setting
from .defaults import FORMAT_1, Defaults
from .demand import Demand
from .existing import Existing
from .finance import Finance
from .grid import Grid
from .lv import Lv
from .offgrid import Offgrid
from .options import Options
from .parts import Parts
from .resources import Rivers, Solar, Wind
from .rollout import Rollout
from .supply import (
    Battery,
    Diesel,
    Hydro,
    Inverter,
    Kit,
    Milp,
    Minigrid,
    Pv,
    Sizing,
    Standalone,
    Turbine,
)
from .tariff import Funding, Tariff
from .terrain import Terrain


@dataclass(frozen=True)
class Scenario(Section):
    """Every assumption of a plan. `Scenario()` holds the defaults.

    All its money is in its own currency. `changed` and `with_settings` apply a new exchange rate
    or set of defaults; the constructor and `dataclasses.replace` take values as they are.
    """

    finance: Finance = field(default_factory=Finance)
    demand: Demand = field(default_factory=Demand)
    clustering: Clustering = field(default_factory=Clustering)
    offgrid: Offgrid = field(default_factory=Offgrid)
    solar: Solar = field(default_factory=Solar)
    wind: Wind = field(default_factory=Wind)
    rivers: Rivers = field(default_factory=Rivers)
    options: Options = field(default_factory=Options)
    sizing: Sizing = field(default_factory=Sizing)
    milp: Milp = field(default_factory=Milp)
    pv: Pv = field(default_factory=Pv)
    turbine: Turbine = field(default_factory=Turbine)
    hydro: Hydro = field(default_factory=Hydro)
    battery: Battery = field(default_factory=Battery)
    inverter: Inverter = field(default_factory=Inverter)
    diesel: Diesel = field(default_factory=Diesel)
    minigrid: Minigrid = field(default_factory=Minigrid)
    standalone: Standalone = field(default_factory=Standalone)
    kit: Kit = field(default_factory=Kit)
    lv: Lv = field(default_factory=Lv)
    grid: Grid = field(default_factory=Grid)
    terrain: Terrain = field(default_factory=Terrain)
    parts: Parts = field(default_factory=Parts)
    rollout: Rollout = field(default_factory=Rollout)
    existing: Existing = field(default_factory=Existing)
    tariff: Tariff = field(default_factory=Tariff)
    funding: Funding = field(default_factory=Funding)

    @property
    def defaults(self) -> Defaults:
        return Defaults(self.finance.defaults, self.finance.exchange_rate)

    @property
    def fuel_cost_l(self) -> float:
        """Diesel with the tax on its CO₂, before any haulage."""
        return self.diesel.fuel_cost_l + self.diesel.co2_kg_l / 1000 * self.finance.co2_cost_t

    @property
    def grid_energy_cost_kwh(self) -> float:
        """A kWh at the start of the new lines, with the losses upstream and the tax on its CO₂."""
        grid = self.grid
        made_kwh = grid.energy_cost_kwh + grid.co2_kg_kwh / 1000 * self.finance.co2_cost_t
        return made_kwh * grid.made_per_delivered

    @property
    def kit_unserved_cost_kwh(self) -> float:
        # Format 1 always gave kits a price of their own, so there 0 is a price.
        if self.kit.unserved_cost_kwh or self.finance.defaults == FORMAT_1:
            return self.kit.unserved_cost_kwh
        return self.demand.unserved_cost_kwh

    def settings(self, prefix: str = "") -> Iterator[Setting]:
        """Every setting, each with the default that holds in this scenario."""
        unset = Section.settings(default_scenario(self.defaults), prefix)
        for one, default in zip(super().settings(prefix), unset):
            is_choice = one.key[len(prefix) :] in DEFAULTS_KEYS
            yield one if is_choice else replace(one, default=default.value)


DEFAULTS_KEYS = ("finance.defaults", "finance.exchange_rate")
"""The settings that decide the defaults of the others."""


@lru_cache(maxsize=16)
def default_scenario(defaults: Defaults) -> Scenario:
    """The scenario in which nothing is set but the choice of defaults."""
    scenario = defaults.applied_to(Scenario())
    finance = replace(
        scenario.finance, defaults=defaults.name, exchange_rate=defaults.exchange_rate
    )
    return replace(scenario, finance=finance)
