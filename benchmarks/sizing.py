"""Sizing one system on Soroti: against an exhaustive search, an LP bound and the MILP."""

from collections.abc import Iterator

import numpy as np

from electriplan.core.scenario.model import Scenario
from electriplan.core.supply.single import Method, size_system
from reference.supply import lp_bound
from support.supply import case_of, exhaustive_cost_yr, scenario_with, soroti

from .measure import Figure, timed


def run() -> Iterator[Figure]:
    load_kw, pv, scenario = soroti("load"), soroti("pv"), Scenario()
    search_s, found = timed(lambda: size_system(load_kw, pv, None, None, scenario))
    cost_yr, d = float(found.systems.cost_yr), found.dispatch
    supply_kw = d.pv_kw + d.diesel_kw + d.battery_kw + d.unmet_kw - d.spill_kw
    yield Figure("Search", search_s, "s")
    yield Figure("Cost of its design", cost_yr, "a year")
    yield Figure(
        "Worst hourly imbalance", 1e9 * np.abs(supply_kw - load_kw).max(), "µW", at_most=1000
    )

    gensets = [0, *(unit.size for unit in scenario.diesel.units if unit.size <= 80)]
    arrays, batteries = range(0, 401, 5), range(0, 1201, 15)
    best_yr = exhaustive_cost_yr(case_of(load_kw, pv), scenario, arrays, [0], batteries, gensets)
    yield Figure("Designs of the exhaustive search", len(arrays) * len(batteries) * len(gensets))
    yield Figure("Search above the exhaustive one", 100 * (cost_yr / best_yr - 1), "%", at_most=1)

    milp_s, exact = timed(lambda: size_system(load_kw, pv, None, None, scenario, Method.MILP))
    yield Figure("MILP", milp_s, "s")
    if exact.milp:
        yield Figure("Its gap", exact.milp.gap_pct, "%")
        yield Figure("Search above its objective", 100 * (cost_yr / exact.milp.cost_yr - 1), "%")
    simulated_yr = float(exact.systems.cost_yr)
    yield Figure("Its design, simulated, above the search", 100 * (simulated_yr / cost_yr - 1), "%")

    # An LP cannot hold economies of scale, so both sides get one price for all sizes.
    flat = {"units": [{"size": 1}]}
    scenario = scenario_with(pv=flat, battery=flat, inverter=flat, diesel=flat)
    cost_yr = float(size_system(load_kw, pv, None, None, scenario).systems.cost_yr)
    bound_yr = lp_bound(load_kw, pv, scenario)
    yield Figure(
        "Search above the full-year LP bound", 100 * (cost_yr / bound_yr - 1), "%", at_least=0
    )
