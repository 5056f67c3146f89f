"""The `bufferpopulation` algorithm."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from . import parameters as p
from .base import Algorithm, Group
from .inputs import population as inputs

if TYPE_CHECKING:
    from .job import Job

_USUAL_DISTANCE_M = 50


class BufferPopulation(Algorithm):
    ID = "bufferpopulation"
    TITLE = "Settlements from population"
    GROUP = Group.SETTLEMENTS
    HELP = (
        "Draws a circle round each populated cell or point and merges the circles that meet into "
        "settlements. Those with too few people are left out, and their people are reported. The "
        "centres can go straight into grid routing.\n"
        "Ceccato et al. (2025), doi:10.3390/en18071784."
    )

    def declare(self) -> list[Any]:
        return [
            *inputs.population_parameters(),
            p.number(
                "DISTANCE",
                "Buffer distance (m)",
                f"The circles' radius. Unset, it is {_USUAL_DISTANCE_M} m, or more where that is "
                "needed to join a raster's cells that share a corner.",
                None,
                0.01,
                100_000,
            ),
            p.number(
                "MIN_POPULATION",
                "Fewest people in a settlement",
                "Settlements with fewer are left out.",
                0,
            ),
            *p.advanced(
                p.number(
                    "MIN_CELL",
                    "Fewest people in a cell or point",
                    "Emptier ones get no buffer. Modelled rasters put a fraction of a person "
                    "nearly everywhere, which would merge all settlements into one.",
                    0,
                )
            ),
            p.output_layer("OUTPUT", "Settlements", "The merged buffers.", p.POLYGON),
            p.output_layer("CENTRES", "Settlement centres", "Villages for grid routing.", p.POINT),
            p.output_layer(
                "POINTS",
                "Points by settlement",
                "Each populated cell or point; cluster_id is empty for those left out.",
                p.POINT,
                False,
            ),
            *inputs.people_outputs(),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.report.tables import settlements as tables
        from ..core.settlements.buffering import buffer_settlements

        progress = job.progress
        population = inputs.read_population(job, progress.part(0, 0.3))
        people = population.people
        found = buffer_settlements(
            population.xy,
            _distance_m(job, population),
            people,
            job.number("MIN_POPULATION"),
            population.frame.plane,
            progress.part(0.3, 0.7),
            (people > 0) & (people >= job.number("MIN_CELL")),
        )
        numbers = inputs.account_for_people(found, people, progress)
        ids = np.arange(len(found))
        outlines = tables.people_settlement_table(found, people, ids)
        layers = {
            "OUTPUT": lambda: outlines,
            "CENTRES": lambda: tables.centre_table(outlines, found, people),
            "POINTS": lambda: tables.people_table(found, people, ids),
        }
        job.outputs.write_layers(layers, progress.part(0.7, 1), population.passed_to("POINTS"))
        return numbers


def _distance_m(job: Job, population: inputs.Population) -> float:
    cells = population.cells
    if not job.is_set("DISTANCE"):
        distance_m = max(math.ceil(cells.diagonal_m * 0.501) if cells else 0, _USUAL_DISTANCE_M)
        job.progress.info(f"The buffer distance is {distance_m:,} m.")
        return distance_m
    if cells and 2 * job.number("DISTANCE") < cells.side_m:
        job.progress.warn(
            f"Buffers of {job.number('DISTANCE'):g} m do not join all neighbouring cells, which "
            f"are up to {cells.side_m:,.1f} m apart. Give over half of that, or leave it unset."
        )
    return job.number("DISTANCE")
