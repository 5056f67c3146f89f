"""What a plan was made from, as the rows of a report."""

from __future__ import annotations

import numpy as np

from ...plan.model import Plan
from ...text.language import noted, number, percent, tr
from ..vocabulary import option_words
from .rendering import describe_value

_METHODS = {"least_cost": noted("Least cost"), "relect_mgec": "RElect_MGEC"}
_PARAMETERS = {
    "BUILDINGS": noted("Buildings"),
    "POPULATION": noted("Population raster"),
    "INSTITUTIONS": noted("Institutions"),
    "GRID": noted("Existing grid"),
    "SUBSTATIONS": noted("Substations"),
    "BARRIERS": noted("Barriers"),
    "ROADS": noted("Roads"),
    "COST_SURFACE": noted("Cost surface"),
    "TRANSFORMERS": noted("Existing transformers"),
    "EXISTING_LV": noted("Existing LV lines"),
    "CUSTOMERS": noted("Existing customers"),
    "EXISTING_MINIGRIDS": noted("Existing mini-grids"),
    "PV": noted("Hourly sun"),
    "WIND": noted("Hourly wind"),
    "IRRADIATION": noted("Irradiation"),
    "WIND_SPEED": noted("Wind speed"),
    "HYDRO_SITES": noted("Hydro sites"),
    "TRAVEL_TIME": noted("Travel time"),
    "SCENARIO": noted("Scenario"),
    "POWER_FIELD": noted("Field of peak power"),
    "ENERGY_FIELD": noted("Field of energy"),
    "CLASS_FIELD": noted("Field of classes"),
    "ROOF_FIELD": noted("Field of roof areas"),
    "CLASS_BY_ROOF": noted("Classes by the roofs of"),
    "CONNECTED_FIELD": noted("Field of who has power"),
}


def input_rows(plan: Plan) -> list[tuple[str, str]]:
    """Titles and texts: the layers and files by name, and then what the plan found in them."""
    study, finance, resources = plan.study, plan.scenario.finance, plan.offer.resources
    given: dict[str, list[str]] = {}
    for parameter, name in study.provenance.inputs:
        given.setdefault(parameter, []).append(name)
    rows = [(tr(_PARAMETERS.get(one, one)), ", ".join(names)) for one, names in given.items()]
    if study.provenance.method:
        rows.append((tr("Method"), tr(_METHODS[study.provenance.method])))
    supply = tr("None was given, so nobody can get the grid.")
    if len(study.sources):
        supply = tr(
            "Lines: {km} km. Substations: {substations}. Transformers: {transformers}.",
            km=number(np.hypot(*(study.sources[:, 1] - study.sources[:, 0]).T).sum() / 1000, 1),
            substations=number(len(study.substations)),
            transformers=number(len(study.existing.kva)),
        )
    sun = tr("{energy} kWh a year for each kWp.", energy=number(resources.pv_kw_per_kwp.sum()))
    if given and "PV" not in given:
        sun += " " + tr("It is modelled, not measured.")
    offered = (one.name for one in plan.options if np.isfinite(one.cost.cost_yr).any())
    money = tr(
        "{currency}, at {rate} to the US dollar. Real discount rate: {discount}. Years: {years}.",
        currency=finance.currency,
        rate=describe_value(finance.exchange_rate, True),
        discount=percent(finance.discount_rate_pct),
        years=finance.years,
    )
    return [
        *rows,
        (tr("The grid today"), supply),
        (tr("Sun"), sun),
        (tr("Options compared"), "; ".join(map(option_words, offered)) or tr("Stand-alone")),
        (tr("Money"), money),
    ]
