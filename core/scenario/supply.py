"""Settings of generation."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import GISELE, ONSSET, Section, setting


@dataclass(frozen=True)
class Pv(Section):
    """Photovoltaic arrays."""

    cost_kw: float = setting(1400.0, "¤/kWp", "Installed price", ONSSET)
    om_kw_yr: float = setting(10.0, "¤/kWp/yr", "Upkeep", GISELE)
    life_yr: float = setting(20.0, "yr", "Life", GISELE, low=1, high=100)


@dataclass(frozen=True)
class Battery(Section):
    """Batteries."""

    cost_kwh: float = setting(300.0, "¤/kWh", "Installed price", ONSSET)
    om_pct: float = setting(2.0, "%/yr", "Upkeep, as a share of the price", high=100)
    life_yr: float = setting(
        15.0, "yr", "Life, if cycling does not end it first", GISELE, low=1, high=100
    )
    life_cycles: float = setting(3000.0, "", "Life in full cycles", GISELE, low=1)
    depth_pct: float = setting(90.0, "%", "Usable share of the capacity", GISELE, low=1, high=100)
    round_trip_pct: float = setting(
        85.0, "%", "Round-trip efficiency, inverter included", low=1, high=100
    )


@dataclass(frozen=True)
class Inverter(Section):
    """Inverters, rated for the peak load."""

    cost_kw: float = setting(300.0, "¤/kW", "Installed price", GISELE)
    life_yr: float = setting(10.0, "yr", "Life", low=1, high=100)


@dataclass(frozen=True)
class Diesel(Section):
    """Diesel gensets."""

    cost_kw: float = setting(500.0, "¤/kW", "Installed price", ONSSET)
    smallest_kw: float = setting(5.0, "kW", "The smallest genset on offer")
    om_kw_h: float = setting(0.03, "¤/kW/h", "Upkeep for each rated kW and running hour")
    life_yr: float = setting(20.0, "yr", "Life, if running does not end it first", low=1, high=100)
    life_h: float = setting(15000.0, "h", "Life in running hours", GISELE, low=1)
    min_load_pct: float = setting(30.0, "%", "Lowest load while running", GISELE, high=100)
    fuel_cost_l: float = setting(1.43, "¤/l", "Fuel price, delivered", ONSSET)
    fuel_idle_l_kw_h: float = setting(
        0.08145, "l/kW/h", "Fuel for each rated kW and running hour", ONSSET
    )
    fuel_l_kwh: float = setting(0.246, "l/kWh", "Fuel for each kWh made", ONSSET)


@dataclass(frozen=True)
class Minigrid(Section):
    """What a mini-grid costs beside its generation and lines."""

    site_cost: float = setting(5000.0, "¤", "Land, housing and controls")
    site_life_yr: float = setting(30.0, "yr", "Life of the site", low=1, high=100)
    management_yr: float = setting(500.0, "¤/yr", "Running one site")
    connection_cost: float = setting(100.0, "¤", "Meter and connection of a consumer", ONSSET)


@dataclass(frozen=True)
class Standalone(Section):
    """Stand-alone systems, each for one consumer."""

    markup_pct: float = setting(
        75.0,
        "%",
        "Added to equipment prices",
        "Our own assumption, which brings a 200 W system near OnSSET 2's 4,470 a kW",
        high=1000,
    )
    service_yr: float = setting(60.0, "¤/yr", "Service visits to one system")
