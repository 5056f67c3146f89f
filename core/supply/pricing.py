"""What a simulated system costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, ratio
from ..scenario.model import Scenario
from .dispatch import Designs, Operation


@dataclass(frozen=True)
class Systems:
    """Sized and priced generation, one entry a system."""

    pv_kw: FloatArray
    battery_kwh: FloatArray
    diesel_kw: FloatArray
    fuel_l_yr: FloatArray
    unserved_kwh_yr: FloatArray
    investment: FloatArray
    cost_yr: FloatArray
    """Annualised equipment and replacements, upkeep, fuel and unserved energy."""


def price(
    designs: Designs, operation: Operation, peak_kw: FloatArray, markup: float, scenario: Scenario
) -> Systems:
    """Price designs, with equipment dearer by the fraction `markup`."""
    pv, battery, diesel = scenario.pv, scenario.battery, scenario.diesel
    cycle_kwh = designs.battery_kwh * battery.depth_pct / 100
    battery_yr = ratio(battery.life_cycles * cycle_kwh, operation.discharge_kwh_yr, np.inf)
    genset_yr = ratio(np.array(diesel.life_h), operation.diesel_h_yr, np.inf)
    inverter_kw = peak_kw * (designs.pv_kw + designs.battery_kwh > 0)
    assets = (
        (designs.pv_kw * pv.cost_kw, pv.life_yr),
        (designs.battery_kwh * battery.cost_kwh, np.minimum(battery_yr, battery.life_yr)),
        (inverter_kw * scenario.inverter.cost_kw, scenario.inverter.life_yr),
        (designs.diesel_kw * diesel.cost_kw, np.minimum(genset_yr, diesel.life_yr)),
    )
    yearly = scenario.finance.discounting.yearly_factor
    rated_kw_h = designs.diesel_kw * operation.diesel_h_yr
    fuel_l_yr = rated_kw_h * diesel.fuel_idle_l_kw_h + operation.diesel_kwh_yr * diesel.fuel_l_kwh
    running_yr = (
        designs.pv_kw * pv.om_kw_yr
        + designs.battery_kwh * battery.cost_kwh * battery.om_pct / 100
        + rated_kw_h * diesel.om_kw_h
        + fuel_l_yr * diesel.fuel_cost_l
        + operation.unserved_kwh_yr * scenario.demand.unserved_cost_kwh
    )
    return Systems(
        pv_kw=designs.pv_kw,
        battery_kwh=designs.battery_kwh,
        diesel_kw=designs.diesel_kw,
        fuel_l_yr=fuel_l_yr,
        unserved_kwh_yr=operation.unserved_kwh_yr,
        investment=(1 + markup) * np.sum([cost for cost, _ in assets], axis=0),
        cost_yr=(1 + markup) * sum(cost * yearly(life) for cost, life in assets) + running_yr,
    )
