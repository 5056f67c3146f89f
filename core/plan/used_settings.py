"""The settings that bore on a plan, if only through an option that lost."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..scenario.declare import Setting
from ..scenario.keys import by_section
from ..scenario.options import BATTERY, DIESEL, HYDRO, PV, WIND
from .model import Method, Plan

_OTHER_ALGORITHMS = (
    "rivers. milp. terrain. lv.estimator. minigrid.spacing_m grid.milp_ grid.full_costs_in_routing "
    "funding.debt_pct funding.interest_pct funding.loan_years funding.grace_years"
)
_GRID_ALONE = (
    "grid.energy_cost_kwh grid.reliability_pct grid.connection_cost grid.connect_within_km "
    "grid.max_extension_km grid.local_search grid.upstream_loss_pct grid.capacity_ "
    "grid.customer_cost_yr grid.co2_kg_kwh"
)
_WEATHER_FILE = (
    "solar.reflection solar.heat_ solar.wind_heat_loss solar.air_temperature_c "
    "solar.cooling_wind_m_s solar.losses_pct solar.shift_h"
)
_LISTED_IF_CHANGED = (
    "offgrid. parts. options. rollout. grid.local_search lv.siting lv.split_to_save lv.feed_cost "
    "demand.seed solar.seed wind.seed clustering.seed clustering.groups tariff.price_kwh "
    "tariff.free_energy tariff.grid_price_kwh tariff.monthly_charge tariff.connection_fee "
    "funding.grant_"
)
"""The search's own settings, and switches whose defaults the report shows by their results."""


@dataclass(frozen=True)
class UsedSettings:
    changed: list[Setting]
    defaults: list[tuple[str, list[Setting]]]
    """By the title of their section."""
    changed_in_vain: list[Setting]

    @classmethod
    def of(cls, plan: Plan, with_cash_flow: bool = False) -> UsedSettings:
        idle = idle_keys(plan) + ("tariff.", "funding.") * (not with_cash_flow)
        quiet = (*idle, *_LISTED_IF_CHANGED.split())
        if plan.study.provenance.method != Method.RELECT_MGEC.name.lower():
            # The least-cost method makes the paper's plan only as a baseline.
            quiet += tuple(
                f"clustering.{name}"
                for name in vars(plan.scenario.clustering)
                if name != "people_per_household"
            )
        changed, in_vain, defaults = list[Setting](), list[Setting](), []
        for title, settings in by_section(plan.scenario):
            listed = []
            for one in settings:
                if one.value != one.default:
                    (in_vain if one.key.startswith(idle) else changed).append(one)
                elif not one.key.startswith(quiet) and one.value not in ((), ""):
                    listed.append(_with_used_rows(one, plan))
            defaults += [(title, listed)] * bool(listed)
        return cls(changed, defaults, in_vain)


def idle_keys(plan: Plan) -> tuple[str, ...]:
    """The beginnings of the keys of the settings that can have had no effect on the plan."""
    study, scenario, offer = plan.study, plan.scenario, plan.offer
    given = {name for name, _ in study.provenance.inputs}
    # Of a study that a program made, only the sun that it left out is known to be modelled.
    lacks = (lambda name: name not in given) if given else (lambda _: study.resources is None)
    technologies = offer.technologies.values()
    parts = {part for one in technologies for part in one.parts}
    has_minigrids = any(not one.is_standalone for one in technologies)
    has_grid = bool(len(study.sources)) and scenario.options.grid
    has_existing = bool(len(study.existing.kva))
    has_links = has_minigrids and scenario.grid.link_minigrids
    is_new, demand = study.substations.is_new, scenario.demand
    has_classes = bool(study.consumers.class_index.any() or demand.shares)
    mv = (f"grid.{name}" for name in vars(scenario.grid) if not name.startswith(("link_m", "year")))
    is_idle = {
        _OTHER_ALGORITHMS: True,
        "offgrid.": study.provenance.method == Method.RELECT_MGEC.name.lower(),
        "clustering.people_per_household": "POPULATION" not in given,
        "demand.classes demand.roofs": not has_classes,
        "demand.roofs": lacks("ROOF_FIELD") and lacks("CLASS_BY_ROOF"),
        "demand.seed": not demand.shares,
        "demand.growth_years": not (
            demand.growth_pct_yr or scenario.rollout.population_growth_pct_yr
        ),
        _WEATHER_FILE: lacks("PV"),
        "solar.irradiation_kwh_m2_yr solar.performance_ratio_pct solar.seed": "PV" in given,
        "solar.irradiation_kwh_m2_yr": "IRRADIATION" in given,
        "solar.tilt_deg": scenario.solar.tilt_at_latitude,
        "pv.": PV not in parts and not scenario.options.solar_kit,
        "battery.": BATTERY not in parts and not scenario.options.solar_kit,
        "wind. turbine.": WIND not in parts,
        "wind.table_rating_kw wind.shift_h": lacks("WIND"),
        "hydro.": HYDRO not in parts,
        "diesel.": DIESEL not in parts,
        "diesel.truck_ diesel.pickup_": offer.resources.travel_h is None,
        "minigrid.": not has_minigrids,
        "standalone.": not any(one.is_standalone for one in technologies),
        "kit.": not scenario.options.solar_kit,
        "lv.road_discount_pct": not len(study.roads),
        "lv.building_clearance_m lv.plant_land_m2_kw": not study.footprints,
        _GRID_ALONE: not (has_grid or has_existing),
        " ".join(mv): not (has_grid or has_existing or has_links),
        "grid.link_terminal_cost": not has_links,
        "grid.substation_cost": bool(np.all(is_new)),
        "grid.new_substation_cost": not is_new.any(),
        "existing.connected_ existing.customer_reach_m existing.transformer_kva existing.upgrade "
        "existing.line_": not has_existing,
        "tariff.ramp_years": scenario.tariff.first_connected_pct == 100,
        "existing.match_m": not given & {"CUSTOMERS", "INSTITUTIONS"},
        "existing.minigrid_radius_m": "EXISTING_MINIGRIDS" not in given,
        "existing.institution_class": "INSTITUTIONS" not in given,
    }
    return tuple(key for keys, idle in is_idle.items() if idle for key in keys.split())


def _with_used_rows(setting: Setting, plan: Plan) -> Setting:
    """The catalogue of classes, cut down to those that have consumers."""
    if setting.key != "demand.classes":
        return setting
    names = plan.scenario.demand.class_names
    used = {names[at] for at in np.flatnonzero(np.bincount(plan.study.consumers.class_index))}
    rows = tuple(row for row in setting.value if row.name in used)
    return replace(setting, value=rows, default=rows)
