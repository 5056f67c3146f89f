"""Seeded studies in which the modes of supply are close, so that the search's quality shows."""

from dataclasses import replace

import numpy as np

from electriplan.core.demand.consumers import Consumers
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.segments import NO_SEGMENTS
from electriplan.core.plan.model import Study
from electriplan.core.plan.sweep import case_scenario
from electriplan.core.scenario.files import changed
from electriplan.core.scenario.keys import with_settings
from electriplan.core.scenario.model import Scenario
from support.places import hamlets

FRAME = Frame(24, -12)
FORMAT_1 = changed(Scenario(), {"finance": {"defaults": "format_1"}})
PRICES = (
    "grid.line_cost_km",
    "grid.energy_cost_kwh",
    "grid.connection_cost",
    "minigrid.site_cost",
    "minigrid.connection_cost",
    "lv.pole_cost",
    "lv.transformers",
    "standalone.service_yr",
)


def tiny_case(seed, count=None):
    """Six to nine unequal consumers, with sites cheap enough for so few. Most have a substation."""
    rng = np.random.default_rng(seed)
    count, span_m = count or 6 + seed % 4, rng.uniform(300, 3000)
    scenario = with_settings(
        (Scenario(), FORMAT_1)[rng.integers(2)],
        {
            "minigrid.min_consumers": 2,
            "minigrid.site_cost": round(rng.uniform(500, 4000)),
            "minigrid.development_cost": 0,
            "minigrid.management_yr": 100,
            "grid.line_cost_km": round(rng.uniform(6000, 25_000)),
            "grid.link_minigrids": False,
        },
    )
    xy, power_w = hamlets(rng, count, span_m), rng.lognormal(6, 0.8, count)
    station = np.tile(rng.uniform(-0.3, 1.3, 2) * span_m, (1, 2, 1))
    consumers = Consumers.with_defaults(xy, scenario.demand, power_w)
    sources = station if rng.random() < 0.75 else NO_SEGMENTS
    return Study(FRAME, consumers, sources).grown(scenario), scenario


def villages_case(seed, most=110):
    """Two to four villages and some farms, about as far from a line as the grid can pay for."""
    rng = np.random.default_rng(seed)
    scenario = (Scenario(), FORMAT_1)[seed % 2]
    centres = rng.uniform(0, rng.uniform(1000, 3000), (rng.integers(2, 5), 2))
    homes = [rng.normal(one, rng.uniform(40, 160), (rng.integers(25, most), 2)) for one in centres]
    xy = np.concatenate([*homes, rng.uniform(-500, 3000, (10, 2))])
    north_m = centres[:, 1].min() - rng.uniform(0, 1) ** 2 * (6000, 2000)[seed % 2]
    line = np.array([[[-10_000, north_m], [10_000, north_m]]])
    consumers = Consumers.with_defaults(xy, scenario.demand)
    return Study(FRAME, consumers, line).grown(scenario), scenario


def without_grid(study):
    return replace(study, sources=NO_SEGMENTS)


def cheaper(scenario, key, factor):
    """With one price, or all those of one catalogue, multiplied."""
    value = next(one.value for one in scenario.settings() if one.key == key)
    return case_scenario(scenario, {key: factor if isinstance(value, tuple) else factor * value})
