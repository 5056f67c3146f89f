"""The `dbscan` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..core.arrays import NONE
from ..core.errors import InputError
from . import parameters as p
from .base import Algorithm, Group
from .inputs import population as inputs
from .inputs.lists import number_list, read_numbers

if TYPE_CHECKING:
    from .job import Job


class Dbscan(Algorithm):
    ID = "dbscan"
    TITLE = "Settlements by density (weighted DBSCAN)"
    GROUP = Group.SETTLEMENTS
    HELP = (
        "Finds the places that have at least MinPts people within Eps, and joins them and their "
        "neighbours into clusters. The rest is noise. 'Choose Eps and MinPts' helps with both "
        "values.\n"
        "Silinto et al. (2025), doi:10.1016/j.mex.2025.103153."
    )

    def declare(self) -> list[Any]:
        return [
            *inputs.population_parameters(),
            p.number(
                "EPS", "Search radius, Eps (m)", "How far a neighbourhood reaches.", 500, 0.01, 1e6
            ),
            p.number(
                "MIN_PTS",
                "Fewest people, MinPts",
                "People within Eps of a place, its own included, that make it a cluster's core.",
                100,
                0.001,
            ),
            number_list(
                "MERGE",
                "Clusters to merge",
                "Ids from an earlier run with the same settings. '1, 4; 7, 8, 9' makes two "
                "clusters, 1 and 7. All other ids stay as they were.",
            ),
            p.output_layer("OUTPUT", "Clusters", "An outline around each cluster.", p.POLYGON),
            p.output_layer("CENTRES", "Cluster centres", "Villages for grid routing.", p.POINT),
            p.output_layer(
                "POINTS",
                "Points by cluster",
                "Each populated cell or point; cluster_id is empty for noise.",
                p.POINT,
            ),
            p.output_layer("NOISE", "Noise", "The cells or points in no cluster.", p.POINT),
            *inputs.people_outputs(),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.report.tables import settlements as tables
        from ..core.settlements.density import dense_settlements

        progress, eps_m, merged_ids = job.progress, job.number("EPS"), _merged_ids(job)
        population = inputs.read_population(job, progress.part(0, 0.2))
        people, cells = population.people, population.cells
        if cells and eps_m < cells.side_m:
            progress.warn(
                f"An Eps of {eps_m:g} m does not reach all neighbouring cells, which are up to "
                f"{cells.side_m:,.1f} m apart."
            )
        found, ids = dense_settlements(
            population.xy,
            people,
            eps_m,
            job.number("MIN_PTS"),
            merged_ids,
            population.frame.plane,
            progress.part(0.2, 0.7),
        )
        numbers = inputs.account_for_people(found, people, progress)
        outlines = tables.people_settlement_table(found, people, ids)
        points, is_noise = tables.people_table(found, people, ids), found.label == NONE
        layers = {
            "OUTPUT": lambda: outlines,
            "CENTRES": lambda: tables.centre_table(outlines, found, people),
            "POINTS": lambda: points,
            "NOISE": lambda: points.where(is_noise),
        }
        passed = population.passed_to("POINTS")
        if passed:
            passed["NOISE"] = passed["POINTS"].where(is_noise)
        job.outputs.write_layers(layers, progress.part(0.7, 1), passed)
        return numbers


def _merged_ids(job: Job) -> list[list[int]]:
    lists = [
        read_numbers(part.replace(",", " "), "MERGE", 1) for part in job.text("MERGE").split(";")
    ]
    if any(len(ids) == 1 or any(one % 1 for one in ids) for ids in lists):
        raise InputError(
            f"MERGE is '{job.text('MERGE')[:60]}'; give lists of two or more whole ids, with "
            "commas within a list and semicolons between lists."
        )
    return [[int(one) for one in ids] for ids in lists]
