"""Straight-line routing: Zambia's figures, and how time and memory grow."""

from collections.abc import Iterator

import numpy as np

from electriplan.core.finance import Discounting
from electriplan.core.grid.grouping import Grouping
from electriplan.core.grid.routing import StraightRouter
from electriplan.core.grid.villages import GridTerms, Selection, supply_villages
from support.data import places, segments

from .measure import Figure, in_own_process, timed

TERMS = GridTerms(25_000, 0.08, 0.02, 0.3, Discounting(0.08, 40))


def run() -> Iterator[Figure]:
    tenth_s, _ = in_own_process(_route_country, 10_000, 3_300)
    whole_s, peak_gb = in_own_process(_route_country, 100_000, 33_000)
    yield Figure("100,000 villages to 33,000 segments", whole_s, "s")
    yield Figure("Against a tenth of each", whole_s / tenth_s, "times", at_most=13)
    yield Figure("Peak memory", peak_gb, "GB", at_most=2)
    yield from _zambia()


def _zambia() -> Iterator[Figure]:
    frame, xy, rows = places("zambia/settlements.geojson")
    router = StraightRouter(
        xy, segments("zambia/grid.geojson", frame), Grouping(), plane=frame.plane
    )
    energy_kwh_yr = 50.0 * np.array([row["pop"] for row in rows])
    for selection in (Selection.CONNECT_ALL, Selection.PUBLISHED, Selection.LEAST_COST):
        supply = supply_villages(router, energy_kwh_yr, np.full(len(xy), 0.2), TERMS, selection)
        name = f"Zambia, selection {selection.value}"
        yield Figure(f"{name}, villages", supply.extensions.served.sum())
        yield Figure(f"{name}, lines", supply.extensions.network.length_m.sum() / 1000, "km")
        yield Figure(f"{name}, net present cost", supply.cost_npv.sum() / 1e6, "million")


def _route_country(villages: int, grid_segments: int) -> float:
    """Seconds to connect a synthetic country, whose area grows with its villages."""
    generator = np.random.default_rng(1)
    span_m = 2700 * villages**0.5
    districts = generator.uniform(0, span_m, (villages // 50, 2))
    xy = districts[generator.integers(len(districts), size=villages)]
    xy = xy + generator.normal(0, 6000, xy.shape)
    heading = generator.normal(0, 0.2, (grid_segments // 100, 101)).cumsum(axis=1)
    heading += generator.uniform(0, 2 * np.pi, (len(heading), 1))
    lines = 400 * np.stack([np.cos(heading), np.sin(heading)], axis=2).cumsum(axis=1)
    lines += generator.uniform(0, span_m, (len(lines), 1, 2))
    grid = np.stack([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 2, 2)
    everyone = np.ones(villages, dtype=bool)
    return timed(lambda: StraightRouter(xy, grid, Grouping()).route(everyone), 2)[0]
