"""A plan's totals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import NONE, BoolArray, combine
from ..plan.accounts import Accounts, accounts
from ..plan.model import Plan
from ..supply.option import Mode
from ..supply.systems import Systems
from .palette import MODE_TITLES
from .table import Column, Table

_WORDS = {"pv": "PV", "minigrid": "mini-grid", "standalone": "stand-alone"}


@dataclass(frozen=True)
class Totals:
    """The totals of some of a plan's supplies."""

    title: str
    consumers: int
    clusters: int
    systems: int
    energy_kwh_yr: float
    lv_km: float
    investment: float
    cost_yr: float
    generation: Systems
    """Summed into one entry."""
    components_yr: dict[str, float]

    @classmethod
    def of(cls, title: str, books: Accounts, rows: BoolArray) -> Totals:
        cost = books.cost
        return cls(
            title=title,
            consumers=int(books.consumers[rows].sum()),
            clusters=int((books.cluster[rows] != NONE).sum()),
            systems=int(books.installed[rows].sum()),
            energy_kwh_yr=float(books.energy_kwh_yr[rows].sum()),
            lv_km=float(books.lv_m[rows].sum()) / 1000,
            investment=float(cost.investment[rows].sum()),
            cost_yr=float(cost.cost_yr[rows].sum()),
            generation=combine(lambda values: values[rows].sum(), books.generation),
            components_yr=books.components_yr(rows),
        )

    @property
    def lcoe(self) -> float:
        return self.cost_yr / self.energy_kwh_yr if self.energy_kwh_yr else math.nan


def option_title(name: str) -> str:
    """Such as "Mini-grid, PV-diesel" for minigrid_pv_diesel."""
    first, *rest = (_WORDS.get(word, word) for word in name.removesuffix("_linked").split("_"))
    joint = ", " if first in _WORDS.values() else " "
    title = joint.join(filter(None, [first.capitalize(), "-".join(rest)]))
    return title + (", linked" if name.endswith("_linked") else "")


def by_mode(books: Accounts, rows: BoolArray | bool = True) -> list[Totals]:
    """A row for each mode, and a last for all."""
    parts = {MODE_TITLES[mode.name.lower()]: books.mode == mode for mode in Mode}
    parts["All"] = np.ones(len(books.mode), dtype=bool)
    return [Totals.of(title, books, part & rows) for title, part in parts.items()]


def by_option(books: Accounts, rows: BoolArray | bool = True) -> list[Totals]:
    """A row for each option that is used, and a last for all: Torres-Pérez et al., table 12."""
    rows = np.ones(len(books.mode), dtype=bool) & rows
    used = sorted(set(zip(books.mode[rows].tolist(), books.option[rows].tolist())))
    found = [
        Totals.of(option_title(name), books, rows & (books.option == name)) for _, name in used
    ]
    return [*found, Totals.of("All", books, rows)]


def summary_table(plan: Plan) -> Table:
    totals = by_option(accounts(plan))

    def each(name: str) -> np.typing.NDArray[np.generic]:
        return np.array([getattr(row, name) for row in totals])

    return Table(
        [
            Column("option", "Supply option", each("title")),
            Column("consumers", "Consumers", each("consumers")),
            Column("clusters", "Clusters", each("clusters")),
            Column("systems", "Systems", each("systems")),
            Column("kwh_yr", "Energy (kWh a year)", each("energy_kwh_yr")),
            Column("lv_km", "LV lines (km)", each("lv_km")),
            Column("invest", "Investment", each("investment")),
            Column("cost_yr", "Cost a year", each("cost_yr")),
            Column("lcoe", "Cost a kWh (LCOE)", each("lcoe")),
        ]
    )


def component_table(plan: Plan) -> Table:
    """The yearly cost of each component, with a column for each mode."""
    totals = by_mode(accounts(plan))
    names = [*(mode.name.lower() for mode in Mode), "all"]
    return Table(
        [Column("component", "Component", np.array(list(totals[0].components_yr)))]
        + [
            Column(name, row.title, np.array(list(row.components_yr.values())))
            for name, row in zip(names, totals)
        ]
    )


def summary_lines(plan: Plan) -> list[str]:
    """The totals as sentences for a log."""
    currency = plan.scenario.finance.currency
    return [
        f"{row.title}: {row.consumers:,} consumers, {row.cost_yr:,.0f} {currency} a year"
        + (f", {row.lcoe:.3f} a kWh." if row.energy_kwh_yr else ".")
        for row in by_mode(accounts(plan))
    ]
