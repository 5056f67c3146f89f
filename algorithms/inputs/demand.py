"""Consumers from a layer: their classes, power and energy."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.arrays import NONE, FloatArray, IntArray
from ...core.demand.assignment import classes_by_roof, completed_by_shares
from ...core.demand.consumers import Consumers
from ...core.errors import InputError
from ...core.scenario.demand import Demand
from ...core.scenario.model import Scenario
from ...core.units import ENERGY_KWH_YR, POWER_W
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
                "The same from a field, as points need.",
                parent,
            ),
        ),
    ]


def read_consumers(job: Job, places: Places, scenario: Scenario) -> Consumers:
    """The consumers as a plan sees them, with their growth.

    A class comes from the field, else from the roof, else from the shares.
    """
    demand, progress = scenario.demand, job.progress
    power_w = places.numbers(job.text("POWER_FIELD"), progress, usual=POWER_W)
    energy_kwh_yr = places.numbers(job.text("ENERGY_FIELD"), progress, usual=ENERGY_KWH_YR)
    index = _named_classes(places, job.text("CLASS_FIELD"), demand)
    if job.text("CLASS_FIELD") and (index == NONE).any():
        progress.warn(
            f"Field '{job.text('CLASS_FIELD')}' of {places.title} is empty in "
            f"{(index == NONE).sum():,} of {len(places):,} features; they get the default class."
        )
    if job.text("ROOF_FIELD") or job.switch("CLASS_BY_ROOF"):
        index = np.where(index == NONE, classes_by_roof(_roofs_m2(job, places), demand), index)
    index = completed_by_shares(index, places.xy, demand, power_w, energy_kwh_yr)
    if index.any():
        counts = zip(demand.class_names, np.bincount(index))
        progress.info("Classes: " + ", ".join(f"{n:,} {name}" for name, n in counts if n) + ".")
    consumers = Consumers.with_defaults(places.xy, demand, power_w, energy_kwh_yr, index, progress)
    return consumers.grown(demand, scenario.finance.discounting)


def _named_classes(places: Places, field: str, demand: Demand) -> IntArray:
    if not field:
        return np.full(len(places), NONE)
    texts, known = places.texts(field), {"": NONE}
    for at, text in enumerate(texts):
        if text not in known:
            index = demand.class_index(text)
            if index is None:
                raise InputError(
                    f"Field '{field}' of {places.title} holds '{text[:40]}' in feature "
                    f"{places.feature_ids[at]}; {demand.class_advice(text)}"
                )
            known[text] = index
    return np.array([known[text] for text in texts])


def _roofs_m2(job: Job, places: Places) -> FloatArray:
    if job.text("ROOF_FIELD"):
        return places.numbers(job.text("ROOF_FIELD"), job.progress)
    if np.isnan(places.area_m2).all():
        raise InputError(
            f"There are no footprints in {places.title} to take roof areas from; choose the field "
            "that holds them (ROOF_FIELD)."
        )
    return places.area_m2
