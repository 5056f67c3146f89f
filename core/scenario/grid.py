"""Settings of grid supply."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import CECCATO, ONSSET, REQUIRED, Section, SettingError, setting

_CONDUCTORS = "Electrical data: pandapower's 20 kV overhead line types. Prices: our own assumption"


@dataclass(frozen=True)
class MvConductor(Section):
    """A three-phase MV line on offer."""

    name: str = setting(REQUIRED, "", "Name in the results")
    r_ohm_km: float = setting(REQUIRED, "Ω/km", "Resistance of a phase", low=1e-4, high=100)
    x_ohm_km: float = setting(REQUIRED, "Ω/km", "Reactance of a phase", high=100)
    ampacity_a: float = setting(REQUIRED, "A", "Rated current", low=1, high=1e5)
    price_pct: float = setting(
        REQUIRED, "%", "Installed price, as a share of grid.line_cost_km", low=1, high=1e4
    )


@dataclass(frozen=True)
class Grid(Section):
    """Supply from the grid, over new medium-voltage lines."""

    energy_cost_kwh: float = setting(0.08, "¤/kWh", "Cost of energy at the transformer", CECCATO)
    reliability_pct: float = setting(95.0, "%", "Share of demand that the grid serves", high=100)
    line_cost_km: float = setting(25000.0, "¤/km", "Installed price of MV line", CECCATO)
    om_pct: float = setting(2.0, "%/yr", "Upkeep of lines and transformers", high=100)
    life_yr: float = setting(40.0, "yr", "Life of lines and transformers", CECCATO, low=1, high=100)
    power_factor: float = setting(0.9, "", "Power factor of the load on MV lines", low=0.1, high=1)
    connection_cost: float = setting(125.0, "¤", "Meter and connection of a consumer", ONSSET)
    electrical_limits: bool = setting(
        True, "", "Size MV conductors, count their losses and keep drop and loading within limits"
    )
    voltage_kv: float = setting(33.0, "kV", "Nominal MV voltage, line to line", low=1, high=150)
    max_drop_pct: float = setting(
        5.0, "%", "Largest voltage drop along new MV lines", low=0.1, high=20
    )
    max_loading_pct: float = setting(
        100.0, "%", "Largest current, as a share of a conductor's rating", low=1, high=200
    )
    conductors: tuple[MvConductor, ...] = setting(
        (
            MvConductor("ACSR 48/8", 0.5939, 0.372, 210.0, 100.0),
            MvConductor("ACSR 94/15", 0.306, 0.35, 350.0, 120.0),
            MvConductor("ACSR 149/24", 0.194, 0.337, 470.0, 145.0),
            MvConductor("ACSR 243/39", 0.1188, 0.32, 645.0, 185.0),
        ),
        "",
        "The catalogue of MV lines",
        _CONDUCTORS,
    )
    max_circuits: int = setting(
        4, "", "Most circuits side by side on one route, each at its full price", low=1, high=12
    )
    substation_cost: float = setting(
        0.0, "¤", "Connecting to an existing substation that has no cost of its own"
    )
    new_substation_cost: float = setting(
        1e6, "¤", "Building a new substation that has no cost of its own"
    )
    connect_within_km: float = setting(
        0.0, "km", "Connect every place this near the existing grid, whatever it costs; 0 for none"
    )
    max_extension_km: float = setting(
        0.0, "km", "Longest run of new line from the grid to any place; 0 for no limit"
    )
    local_search: bool = setting(
        True, "", "Improve on the best subtree with Steiner points, rerouting and local search"
    )
    milp_time_s: float = setting(60.0, "s", "Time limit of the MILP selection", low=1, high=86400)
    milp_gap_pct: float = setting(
        0.1, "%", "The MILP stops this near its bound on lines and savings forgone", high=100
    )
    milp_max_places: int = setting(
        300, "", "Most places that the MILP selection accepts", low=1, high=5000
    )
    link_minigrids: bool = setting(
        True, "", "In a plan, link neighbouring mini-grids to one site where that is cheaper"
    )
    link_terminal_cost: float = setting(
        9000.0,
        "¤",
        "Transformer and switchgear that join a mini-grid to an MV link",
        f"{ONSSET}: a 75 kVA transformer",
    )
    yearly_budgets: tuple[float, ...] = setting(
        (), "¤", "Investment in years 1, 2 and so on; the last repeats. Empty gives only an order"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        names = {conductor.name for conductor in self.conductors}
        if not names or len(names) < len(self.conductors):
            raise SettingError("conductors", "needs one or more rows, each with its own name.")
        if self.yearly_budgets and not self.yearly_budgets[-1]:
            raise SettingError("yearly_budgets", "ends in 0; the last repeats, so give more.")
