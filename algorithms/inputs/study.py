"""All that describes the place to electrify, for `plan` and for comparing scenarios."""

from __future__ import annotations

from typing import Any

from .. import parameters as p
from .. import shared_parameters as shared
from .demand import consumer_parameters
from .grid import grid_parameters
from .population import household_raster, household_size
from .resources import resource_parameters

_METHODS = ("Least cost", "RElect_MGEC")


def study_parameters() -> list[Any]:
    """What `read_homes` and `read_study` read, with SCENARIO and METHOD."""
    buildings_help = "Points, footprints or a table with coordinates. Each is one consumer."
    method_help = (
        "Least cost groups consumers by what their supply costs. RElect_MGEC groups them by "
        "distance, within fixed limits; it is faster, but its plan is never cheaper."
    )
    roads_help = "Lines that LV networks follow where that costs little more."
    return [
        p.layer("BUILDINGS", "Buildings", buildings_help, p.PLACES),
        *consumer_parameters("BUILDINGS"),
        *grid_parameters(),
        shared.barriers(),
        p.scenario_file(),
        *p.advanced(
            p.choice("METHOD", "Method", method_help, _METHODS, 0),
            household_raster("POPULATION"),
            household_size(from_scenario=True),
            shared.cost_surface(),
            p.layer("ROADS", "Roads for LV lines", roads_help, (p.LINE,)),
            *resource_parameters(),
        ),
    ]
