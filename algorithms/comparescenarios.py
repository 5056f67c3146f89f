"""The `comparescenarios` algorithm."""

from __future__ import annotations

from typing import Any

from ..core.plan.model import Method
from ..core.plan.sweep import DEMAND, list_cases, sweep
from ..core.report import sweep_report as report
from . import parameters as p
from .base import Algorithm, Group
from .inputs.lists import number_list, read_numbers
from .inputs.study import read_homes, read_study, study_parameters
from .job import Job

_SWEPT = {
    "FUEL_PRICES": ("diesel.fuel_cost_l", "Fuel price", "Fuel prices (currency/l)"),
    "DEMANDS": (DEMAND, "Demand %", "Demands (% of that given)"),
    "DISCOUNT_RATES": ("finance.discount_rate_pct", "Discount rate %", "Discount rates (%)"),
    "ENERGY_COSTS": ("grid.energy_cost_kwh", "Grid energy", "Grid energy costs (currency/kWh)"),
}


class CompareScenarios(Algorithm):
    ID = "comparescenarios"
    TITLE = "Compare scenarios"
    GROUP = Group.PLAN
    HELP = (
        "Plans the same place under several fuel prices, demands, discount rates and grid energy "
        "costs. It shows how the mix and the cost move, and which clusters change supply. Stages "
        "that a value does not touch are not run again.\n"
        "Ceccato et al. (2025), doi:10.3390/en18071784; "
        "Torres-Pérez et al. (2024), doi:10.1016/j.engappai.2024.109249."
    )

    def declare(self) -> list[Any]:
        buildings, *others = study_parameters()
        return [
            buildings,
            *(
                number_list(name, label, "The values to try, with semicolons between them.")
                for name, (_, _, label) in _SWEPT.items()
            ),
            p.switch(
                "COMBINE",
                "Try every combination",
                "Otherwise one value changes at a time.",
                False,
            ),
            p.switch(
                "REGROUP",
                "Cluster again in each case",
                "Slower, and gives each case its own best plan. Otherwise all keep the clusters of "
                "the scenario as given, so consumers outside those stay stand-alone.",
                False,
            ),
            *others,
            p.output_layer("OUTPUT", "Cases", "The mix and the cost of each case.", p.TABLE),
            p.output_layer(
                "CLUSTERS",
                "Clusters",
                "Those of the scenario as given, with how often each changes supply.",
                p.POLYGON,
            ),
            p.output_layer(
                "CHANGES", "Changes", "Each case and cluster whose supply differs.", p.TABLE
            ),
            p.output_file("REPORT", "Report", "Charts and tables of the cases."),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        scenario, progress = job.scenario(), job.progress
        values = {_SWEPT[name][0]: read_numbers(job.text(name), name, 0) for name in _SWEPT}
        cases = list_cases(values, job.switch("COMBINE"))
        study = read_study(job, read_homes(job, scenario, progress.part(0, 0.05)), scenario)
        method, regroup = Method(job.choice("METHOD")), job.switch("REGROUP")
        outcomes = sweep(study, scenario, cases, method, regroup, progress.part(0.05, 0.9))
        result = report.Sweep.of(outcomes, {key: name for key, name, _ in _SWEPT.values()})
        for title, totals, changed in zip(result.titles, result.totals, result.changed):
            progress.info(
                f"{title}: {totals[-1].cost_yr:,.0f} a year; {changed.sum():,} clusters change."
            )
        layers = {
            "OUTPUT": lambda: report.case_table(result),
            "CLUSTERS": lambda: report.swept_cluster_table(result),
            "CHANGES": lambda: report.change_table(result),
        }
        job.outputs.write_layers(layers, progress.part(0.9, 1))
        job.outputs.write_text("REPORT", lambda: report.sweep_report(result))
        return {}
