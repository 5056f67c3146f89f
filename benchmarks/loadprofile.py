"""Loads from RAMP's tables, against the rampdemand package."""

import time
from collections.abc import Iterator

from electriplan.algorithms.layers.tables import read_sheets
from electriplan.core.demand.ramp.result import Community
from electriplan.core.demand.ramp.table import read_appliances
from reference.resources import ramp_gaps_pct
from support.data import data
from support.oracles import ask_oracle

from .measure import Figure

_RAMP_DAYS = 140


def run() -> Iterator[Figure]:
    for name in ("Tier2", "Tier3", "School", "Hospital"):
        path = data(f"ramp/{name}.xlsx")
        ramp = ask_oracle("rampdemand", {"path": path, "days": _RAMP_DAYS, "seed": 1})
        types = read_appliances(read_sheets(path)[0])
        start_s = time.process_time()
        Community.generated(types, _RAMP_DAYS, seed=1)
        ours_s = time.process_time() - start_s
        energy, shape, peak = ramp_gaps_pct(types, ramp)
        yield Figure(f"{name}: gap in daily energy", energy, "%", at_most=3)
        yield Figure(f"{name}: gap in the worst hour, of the highest", shape, "%", at_most=10)
        yield Figure(f"{name}: gap in daily peak", peak, "%", at_most=10)
        yield Figure(f"{name}: speed", ramp["seconds"] / ours_s, "times", at_least=20)
