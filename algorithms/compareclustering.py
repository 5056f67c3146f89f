"""The `compareclustering` algorithm."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingParameterEnum

from ..core.arrays import IntArray
from ..core.clustering.comparison import compare_variants, random_demand
from ..core.clustering.kmeans import has_scikit_learn
from ..core.clustering.variants import VARIANTS, Explorer
from ..core.demand.consumers import Consumers
from ..core.errors import InputError
from ..core.plan.parts.stages import Partwise
from ..core.plan.run import study_offer
from ..core.progress import SILENT, Progress
from ..core.report.comparison import comparison_report, comparison_table
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .inputs.study import read_homes, read_study, study_parameters
from .inputs.variants import VARIANT_TITLES, variant_settings
from .job import Job


class CompareClustering(Algorithm):
    ID = "compareclustering"
    TITLE = "Compare clustering variants"
    GROUP = Group.CLUSTERING
    HELP = (
        "Runs variants of RElect_MGEC on the same consumers, prices a whole plan for each, and "
        "compares their clusters, annual cost and computing time.\n"
        "Torres-Pérez et al. (2024), section 4, doi:10.1016/j.engappai.2024.109249."
    )

    def declare(self) -> list[Any]:
        variants = QgsProcessingParameterEnum(
            "VARIANTS", "Variants", VARIANT_TITLES, True, list(range(len(VARIANTS)))
        )
        return [
            *(one for one in study_parameters() if one.name() != "METHOD"),
            p.helped(variants, "Without scikit-learn, those with K-means are skipped."),
            p.choice(
                "DEMAND",
                "Demand",
                "The paper's levels run from 100 W to 2,000 W, and replace each consumer's own "
                "power, energy and class.",
                ("From the layer and the scenario", "The paper's four random levels"),
                0,
            ),
            *p.advanced(
                *shared.mgec_limits(from_scenario=True),
                *variant_settings(from_scenario=True),
                p.switch(
                    "SEARCH_EPS",
                    "Search for V3's best Eps",
                    "As in the paper, V3 gets the Eps that gives it most valid clusters.",
                    True,
                ),
            ),
            p.output_layer("OUTPUT", "Comparison", "A row for each variant.", p.TABLE),
            p.output_file("REPORT", "Report", "The tables, and a plot of cost against time."),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        scenario, progress, variants = job.scenario(), job.progress, _variants(job)
        study = read_study(job, read_homes(job, scenario, progress.part(0, 0.03)), scenario)
        if job.choice("DEMAND"):
            xy = study.consumers.xy
            drawn = Consumers(xy, *random_demand(xy, scenario.clustering.seed))
            grown = drawn.grown(scenario.demand, scenario.finance.discounting)
            study = replace(study, consumers=grown)
        offer = study_offer(study, scenario, progress.part(0.03, 0.1))

        def cost_yr(label: IntArray, part: Progress) -> float:
            # Each plan would repeat much the same messages.
            quiet = replace(part, info=SILENT.info, warn=warn_once)
            return Partwise().plan(study, scenario, offer, label, quiet).total_cost_yr

        def warn_once(message: str) -> None:
            if message not in job.warnings:
                progress.warn(message)

        trials = compare_variants(
            study.consumers.xy,
            study.consumers.power_w,
            scenario.clustering,
            variants,
            cost_yr,
            job.switch("SEARCH_EPS"),
            study.barriers,
            study.frame.plane,
            progress.part(0.1, 0.98),
        )
        table, currency = (
            comparison_table(trials, study.consumers.power_w),
            scenario.finance.currency,
        )
        job.outputs.write_text("REPORT", lambda: comparison_report(table, currency, job.warnings))
        job.outputs.write_layers({"OUTPUT": lambda: table}, progress.part(0.98, 1))
        return {}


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
