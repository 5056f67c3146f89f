"""Settings of what customers pay and how projects are funded. They change no plan."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import REQUIRED, Section, SettingError, setting
from .demand import class_key

_OFF = "None until you set it"


@dataclass(frozen=True)
class ClassTariff(Section):
    """What one class of consumer pays."""

    name: str = setting(REQUIRED, "", "A class")
    price_pct: float = setting(
        100.0, "%", "Its price a kWh, as a share of the tariff", _OFF, high=10000
    )
    price_kwh: float = setting(
        0.0, "¤/kWh", "Its own price, whatever the tariff; 0 takes price_pct", _OFF
    )
    monthly_charge: float = setting(
        0.0, "¤/month", "Its own fixed charge; 0 takes that of the others", _OFF
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.price_kwh and self.price_pct != 100:
            raise SettingError("price_pct", "is given beside price_kwh; keep one.")


@dataclass(frozen=True)
class Tariff(Section):
    """What customers pay, and how soon they connect. Only cash flows use these."""

    price_kwh: float = setting(
        0.0, "¤/kWh", "Tariff; with 0, each project charges its break-even tariff", _OFF
    )
    free_energy: bool = setting(False, "", "A tariff of 0 means that energy is free", _OFF)
    grid_price_kwh: float = setting(
        0.0, "¤/kWh", "Tariff on the grid; 0 takes that of the other supplies", _OFF
    )
    classes: tuple[ClassTariff, ...] = setting(
        (), "", "The classes that pay another price or charge", _OFF
    )
    monthly_charge: float = setting(0.0, "¤/month", "Fixed charge of a customer", _OFF)
    connection_fee: float = setting(0.0, "¤", "What a customer pays once, to be connected", _OFF)
    collection_pct: float = setting(
        100.0, "%", "Share of the bills that is paid", "All, until you set it", low=1, high=100
    )
    first_connected_pct: float = setting(
        100.0,
        "%",
        "Share of a network's consumers who are customers in its first year",
        "All, until you set it",
        high=100,
    )
    ramp_years: int = setting(3, "yr", "Further years until the rest are", low=1, high=100)

    def __post_init__(self) -> None:
        super().__post_init__()
        keys = [class_key(one.name) for one in self.classes]
        if len(set(keys)) < len(keys):
            raise SettingError("classes", "has a class twice; keep one.")

    @property
    def is_break_even(self) -> bool:
        """Whether no tariff is set, so that each project charges what covers its costs."""
        return not (self.price_kwh or self.free_energy)


@dataclass(frozen=True)
class Funding(Section):
    """Grants and loans. Only cash flows use these."""

    grant_pct: float = setting(0.0, "%", "Grant, as a share of the investment", _OFF, high=100)
    grant_connection: float = setting(0.0, "¤", "Further grant for each connection", _OFF)
    debt_pct: float = setting(
        0.0, "%", "Loan, as a share of the investment that grants leave", _OFF, high=100
    )
    interest_pct: float = setting(8.0, "%/yr", "Real interest on the loan", high=100)
    loan_years: int = setting(10, "yr", "Term of the loan, at most the horizon", low=1, high=100)
    grace_years: int = setting(0, "yr", "Its first years, in which only interest is paid", high=99)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.grace_years >= self.loan_years:
            raise SettingError(
                "grace_years",
                f"is {self.grace_years}; give less than the {self.loan_years} of loan_years.",
            )
