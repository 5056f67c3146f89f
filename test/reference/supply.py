"""One system's year and its cash flows, an hour and a year at a time."""

import math


def simulate(load_kw, pv_kw, battery_kwh, diesel_kw, scenario):
    """Yearly battery discharge, genset energy, genset hours and unserved energy."""
    one_way = math.sqrt(scenario.battery.round_trip_pct / 100)
    capacity = battery_kwh * scenario.battery.depth_pct / 100
    charge = discharge = made = hours = unserved = 0.0
    for load, sun in zip(load_kw, pv_kw):
        need = load - sun
        if need > charge * one_way and diesel_kw > 0:
            least = diesel_kw * scenario.diesel.min_load_pct / 100
            output = min(diesel_kw, max(least, need - charge * one_way))
            made, hours, need = made + output, hours + 1, need - output
        if need > 0:
            drawn = min(need, charge * one_way)
            charge, discharge = charge - drawn / one_way, discharge + drawn
            unserved += need - drawn
        else:
            charge = min(capacity, charge - need * one_way)
    return discharge, made, hours, unserved


def present_cost(price, life_yr, rate, years):
    """Buy at year 0 and whenever the life runs out; sell what is left at the horizon."""
    total, bought = 0.0, 0.0
    while bought < years - 1e-9:
        total += price / (1 + rate) ** bought
        bought += life_yr
    return total - price * (bought - years) / life_yr / (1 + rate) ** years
