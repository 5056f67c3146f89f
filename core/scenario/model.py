"""The scenario: all sections together."""

from __future__ import annotations

from dataclasses import dataclass, field

from .clustering import Clustering
from .declare import Section
from .demand import Demand
from .finance import Finance
from .grid import Grid
from .lv import Lv
from .supply import Battery, Diesel, Inverter, Minigrid, Pv, Solar, Standalone


@dataclass(frozen=True)
class Scenario(Section):
    """Every assumption of a plan. `Scenario()` holds the defaults."""

    finance: Finance = field(default_factory=Finance)
    demand: Demand = field(default_factory=Demand)
    clustering: Clustering = field(default_factory=Clustering)
    solar: Solar = field(default_factory=Solar)
    pv: Pv = field(default_factory=Pv)
    battery: Battery = field(default_factory=Battery)
    inverter: Inverter = field(default_factory=Inverter)
    diesel: Diesel = field(default_factory=Diesel)
    minigrid: Minigrid = field(default_factory=Minigrid)
    standalone: Standalone = field(default_factory=Standalone)
    lv: Lv = field(default_factory=Lv)
    grid: Grid = field(default_factory=Grid)
