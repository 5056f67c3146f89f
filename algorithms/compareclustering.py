"""The `compareclustering` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterEnum

from ..core.choices import VARIANTS
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .inputs.study import study_parameters
from .inputs.variants import VARIANT_TITLES, variant_settings

if TYPE_CHECKING:
    from .job import Job


class CompareClustering(Algorithm):
    ID = "compareclustering"
    TITLE = "Compare clustering variants"
    GROUP = Group.CLUSTERING
    HELP = (
        "Runs variants of RElect_MGEC on the same consumers, prices a whole plan for each, and "
        "compares their clusters, annual cost and computing time. Over several runs, it tests "
        "whether the differences are significant.\n"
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
            p.number(
                "RUNS",
                "Runs of each variant",
                "Three or more give the paper's significance tests; ten is usual. Each run has its "
                "own seed for K-means and for the random demand.",
                1,
                1,
                50,
                True,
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
            p.output_layer("RUN_TABLE", "Runs", "A row for each run and variant.", p.TABLE, False),
            p.output_layer(
                "TESTS", "Significance tests", "Each variant against the first.", p.TABLE, False
            ),
            p.output_file("REPORT", "Report", "The tables, and a plot of cost against time."),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from .runs.compareclustering import execute

        return execute(job)
