"""The `clustersensitivity` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import parameters as p
from .base import Algorithm, Group
from .inputs import population as inputs
from .inputs.lists import number_list, read_numbers
from .reports import write_page

if TYPE_CHECKING:
    from .job import Job


class ClusterSensitivity(Algorithm):
    ID = "clustersensitivity"
    TITLE = "Choose Eps and MinPts"
    GROUP = Group.SETTLEMENTS
    HELP = (
        "Runs DBSCAN for every pair of Eps and MinPts, and shows the clusters, the shares of "
        "people and land in them, and their density. It also suggests an Eps for each MinPts, "
        "from the knee of the sorted k-distances and from the mean density.\n"
        "Silinto et al. (2025), doi:10.1016/j.mex.2025.103153; "
        "Torres-Pérez et al. (2024), doi:10.1016/j.engappai.2024.109249."
    )

    def declare(self) -> list[Any]:
        return [
            *inputs.population_parameters(),
            number_list(
                "EPS_VALUES",
                "Values of Eps (m)",
                "Search radii, with commas between them.",
                "150, 300, 500, 800, 1200",
            ),
            number_list(
                "MIN_PTS_VALUES",
                "Values of MinPts (people)",
                "People within Eps that make a core, with commas between the values.",
                "20, 50, 100, 200",
            ),
            *p.advanced(
                p.number(
                    "STUDY_AREA",
                    "Study area (km²)",
                    "For the share of land and the mean density. Unset, it is the convex hull of "
                    "the populated places.",
                    None,
                    1e-6,
                ),
            ),
            p.output_layer("OUTPUT", "Indicators", "A row for each Eps and MinPts.", p.TABLE),
            p.output_file("REPORT", "Report", "Plots of the indicators and the k-distances."),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.report.pages.sensitivity import sensitivity_report, sensitivity_table
        from ..core.settlements.sensitivity import study_sensitivity

        progress = job.progress
        eps_m = read_numbers(job.text("EPS_VALUES"), "EPS_VALUES", 0.01, 1e6)
        min_people = read_numbers(job.text("MIN_PTS_VALUES"), "MIN_PTS_VALUES", 0.001)
        population = inputs.read_population(job, progress.part(0, 0.1))
        study_m2 = 1e6 * job.number("STUDY_AREA") if job.is_set("STUDY_AREA") else 0.0
        study = study_sensitivity(
            population.xy,
            population.people,
            eps_m,
            min_people,
            study_m2,
            population.frame.plane,
            progress.part(0.1, 0.9),
        )
        if 0 < 2 * study_m2 < study.land_m2.max():
            progress.warn(
                "The clusters cover far more land than the study area given; check its unit."
            )
        for count, knee_m, even_m in zip(study.min_people, study.knee_m, study.even_eps_m):
            if np.isnan(knee_m):
                progress.warn(f"MinPts {count:g} is more than all the people of the input.")
            else:
                progress.info(
                    f"MinPts {count:g}: Eps is {knee_m:,.0f} m at the knee of the k-distances, "
                    f"and {even_m:,.0f} m at the mean density."
                )
        write_page(job, lambda: sensitivity_report(study, job.warnings, progress))
        job.outputs.write_layers(
            {"OUTPUT": lambda: sensitivity_table(study)}, progress.part(0.9, 1)
        )
        return {}
