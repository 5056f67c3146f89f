"""People, from a raster or from points."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from .. import parameters as p

if TYPE_CHECKING:
    from ...core.geometry.frame import Frame
    from ...core.inputs.layers import Places
    from ...core.settlements.model import Settlements
    from ...core.settlements.population import PopulationCells
    from ..job import Job

_RASTER_HELP = "People in each cell, not a density: WorldPop, GHS-POP or HRSL, for example."


@dataclass(frozen=True)
class Population:
    """Points in metres with their people. They are either `cells` or `places`."""

    frame: Frame
    xy: FloatArray
    people: FloatArray
    cells: PopulationCells | None = None
    places: Places | None = None

    def passed_to(self, output: str) -> dict[str, Places]:
        """For `write_layers`: the input whose attributes that output keeps."""
        return {} if self.places is None else {output: self.places}


def population_parameters() -> list[Any]:
    """For `read_population`."""
    return [
        p.raster("RASTER", "Population raster", _RASTER_HELP),
        p.layer("INPUT", "Or populated points", "Points or polygons, in any CRS.", p.PLACES),
        p.field(
            "POPULATION_FIELD",
            "Population field",
            "People at each point. Unset, each point counts as one.",
            "INPUT",
        ),
    ]


def read_population(job: Job, progress: Progress) -> Population:
    """The main input, which is RASTER or INPUT. The outputs take its CRS."""
    from ...core.inputs.homes import read_cells

    if job.is_set("RASTER") == job.is_set("INPUT"):
        raise InputError(
            "Give either a population raster (RASTER) or points (INPUT), and not both."
        )
    if job.is_set("RASTER"):
        frame, cells = read_cells(job, "RASTER", progress)
        return Population(frame, cells.xy, cells.people, cells=cells)
    places, field = job.places("INPUT", progress), job.text("POPULATION_FIELD")
    if not field:
        progress.warn("No population field is given, so each point counts as one person.")
    people = places.numbers(field, progress, 0.0) if field else np.ones(len(places))
    return Population(places.frame, places.xy, people, places=places)


def household_raster(name: str) -> Any:
    help_text = f"{_RASTER_HELP} Its people become households, scattered within their cells."
    return p.raster(name, "Population raster, in place of buildings", help_text)


def household_size(from_scenario: bool) -> Any:
    key = "clustering.people_per_household"
    return p.setting("HOUSEHOLD_SIZE", "People in a household", key, from_scenario)


def people_outputs() -> list[Any]:
    """The number outputs that `account_for_people` fills."""
    return [
        p.output_number("SETTLEMENTS", "Settlements"),
        p.output_number("PEOPLE", "People in the input"),
        p.output_number("PEOPLE_SETTLED", "People in settlements"),
        p.output_number("PEOPLE_LEFT_OUT", "People in no settlement"),
    ]


def account_for_people(
    settlements: Settlements, people: FloatArray, progress: Progress
) -> dict[str, float]:
    """Say where the people went."""
    settled, left_out = float(settlements.total(people).sum()), settlements.left_out(people)
    (progress.info if len(settlements) else progress.warn)(
        f"{len(settlements):,} settlements hold {settled:,.1f} of {people.sum():,.1f} people; "
        f"{left_out:,.1f} are left out."
    )
    return {
        "SETTLEMENTS": len(settlements),
        "PEOPLE": float(people.sum()),
        "PEOPLE_SETTLED": settled,
        "PEOPLE_LEFT_OUT": left_out,
    }
