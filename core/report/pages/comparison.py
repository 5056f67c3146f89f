"""The comparison of clustering variants, as a table and a page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import FloatArray, IntArray
from ...clustering.comparison import Trial, sum_of_ranks
from ...clustering.significance import FEWEST_RUNS, rank_correlation, significance
from ...clustering.variants import VARIANTS, Explorer
from ...text.language import noted, tr
from ..plots.figures import inline_svg, new_plot
from ..table import Column, Table
from .rendering import render

_STATISTICS = {"max": "Most", "mean": "Mean", "min": "Least"}
_MEASURES = {
    "valid": noted("Valid clusters"),
    "cost_yr": noted("Total cost a year"),
    "time_s": noted("Time with costing (s)"),
}


def comparison_table(trials: Sequence[Trial], power_w: FloatArray) -> Table:
    """One row a variant, as in the paper's tables 4, 5 and 10. Statistics are of valid clusters."""
    variants = [VARIANTS[trial.limits.variant] for trial in trials]
    limits, valid = [trial.limits for trial in trials], [trial.clusters for trial in trials]
    eps_m: FloatArray = np.ma.masked_array(
        [one.eps_m for one in limits], [one.explorer is not Explorer.DBSCAN for one in variants]
    )
    groups: IntArray = np.ma.masked_array(
        [one.groups for one in limits], [not one.needs_groups for one in variants]
    )
    score = sum_of_ranks(trials)
    columns = [
        ("variant", "Variant", [one.variant for one in limits]),
        ("method", "Method", [one.title for one in variants]),
        ("eps_m", "Eps (m)", eps_m),
        ("groups", "NC given", groups),
        ("clusters", "Clusters, valid or not", [trial.found for trial in trials]),
        ("clustered", "Consumers in any cluster", [trial.found_consumers for trial in trials]),
        ("valid", "Valid clusters", [len(one) for one in valid]),
        ("consumers", "Consumers in valid clusters", [one.consumers.sum() for one in valid]),
        ("lv_m", "LV lines (m)", [one.lv_m.sum() for one in valid]),
        ("cost_yr", "Total cost a year", [trial.cost_yr for trial in trials]),
        ("cluster_s", "Clustering time (s)", [trial.clustering_s for trial in trials]),
        ("time_s", "Time with costing (s)", [trial.time_s for trial in trials]),
        ("rank_sum", "Sum of ranks", score),
        ("rank", "Place by sum of ranks", 1 + (score < score[:, None]).sum(axis=1)),
    ]
    for name, label, samples in (
        ("size", "consumers in a cluster", [one.consumers for one in valid]),
        ("reach", "MaxLongC (m)", [one.reach_m for one in valid]),
        ("power", "power of a cluster (W)", [one.total(power_w) for one in valid]),
        ("lv", "LV lines of a cluster (m)", [one.lv_m for one in valid]),
    ):
        for statistic, word in _STATISTICS.items():
            values = [float(getattr(one, statistic)()) if len(one) else np.nan for one in samples]
            columns.append((f"{name}_{statistic}", f"{word} {label}", values))
    return Table([Column(name, label, np.asanyarray(values)) for name, label, values in columns])


def run_table(runs: Sequence[Sequence[Trial]]) -> Table:
    """One row a run and variant, with the three measures that the paper tests."""
    trials = [trial for run in runs for trial in run]
    values = (
        [len(trial.clusters) for trial in trials],
        [trial.cost_yr for trial in trials],
        [trial.time_s for trial in trials],
    )
    return Table(
        [
            Column("run", "Run", np.repeat(np.arange(len(runs)) + 1, len(runs[0]))),
            Column("variant", "Variant", np.array([trial.limits.variant for trial in trials])),
            *(Column(*measure, np.array(one)) for measure, one in zip(_MEASURES.items(), values)),
        ]
    )


def significance_table(runs: Sequence[Sequence[Trial]]) -> Table:
    """The paper's tables 6 to 9: a row for each measure and each variant but the first.

    It is empty with too few runs, or with one variant.
    """
    table, names = run_table(runs), [trial.limits.variant for trial in runs[0]]
    rows: list[tuple[object, ...]] = []
    for measure in _MEASURES if len(runs) >= FEWEST_RUNS and len(names) > 1 else ():
        # Rounded, so that the last digits of equal plans' sums are no difference.
        values = np.round(table[measure].astype(float), 2 if measure == "cost_yr" else 6)
        found = significance(values.reshape(len(runs), -1))
        for name, gap, margin, p_value in zip(
            names[1:], found.difference, found.margin, found.p_value
        ):
            pair = (measure, names[0], name, gap, gap - margin, gap + margin)
            tests = (found.normality_p, found.friedman_p, found.test, p_value, found.level)
            rows.append((*pair, *tests, p_value < found.level))
    columns = (
        ("measure", "Measure", str),
        ("against", "Compared with", str),
        ("variant", "Variant", str),
        ("difference", "Mean difference", float),
        ("low_99", "Its 99% interval, from", float),
        ("high_99", "Its 99% interval, to", float),
        ("shapiro_p", "Shapiro-Wilk p-value", float),
        ("friedman_p", "Friedman p-value", float),
        ("test", "Test of the pair", str),
        ("p_value", "p-value", float),
        ("level", "Significance level of a pair", float),
        ("differs", "Differs significantly", int),
    )
    return Table(
        [
            Column(name, label, np.array([row[at] for row in rows], dtype=kind))
            for at, (name, label, kind) in enumerate(columns)
        ]
    )


def _rows(table: Table) -> list[dict[str, Any]]:
    names = [column.name for column in table.columns]
    return [dict(zip(names, row)) for row in zip(*(column.cells() for column in table.columns))]


def comparison_report(
    table: Table, currency: str, warnings: Sequence[str] = (), runs: Sequence[Sequence[Trial]] = ()
) -> str:
    tests = _rows(significance_table(runs)) if runs else []
    axes = new_plot(
        tr("Time to cluster and cost (s)"), tr("Cost ({currency} a year)", currency=currency)
    )
    for name, method, time_s, cost_yr, marker in zip(
        *(table[name] for name in ("variant", "method", "time_s", "cost_yr")), "osD^vPX"
    ):
        axes.plot(time_s, cost_yr, marker, markersize=8, alpha=0.85, label=f"{name}: {tr(method)}")
    axes.set_xlim(0, 1.08 * table["time_s"].max() or 1)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return render(
        "comparison.html",
        rows=_rows(table),
        runs=len(runs),
        tests={
            label: [row for row in tests if row["measure"] == name]
            for name, label in _MEASURES.items()
            if tests
        },
        correlation=rank_correlation(table["valid"], table["cost_yr"]),
        plot=inline_svg(axes.figure),
        currency=currency,
        warnings=warnings,
    )
