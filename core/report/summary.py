"""A plan's totals."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import NONE, BoolArray, combine
from ..plan.accounts import Accounts, accounts
from ..plan.model import Plan
from ..supply.option import Mode
from ..supply.systems import Systems
from ..text.language import in_language, number, price, tr
from .palette import MODE_TITLES
from .table import Column, Table
from .vocabulary import option_words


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
    annuity: float = math.nan
    option: str = ""
    """The name of their supply option, where they have one."""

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
            annuity=books.annuity,
        )

    @property
    def words(self) -> str:
        """The title in the document's language."""
        return option_words(self.option) if self.option else tr(self.title)

    @property
    def lcoe(self) -> float:
        """All costs, the notional one too, over all that is wanted."""
        return _per(self.cost_yr, self.energy_kwh_yr)

    @property
    def investment_each(self) -> float:
        return _per(self.investment, self.consumers)

    @property
    def unserved_yr(self) -> float:
        """The notional cost of unserved energy."""
        return float(self.generation.unserved_yr)

    @property
    def cash_yr(self) -> float:
        return self.cost_yr - self.unserved_yr

    @property
    def served_kwh_yr(self) -> float:
        return self.energy_kwh_yr - float(self.generation.unserved_kwh_yr)

    @property
    def served_pct(self) -> float:
        return 100 * _per(self.served_kwh_yr, self.energy_kwh_yr)

    @property
    def cash_kwh(self) -> float:
        """What is paid for each kWh that is served."""
        return _per(self.cash_yr, self.served_kwh_yr)

    @property
    def net_present_cost(self) -> float:
        """Of the cash, over the horizon."""
        return self.cash_yr * self.annuity


def _per(amount: float, count: float) -> float:
    return amount / count if count > 0 else math.nan


def option_title(name: str) -> str:
    """Such as "Mini-grid, PV-diesel" for minigrid_pv_diesel, in English."""
    with in_language("en"):
        return option_words(name)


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
        replace(Totals.of(option_title(name), books, rows & (books.option == name)), option=name)
        for _, name in used
    ]
    return [*found, Totals.of("All", books, rows)]


def headline_figures(whole: Totals, currency: str) -> list[tuple[str, str]]:
    """The five figures to quote, each with its meaning, in the document's language."""
    return [
        (_rounded(whole.consumers), tr("consumers")),
        (_rounded(whole.investment), tr("{currency} to invest", currency=currency)),
        (_rounded(whole.investment_each), tr("{currency} a connection", currency=currency)),
        (_rounded(whole.cash_kwh, 3), tr("{currency} of cash a kWh served", currency=currency)),
        (_rounded(whole.net_present_cost), tr("{currency} of net present cost", currency=currency)),
    ]


def _rounded(amount: float, decimals: int = 0) -> str:
    """Short enough for a fifth of a page in any currency."""
    words = (
        (1e12, tr("{amount} trillion")),
        (1e9, tr("{amount} billion")),
        (1e6, tr("{amount} million")),
    )
    for size, text in words:
        if amount >= size:
            return text.format(amount=number(amount / size, 2 if amount < 10 * size else 1))
    return price(amount, decimals)


def summary_table(plan: Plan) -> Table:
    totals = by_option(accounts(plan))

    def each(name: str) -> np.typing.NDArray[np.generic]:
        return np.array([getattr(row, name) for row in totals])

    return Table(
        [
            Column("option", "Supply option", each("title")),
            Column("consumers", "Consumers", each("consumers")),
            Column("invest", "Investment", each("investment")),
            Column("invest_con", "Investment a connection", each("investment_each")),
            Column("cash_kwh", "Cash cost a kWh served", each("cash_kwh")),
            Column("npc", "Net present cost, in cash", each("net_present_cost")),
            Column("served_pct", "Demand served (%)", each("served_pct")),
            Column("cash_yr", "Cash cost a year", each("cash_yr")),
            Column("unmet_yr", "Notional cost of unserved energy, a year", each("unserved_yr")),
            Column("clusters", "Clusters with a network", each("clusters")),
            Column("systems", "Systems", each("systems")),
            Column("kwh_yr", "Energy (kWh a year)", each("energy_kwh_yr")),
            Column("lv_km", "LV lines (km)", each("lv_km")),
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
            Column(name, row.title, np.array(list(row.components_yr.values())), "¤")
            for name, row in zip(names, totals)
        ]
    )


def summary_lines(plan: Plan) -> list[str]:
    """The totals as sentences for a log."""
    finance, modes = plan.scenario.finance, by_mode(accounts(plan))
    currency, whole = finance.currency, modes[-1]
    if not whole.consumers:
        return existing_lines(plan)
    lines = [
        f"Investment: {whole.investment:,.0f} {currency}, or {whole.investment_each:,.0f} a "
        "connection."
    ]
    if whole.served_kwh_yr > 0:
        lines.append(f"Cash cost: {whole.cash_kwh:,.3f} {currency} a kWh served.")
    lines.append(
        f"Net present cost: {whole.net_present_cost:,.0f} {currency} over {finance.years} years."
    )
    if whole.energy_kwh_yr:
        lines.append(f"Demand served: {whole.served_pct:.1f}%.")
    lines += [
        f"{row.title}: {row.consumers:,} consumers, {row.cash_yr:,.0f} {currency} a year in cash"
        + (f", {row.cash_kwh:,.3f} a kWh served." if row.served_kwh_yr > 0 else ".")
        for row in modes
    ]
    lines.append(
        f"Unserved energy: a notional {whole.unserved_yr:,.0f} {currency} a year, which steers the "
        f"choice but is not paid. With it the total is {whole.cost_yr:,.0f} a year."
    )
    return lines + existing_lines(plan)


def existing_lines(plan: Plan) -> list[str]:
    """Who has power already, and what existing transformers take on; nothing where none do."""
    lines, powered, is_fed = [], int(plan.has_power.sum()), plan.is_densified
    if powered:
        lines.append(
            f"{powered:,} of {len(plan.has_power):,} consumers have power already. They cost "
            "nothing, and no other figure counts them."
        )
    if plan.feeds is not None and is_fed.any():
        count, feeds = int(plan.networks.consumers[is_fed].sum()), plan.feeds
        lines.append(
            f"Densification: {count:,} consumers on {len(np.unique(feeds.transformer[is_fed])):,} "
            f"existing transformers, of which {(feeds.ratings.upgrade != NONE).sum():,} are "
            f"upgraded, at {plan.cluster_cost.investment[is_fed].sum() / count:,.0f} "
            f"{plan.scenario.finance.currency} a connection."
        )
    return lines
