"""Settings of sun, wind and rivers."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import GISELE, Section, setting


@dataclass(frozen=True)
class Solar(Section):
    """The modelled sun, used where no PV file is given."""

    irradiation_kwh_m2_yr: float = setting(
        2000.0, "kWh/m²/yr", "Global irradiation on level ground", low=500, high=3000
    )
    performance_ratio_pct: float = setting(
        80.0,
        "%",
        "Output of an array as a share of its rating, after heat, dust and wiring",
        low=10,
        high=100,
    )
    seed: int = setting(1, "", "Seed of the cloudy spells", high=2**32 - 1)


@dataclass(frozen=True)
class Wind(Section):
    """How wind speed becomes power."""

    hub_height_m: float = setting(30.0, "m", "Height of the turbine's hub", low=1, high=300)


@dataclass(frozen=True)
class Rivers(Section):
    """How river flow becomes power."""

    efficiency_pct: float = setting(80.0, "%", "Efficiency of a plant", GISELE, low=1, high=100)
