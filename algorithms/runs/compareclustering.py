"""A run of `compareclustering`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.arrays import IntArray
from ...core.choices import VARIANTS, Explorer
from ...core.clustering.comparison import (
    Costing,
    Trial,
    compare_variants,
    mean_trials,
    random_demand,
    repeat_trials,
)
from ...core.clustering.kmeans import has_scikit_learn
from ...core.demand.consumers import Consumers
from ...core.errors import InputError
from ...core.inputs.homes import read_homes
from ...core.inputs.study import read_study
from ...core.parallel.workspace import Workspace
from ...core.plan.model import Study
from ...core.plan.pipeline import plan_groups, study_cost_tables
from ...core.progress import SILENT, Progress
from ...core.report.pages.comparison import (
    comparison_report,
    comparison_table,
    run_table,
    significance_table,
)
from ...core.scenario.model import Scenario
from ..job import Job
from ..reports import write_page


def execute(job: Job) -> dict[str, Any]:
    scenario, progress, variants = job.scenario(), job.progress, _variants(job)
    study = read_study(job, read_homes(job, scenario, progress.part(0, 0.03)), scenario)
    count, runs = job.integer("RUNS"), list[list[Trial]]()
    for run in range(count):
        part = progress.part(0.03 + 0.95 * run / count, 0.03 + 0.95 * (run + 1) / count)
        seed = scenario.clustering.seed + run
        if job.choice("DEMAND"):
            study = _with_random_demand(study, scenario, seed)
        xy, power_w = study.consumers.xy, study.consumers.power_w
        costing = _costing(job, study, scenario, part.part(0, 0.07))
        place = (study.barriers, study.frame.plane, part.part(0.07, 1))
        if runs:
            runs.append(repeat_trials(xy, power_w, runs[0], seed, costing, *place))
            progress.info(f"Run {run + 1} of {count} is done.")
        else:
            limits, search = scenario.clustering, job.switch("SEARCH_EPS")
            runs.append(compare_variants(xy, power_w, limits, variants, costing, search, *place))
            first_power_w = power_w
    table = comparison_table(mean_trials(runs), first_power_w)
    currency = scenario.finance.currency
    write_page(job, lambda: comparison_report(table, currency, job.warnings, runs))
    tables = {
        "OUTPUT": lambda: table,
        "RUN_TABLE": lambda: run_table(runs),
        "TESTS": lambda: significance_table(runs),
    }
    job.outputs.write_layers(tables, progress.part(0.98, 1))
    return {}


def _with_random_demand(study: Study, scenario: Scenario, seed: int) -> Study:
    xy = study.consumers.xy
    drawn = Consumers(xy, *random_demand(xy, seed))
    return replace(study, consumers=drawn.grown(scenario.demand, scenario.finance.discounting))


def _costing(job: Job, study: Study, scenario: Scenario, progress: Progress) -> Costing:
    offer = study_cost_tables(study, scenario, progress)

    def cost_yr(label: IntArray, part: Progress) -> float:
        # Each plan would repeat much the same messages; the job drops repeated warnings.
        quiet = replace(part, info=SILENT.info, warn=job.progress.warn)
        return plan_groups(study, scenario, offer, label, Workspace(), quiet).total_cost_yr

    return cost_yr


def _variants(job: Job) -> list[str]:
    chosen = job.value("Enums", "VARIANTS")
    names = [name for at, name in enumerate(VARIANTS) if at in chosen]
    if not names:
        raise InputError("Choose at least one variant.")
    others = [name for name in names if VARIANTS[name].explorer is not Explorer.KMEANS]
    # With K-means alone chosen, its own error says how to install it.
    if others and others != names and not has_scikit_learn():
        job.progress.warn("The variants with K-means are skipped, as this QGIS lacks scikit-learn.")
        return others
    return names
