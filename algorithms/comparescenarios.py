"""The `comparescenarios` algorithm."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.choices import DEMAND
from ..core.progress import Progress
from . import parameters as p
from .base import Algorithm, Group
from .inputs.existing import existing_parameters
from .inputs.lists import number_list, read_numbers
from .inputs.scenarios import read_scenarios, scenario_files
from .inputs.study import study_parameters
from .reports import write_page

if TYPE_CHECKING:
    from ..core.plan.sweep import Outcome
    from ..core.report.pages import sweep as report
    from .job import Job

_SWEPT = {
    "FUEL_PRICES": ("diesel.fuel_cost_l", "Fuel price", "Fuel prices (currency/l)"),
    "DEMANDS": (DEMAND, "Demand %", "Demands (% of that given)"),
    "DISCOUNT_RATES": ("finance.discount_rate_pct", "Discount rate %", "Discount rates (%)"),
    "ENERGY_COSTS": ("grid.energy_cost_kwh", "Grid energy", "Grid energy costs (currency/kWh)"),
}


class CompareScenarios(Algorithm):
    ID = "comparescenarios"
    TITLE = "What if: compare scenarios"
    GROUP = Group.PLAN
    HELP = (
        "Plans the same place under several scenario files, fuel prices, demands, discount rates "
        "and grid energy costs. It shows how the mix and the cost move, and which clusters change "
        "supply. It can also rank the assumptions by their effect, in a tornado chart. Stages "
        "that a value does not touch are not run again.\n"
        "Ceccato et al. (2025), doi:10.3390/en18071784; "
        "Torres-Pérez et al. (2024), doi:10.1016/j.engappai.2024.109249."
    )

    def declare(self) -> list[Any]:
        buildings, *others = *study_parameters(), *existing_parameters()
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
            scenario_files(
                "SCENARIOS",
                "Further scenario files",
                "Each is planned on its own, with its own clusters, and shown in the currency of "
                "the scenario as given.",
            ),
            p.switch(
                "RANK",
                "Rank the assumptions",
                "Moves each assumption that has a known range to both its ends, in some 65 "
                "further cases.",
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
            p.output_layer(
                "RANKING",
                "Ranking",
                "The assumptions by their effect on the cost, if ranked.",
                p.TABLE,
                False,
            ),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.inputs.homes import read_homes
        from ..core.inputs.study import read_study
        from ..core.plan.assumptions import ranged_assumptions
        from ..core.plan.model import Method
        from ..core.plan.pipeline import make_plan
        from ..core.plan.sweep import Outcome, list_cases, sweep
        from ..core.report.pages import sweep as report
        from ..core.report.pages.tornado import ranking_table

        scenario, progress = job.scenario(), job.progress
        values = {_SWEPT[name][0]: read_numbers(job.text(name), name, 0) for name in _SWEPT}
        files, ranks = read_scenarios(job, "SCENARIOS", scenario), job.switch("RANK")
        has_listed = any(values.values()) or not (files or ranks)
        cases = list_cases(values, job.switch("COMBINE")) if has_listed else []
        homes = read_homes(job, scenario, progress.part(0, 0.05))
        study = read_study(job, homes, scenario)
        ranked = ranged_assumptions(study, scenario, progress) if ranks else []
        ends = [case for one in ranked for case in one.cases if case and case not in cases]
        method, regroup = Method(job.choice("METHOD")), job.switch("REGROUP")
        steps = np.linspace(0.05, 0.9, len(cases + ends) + len(files) + 2)[-len(files) - 1 :]

        def outcomes() -> Iterator[Outcome]:
            part = progress.part(0.05, steps[0])
            yield from sweep(study, scenario, cases + ends, method, regroup, part)
            for done, (title, other) in enumerate(files.items()):
                part = progress.part(steps[done], steps[done + 1])
                plan = make_plan(read_study(job, homes, other), other, method, part)
                yield Outcome({}, plan, title)

        names = {one.key: one.key for one in ranked}
        names.update({key: name for key, name, _ in _SWEPT.values()})
        result = report.Sweep.of(outcomes(), names, ranked, ends)
        _log(result, progress)
        layers = {
            "OUTPUT": lambda: report.case_table(result),
            "CLUSTERS": lambda: report.swept_cluster_table(result),
            "CHANGES": lambda: report.change_table(result),
            "RANKING": lambda: ranking_table(result.effects),
        }
        job.outputs.write_layers(layers, progress.part(0.9, 1))
        write_page(job, lambda: report.sweep_report(result))
        return {}


def _log(result: report.Sweep, progress: Progress) -> None:
    from ..core.report.field_check import warn_of_unusual_figures

    for title, totals, changed in zip(result.titles, result.totals, result.changed):
        progress.info(
            f"{title}: {totals[-1].investment:,.0f} to invest, {totals[-1].cash_yr:,.0f} a year in "
            f"cash; {changed.sum():,} clusters change."
        )
    is_robust = ~result.changed.any(axis=0)
    progress.info(f"{is_robust.sum():,} of {len(is_robust):,} clusters never change their supply.")
    warn_of_unusual_figures(result.base, progress)
