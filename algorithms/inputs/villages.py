"""Villages with their people, and the price of their mini-grids."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...core.arrays import FloatArray
from ...core.choices import MINIGRID_CAPITAL_SHARE, VILLAGE_LOAD_FACTOR
from ...core.errors import InputError
from ...core.scenario.model import Scenario
from .. import parameters as p

if TYPE_CHECKING:
    from ...core.geometry.outlines import Extents
    from ...core.grid.villages import Villages
    from ...core.inputs.layers import Places
    from ..job import Job


def demand_parameters() -> list[Any]:
    return [
        p.number(
            "DEFAULT_POPULATION",
            "Default population",
            "People in a village whose population is not given.",
            None,
        ),
        p.number(
            "LOAD_FACTOR",
            "Load factor (%)",
            "Mean power as a share of peak power.",
            100 * VILLAGE_LOAD_FACTOR,
            0.1,
            100,
        ),
    ]


def minigrid_parameters() -> list[Any]:
    return [
        p.number(
            "SITE_COST",
            "Fixed cost of a mini-grid site (currency)",
            "The present cost of a generation site whatever its size, on top of the LCOE.",
            0.0,
        ),
        p.switch(
            "INTERCONNECT",
            "Interconnect mini-grids",
            "Link neighbouring mini-grids to one site where the MV link costs less than a site.",
            False,
        ),
        p.number(
            "CAPITAL_SHARE",
            "Mini-grid investment (% of present cost)",
            "The part of a mini-grid's cost that counts against the yearly budget.",
            100 * MINIGRID_CAPITAL_SHARE,
            0,
            100,
        ),
    ]


def read_villages(
    job: Job, places: Places, scenario: Scenario, extents: Extents | None = None
) -> Villages:
    """One for each of the `extents`, or else for each feature."""
    from ...core.geometry.outlines import Extents
    from ...core.grid.villages import Villages

    if job.switch("INTERCONNECT") and not job.number("SITE_COST"):
        raise InputError(
            "At a flat LCOE, interconnected mini-grids save nothing; give the fixed cost of a "
            "mini-grid site, or switch interconnection off."
        )
    extents = extents or Extents.of_points(places.xy)
    people = extents.shared(_population(job, places))
    lcoe = places.numbers(
        job.text("MINIGRID_LCOE_FIELD"), job.progress, job.number("MINIGRID_LCOE")
    )
    return Villages(
        people * job.number("KWH_PER_PERSON"),
        lcoe[extents.feature],
        people / scenario.clustering.people_per_household,
        job.number("LOAD_FACTOR") / 100,
        job.number("SITE_COST"),
        job.number("CAPITAL_SHARE") / 100,
    )


def _population(job: Job, villages: Places) -> FloatArray:
    field, has_default = job.text("POPULATION_FIELD"), job.is_set("DEFAULT_POPULATION")
    if not field and not has_default:
        likely = [name for name in villages.fields.names() if name.lower() in ("population", "pop")]
        if len(likely) != 1:
            raise InputError(
                f"The population of {villages.title} is unknown; choose a population field or "
                "give a default population."
            )
        field = likely[0]
        job.progress.info(f"The population is read from field '{field}'.")
    return villages.numbers(
        field, job.progress, job.number("DEFAULT_POPULATION") if has_default else 0.0
    )
