"""How the mix and the cost move from case to case."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import IntArray
from ..plan.accounts import accounts
from ..plan.model import Plan
from ..plan.sweep import Case, Outcome
from ..supply.option import Mode
from .cluster_tables import cluster_ids
from .option_tables import MODE_NAMES
from .pages import render
from .palette import MODE_COLOURS, MODE_TITLES
from .plan_tables import cluster_table
from .plots import inline_svg, new_plot
from .summary import Totals, by_mode
from .table import Column, Table


@dataclass(frozen=True)
class Sweep:
    """The first case is the scenario as it is. Clusters are those of its plan."""

    base: Plan
    cases: list[Case]
    titles: list[str]
    totals: list[list[Totals]]
    """For each case, by mode and then of all."""
    mode: IntArray
    """In shape (cases, clusters): the supply that most of the cluster's consumers get."""

    @classmethod
    def of(cls, outcomes: Iterable[Outcome], names: Mapping[str, str]) -> Sweep:
        """Keeps only the totals of all plans but the first. `names` words the cases' keys."""
        first: list[Plan] = []
        cases, totals, modes = [], [], []
        for outcome in outcomes:
            first = first or [outcome.plan]
            counts = [
                first[0].networks.total(1.0 * (outcome.plan.consumer_mode == m)) for m in Mode
            ]
            cases.append(outcome.case)
            totals.append(by_mode(accounts(outcome.plan)))
            modes.append(np.argmax(counts, axis=0))
        titles = [", ".join(f"{names[key]} {case[key]:g}" for key in case) for case in cases]
        return cls(first[0], cases, ["As given", *titles[1:]], totals, np.array(modes))

    @property
    def changed(self) -> np.typing.NDArray[np.bool_]:
        return np.asarray(self.mode != self.mode[0])


def case_table(sweep: Sweep) -> Table:
    whole = [totals[-1] for totals in sweep.totals]
    consumers = np.array([[row.consumers for row in totals] for totals in sweep.totals])
    return Table(
        [
            Column("case_id", "Case", np.arange(len(whole))),
            Column("title", "What differs", np.array(sweep.titles)),
            *(
                Column(name, title, consumers[:, at])
                for at, (name, title) in enumerate(MODE_TITLES.items())
            ),
            Column("invest", "Investment", np.array([row.investment for row in whole])),
            Column("cost_yr", "Cost a year", np.array([row.cost_yr for row in whole])),
            Column("lcoe", "Cost a kWh (LCOE)", np.array([row.lcoe for row in whole])),
            Column("changed", "Clusters that change supply", sweep.changed.sum(axis=1)),
        ]
    )


def swept_cluster_table(sweep: Sweep) -> Table:
    changes = Column("changes", "Cases in which its supply changes", sweep.changed.sum(axis=0))
    return cluster_table(sweep.base).with_columns(changes)


def change_table(sweep: Sweep) -> Table:
    case, cluster = np.nonzero(sweep.changed)
    return Table(
        [
            Column("case_id", "Case", case),
            cluster_ids(cluster),
            Column("base_mode", "Supply as given", MODE_NAMES[sweep.mode[0, cluster]]),
            Column("mode", "Supply", MODE_NAMES[sweep.mode[case, cluster]]),
        ]
    )


def sweep_report(sweep: Sweep) -> str:
    table, size_in = case_table(sweep), (7.5, 1.2 + 0.26 * len(sweep.cases))
    rows, left = -table["case_id"], np.zeros(len(table))
    mix, cost = new_plot("Consumers", "", size_in), new_plot("Cost a year", "", size_in)
    for name, title in MODE_TITLES.items():
        mix.barh(rows, table[name], left=left, color=MODE_COLOURS[name], label=title)
        left = left + table[name]
    mix.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=3, frameon=False)
    cost.barh(rows, table["cost_yr"], color="#777777")
    cost.axvline(table["cost_yr"][0], color="k", lw=0.8)
    for axes in (mix, cost):
        axes.set_yticks(rows, sweep.titles)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.locator_params("x", nbins=5)
    return render(
        "sweep.html",
        sweep=sweep,
        changed=[(np.flatnonzero(row) + 1).tolist() for row in sweep.changed],
        currency=sweep.base.scenario.finance.currency,
        mix=inline_svg(mix.figure),
        cost=inline_svg(cost.figure),
    )
