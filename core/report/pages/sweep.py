"""How the mix and the cost move from case to case."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import IntArray
from ...plan.accounts import accounts
from ...plan.assumptions import Assumption, in_words
from ...plan.model import Plan
from ...plan.sweep import Case, Outcome
from ...supply.option import Mode
from ...text.language import tr, with_marks
from ..field_check import field_checks
from ..palette import MODE_COLOURS, MODE_TITLES
from ..plots.figures import inline_svg, new_plot, plain
from ..summary import Totals, by_mode
from ..table import Column, Table
from ..tables.clusters import cluster_ids
from ..tables.options import MODE_NAMES
from ..tables.plan import cluster_table
from .rendering import render
from .tornado import Effect, tornado_chart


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
    ranked: Sequence[Assumption] = ()
    """Assumptions whose own cases are among the `cases`."""
    ranking_only: Sequence[Case] = ()
    """The cases that were planned for the ranking alone."""

    @classmethod
    def of(
        cls,
        outcomes: Iterable[Outcome],
        names: Mapping[str, str],
        ranked: Sequence[Assumption] = (),
        ranking_only: Sequence[Case] = (),
    ) -> Sweep:
        """Keeps only the totals of all plans but the first. `names` words the cases' keys."""
        first: list[Plan] = []
        cases, titles, totals, modes = [], [], [], []
        for outcome in outcomes:
            first = first or [outcome.plan]
            counts = [
                first[0].networks.total(1.0 * (outcome.plan.consumer_mode == m)) for m in Mode
            ]
            cases.append(outcome.case)
            words = (f"{names[key]} {value:.10g}" for key, value in outcome.case.items())
            titles.append(outcome.title or ", ".join(words))
            totals.append(by_mode(accounts(outcome.plan)))
            modes.append(np.argmax(counts, axis=0))
        return cls(
            first[0],
            cases,
            ["As given", *titles[1:]],
            totals,
            np.array(modes),
            ranked,
            ranking_only,
        )

    @property
    def changed(self) -> np.typing.NDArray[np.bool_]:
        return np.asarray(self.mode != self.mode[0])

    @property
    def effects(self) -> list[Effect]:
        """Those of the `ranked` assumptions, the largest first."""
        found = []
        for one in self.ranked:
            ends = [self.cases.index(case) for case in one.cases]
            given, at_low, at_high = (self.totals[at][-1] for at in (0, *ends))
            changed = int(self.changed[ends].any(axis=0).sum())
            found.append(Effect(one, given, at_low, at_high, changed))
        return sorted(found, key=lambda one: -one.swing_yr)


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
            Column("cash_yr", "Cash cost a year", np.array([row.cash_yr for row in whole])),
            Column("cash_kwh", "Cash cost a kWh served", np.array([row.cash_kwh for row in whole])),
            Column("npc", "Net present cost", np.array([row.net_present_cost for row in whole])),
            Column("served_pct", "Demand served (%)", np.array([row.served_pct for row in whole])),
        ]
    )


def swept_cluster_table(sweep: Sweep) -> Table:
    changes = Column("changes", "Cases in which its supply changes", sweep.changed.sum(axis=0))
    robust = Column("robust", "Same supply in every case (1)", changes.values == 0)
    return cluster_table(sweep.base).with_columns(changes, robust)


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
    """The cases that only rank an assumption stand in the ranking, and not among the others."""
    listed = [at for at, case in enumerate(sweep.cases) if case not in sweep.ranking_only]
    scenario, finance = sweep.base.scenario, sweep.base.scenario.finance
    effects = [replace(one, assumption=in_words(one.assumption, scenario)) for one in sweep.effects]
    charts = _case_charts(sweep, listed) if len(listed) > 1 else {}
    if effects:
        charts["tornado"] = tornado_chart(effects)
    return render(
        "sweep.html",
        sweep=sweep,
        cases={at: _case_words(sweep, at) for at in listed},
        listed=listed,
        changed=[(np.flatnonzero(row) + 1).tolist() for row in sweep.changed],
        effects=effects,
        robust=_robust_clusters(sweep),
        checks=field_checks(sweep.totals[0], finance),
        currency=finance.currency,
        charts={name: inline_svg(figure) for name, figure in charts.items()},
    )


def _case_words(sweep: Sweep, at: int) -> str:
    """A case's title in the document's language. One from a file keeps the file's name."""
    if not sweep.cases[at]:
        return sweep.titles[at] if at else tr("As given")
    parts = (one.rpartition(" ") for one in sweep.titles[at].split(", "))
    return ", ".join(f"{tr(name)} {with_marks(value)}" for name, _, value in parts)


def _case_charts(sweep: Sweep, listed: list[int]) -> dict[str, Any]:
    table, size_in = case_table(sweep), (7.5, 1.2 + 0.26 * len(listed))
    rows, left = -np.arange(len(listed)), np.zeros(len(listed))
    mix, cost = (
        new_plot(tr("Consumers"), "", size_in),
        new_plot(tr("Cash cost a year"), "", size_in),
    )
    for name, title in MODE_TITLES.items():
        mix.barh(rows, table[name][listed], left=left, color=MODE_COLOURS[name], label=tr(title))
        left = left + table[name][listed]
    mix.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=3, frameon=False)
    cost.barh(rows, table["cash_yr"][listed], color="#777777")
    cost.axvline(table["cash_yr"][0], color="k", lw=0.8)
    for axes in (mix, cost):
        axes.set_yticks(rows, [plain(_case_words(sweep, at)) for at in listed])
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.locator_params("x", nbins=4)
    return {"mix": mix.figure, "cost": cost.figure}


def _robust_clusters(sweep: Sweep) -> list[dict[str, Any]]:
    """For each supply as given, its clusters and those of them that keep it in every case."""
    is_robust, found = ~sweep.changed.any(axis=0), []
    for mode, title in zip(Mode, MODE_TITLES.values()):
        given = sweep.mode[0] == mode
        found.append(
            {
                "title": title,
                "clusters": int(given.sum()),
                "ids": (np.flatnonzero(given & is_robust) + 1).tolist(),
                "consumers": int(sweep.base.networks.consumers[given & is_robust].sum()),
            }
        )
    return found
