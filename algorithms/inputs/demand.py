"""Consumers from a layer: their classes, power and energy."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from ...core.demand.consumers import Consumers
from ...core.demand.fields import DemandFields
from ...core.errors import InputError
from ...core.scenario.model import Scenario
from .. import parameters as p
from .. import shared_parameters as shared
from ..job import Job
from ..layers.reading import Places


def consumer_parameters(parent: str) -> list[Any]:
    """What `read_consumers` reads, for the layer parameter `parent`."""
    return [
        shared.power_field(parent),
        p.field(
            "ENERGY_FIELD",
            "Energy field (kWh/yr)",
            "Each consumer's energy in the first year. Where only power or only energy is known, "
            "the other keeps the proportion of the consumer's class.",
            parent,
        ),
        p.field(
            "CLASS_FIELD",
            "Class field",
            "Each consumer's class in the scenario, such as household, tier1 to tier5, school, "
            "clinic, shop or mill. Empty values get a class by roof area or by the scenario's "
            "shares.",
            parent,
        ),
        *p.advanced(
            p.switch(
                "CLASS_BY_ROOF",
                "Classes by the area of footprints",
                "Gives consumers without a class that of the scenario's demand.roofs.",
                False,
            ),
            p.field(
                "ROOF_FIELD",
                "Classes by a roof area field (m²)",
                "Gives classes by roof area where the layer holds points.",
                parent,
            ),
        ),
    ]


def read_consumers(job: Job, places: Places, scenario: Scenario) -> Consumers:
    """The consumers as a plan sees them, with their growth."""
    by_roof = job.text("ROOF_FIELD") or job.switch("CLASS_BY_ROOF")
    fields = DemandFields(*map(job.text, ("POWER_FIELD", "ENERGY_FIELD", "CLASS_FIELD")))
    roofs_m2 = _roofs_m2(job, places) if by_roof else None
    return fields.consumers(places, places.xy, scenario, job.progress, roofs_m2)


def _roofs_m2(job: Job, places: Places) -> FloatArray:
    if job.text("ROOF_FIELD"):
        return places.numbers(job.text("ROOF_FIELD"), job.progress)
    if np.isnan(places.area_m2).all():
        raise InputError(
            f"There are no footprints in {places.title} to take roof areas from; choose the field "
            "that holds them (ROOF_FIELD)."
        )
    return places.area_m2
