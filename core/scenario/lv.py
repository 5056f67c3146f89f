"""Settings of low-voltage networks."""

from __future__ import annotations

from dataclasses import dataclass, field

from .declare import CILLER, OFFGRIDPLANNER, ONSSET, REQUIRED, Section, SettingError, setting
from .estimator import Estimation

SITINGS = ("best", "centre")


@dataclass(frozen=True)
class Conductor(Section):
    """A kind of line. A single-phase one is given as its three-phase equivalent."""

    name: str = setting(REQUIRED, "", "Name")
    r_ohm_km: float = setting(REQUIRED, "Ω/km", "Resistance of a phase", low=1e-4, high=1000)
    x_ohm_km: float = setting(REQUIRED, "Ω/km", "Reactance of a phase", high=1000)
    ampacity_a: float = setting(REQUIRED, "A", "Rated current", low=0.1, high=1e5)
    cost_km: float = setting(REQUIRED, "¤/km", "Installed price", low=0.001)


@dataclass(frozen=True)
class Transformer(Section):
    """A size of MV/LV transformer."""

    kva: float = setting(REQUIRED, "kVA", "Rating", low=0.1)
    cost: float = setting(REQUIRED, "¤", "Installed price")


_CONDUCTORS = (
    Conductor("Mole_s", 20.37, 1.58, 22, 1173),
    Conductor("Gopher_s", 8.41, 1.41, 38.33, 2019),
    Conductor("Weasel_s", 6.99, 1.38, 43, 2250),
    Conductor("Ferret_s", 5.21, 1.32, 51.67, 2687),
    Conductor("Weasel", 1.16, 0.23, 129, 6407),
    Conductor("Ferret", 0.87, 0.22, 155, 7595),
    Conductor("Rabbit", 0.7, 0.21, 178, 8544),
    Conductor("Horse", 0.5, 0.19, 225, 10500),
    Conductor("Dog", 0.35, 0.19, 271, 12285),
    Conductor("Dingo", 0.23, 0.18, 346, 14763),
    Conductor("Lynx", 0.2, 0.17, 384, 15872),
    Conductor("Jaguar", 0.18, 0.17, 411, 16577),
    Conductor("Panther", 0.17, 0.17, 420, 16800),
    Conductor("Zebra", 0.09, 0.15, 636, 24380),
)
_TRANSFORMERS = tuple(
    Transformer(kva, round(9000 * (kva / 75) ** 0.6, -2))
    for kva in (10, 25, 50, 75, 100, 160, 250, 400, 630)
)


@dataclass(frozen=True)
class Lv(Section):
    """Low-voltage lines, their poles and their transformers."""

    voltage_v: float = setting(400.0, "V", "Nominal voltage between phases", low=10, high=1000)
    max_drop_pct: float = setting(
        10.0, "%", "Largest voltage drop from the source", low=0.1, high=30
    )
    power_factor: float = setting(0.9, "", "Power factor of the load", low=0.1, high=1)
    max_reach_m: float = setting(0.0, "m", "Longest path from a source; 0 sets no limit")
    conductors: tuple[Conductor, ...] = setting(
        _CONDUCTORS, "", "The lines on offer", f"{CILLER}, table 4"
    )
    upkeep_km_yr: float = setting(2.8, "¤/km/yr", "Preventive maintenance of lines", CILLER)
    failures_km_yr: float = setting(0.133, "1/km/yr", "Failure rate of lines", CILLER)
    repair_cost: float = setting(427.0, "¤", "Cost of mending one failure", CILLER)
    loss_cost_kwh: float = setting(0.3, "¤/kWh", "Value of losses when conductors are chosen")
    life_yr: float = setting(30.0, "yr", "Life of all parts of an LV network", low=1, high=100)
    om_pct: float = setting(2.0, "%/yr", "Upkeep of transformers and connections", high=100)
    transformers: tuple[Transformer, ...] = setting(
        _TRANSFORMERS,
        "",
        "The transformers on offer; the largest limits a network's load",
        f"{ONSSET}: 9,000 for 75 kVA; scaling by the power 0.6 is our own assumption",
    )
    siting: str = setting(
        "best",
        "",
        "Where a source goes: the best place on the lines, or the demand-weighted centre",
        choices=SITINGS,
    )
    split_to_save: bool = setting(
        False, "", "Split a group that one source could serve, where several cost less"
    )
    feed_cost: float = setting(
        10000.0, "¤", "Allowance for supplying one more source; it steers splits and is not billed"
    )
    poles: bool = setting(True, "", "Place poles and service drops")
    max_span_m: float = setting(50.0, "m", "Longest span between poles", OFFGRIDPLANNER, low=5)
    service_drop_m: float = setting(20.0, "m", "Longest service drop", OFFGRIDPLANNER, high=200)
    pole_connections: int = setting(
        5, "", "Most service drops from one pole", OFFGRIDPLANNER, low=1, high=1000
    )
    pole_cost: float = setting(40.0, "¤", "Installed price of a pole")
    poles_in_price_km: float = setting(
        800.0,
        "¤/km",
        "The part of each conductor's price that pays for poles; taken off where poles are placed",
    )
    road_discount_pct: float = setting(
        40.0, "%", "How much shorter a line along a road counts when routes are chosen", high=95
    )
    estimator: Estimation = field(default_factory=Estimation)

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("conductors", "transformers"):
            if not getattr(self, key):
                raise SettingError(key, "is empty; give at least one row.")
        if len({one.name for one in self.conductors}) < len(self.conductors):
            raise SettingError("conductors", "holds a name twice; give each row its own.")
        cheapest = min(self.conductors, key=lambda one: one.cost_km)
        if self.poles and cheapest.cost_km <= self.poles_in_price_km:
            raise SettingError(
                "poles_in_price_km",
                f"is not below the whole price of conductor '{cheapest.name}'; lower it, to 0 if "
                "the conductors' prices leave out poles.",
            )
