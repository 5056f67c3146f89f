"""People, from a raster or from points."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.geometry.frame import Frame
from ...core.progress import Progress
from ...core.scenario.model import Scenario
from ...core.settlements.households import Households, place_households
from ...core.settlements.model import Settlements
from ...core.settlements.population import Cells, populated_cells
from .. import parameters as p
from ..job import Job
from ..layers.reading import Places

_RASTER_HELP = "People in each cell, not a density: WorldPop, GHS-POP or HRSL, for example."


@dataclass(frozen=True)
class Population:
    """Points in metres with their people. They are either `cells` or `places`."""

    frame: Frame
    xy: FloatArray
    people: FloatArray
    cells: Cells | None = None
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
    if job.is_set("RASTER") == job.is_set("INPUT"):
        raise InputError(
            "Give either a population raster (RASTER) or points (INPUT), and not both."
        )
    if job.is_set("RASTER"):
        frame, cells = _read_cells(job, "RASTER", progress)
        return Population(frame, cells.xy, cells.people, cells=cells)
    places, field = job.places("INPUT", progress), job.text("POPULATION_FIELD")
    if not field:
        progress.warn("No population field is given, so each point counts as one person.")
    people = places.numbers(field, progress, 0.0) if field else np.ones(len(places))
    return Population(places.frame, places.xy, people, places=places)


def household_raster(name: str) -> Any:
    help_text = f"{_RASTER_HELP} Its people become households, scattered within their cells."
    return p.raster(name, "Or a population raster", help_text)


def household_size(from_scenario: bool) -> Any:
    key = "clustering.people_per_household"
    return p.setting("HOUSEHOLD_SIZE", "People in a household", key, from_scenario)


def read_households(
    job: Job, name: str, scenario: Scenario, progress: Progress
) -> tuple[Frame, Households]:
    """A population raster as the main input, with one consumer for each household."""
    frame, cells = _read_cells(job, name, progress)
    size = scenario.clustering.people_per_household
    households = place_households(cells, size, scenario.clustering.seed)
    progress.info(
        f"{cells.people.sum():,.1f} people make {len(households):,} households of {size:g}; "
        f"{households.people_left_out:.1f} people are left out."
    )
    progress.warn(
        "Households are scattered at random within the raster's cells, so LV lines and their "
        "costs are estimates. Use buildings for a design."
    )
    return frame, households


def _read_cells(job: Job, name: str, progress: Progress) -> tuple[Frame, Cells]:
    frame = job.locate_on_raster(name)
    return frame, populated_cells(job.raster_blocks(name, progress), frame, progress)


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
