"""Seeded inputs of the grid step: districts whose substations fill up, and whole countries."""

from dataclasses import dataclass

import numpy as np
from shapely.geometry import Point
from shapely.prepared import prep

from electriplan.core.geometry.barriers import NO_BARRIERS
from electriplan.core.geometry.plane import FLAT
from electriplan.core.grid.design.designer import MvDesigner
from electriplan.core.grid.extend import Selection, extend_grid
from electriplan.core.grid.routing.router import make_router
from electriplan.core.grid.substations import NO_SUBSTATIONS
from electriplan.core.scenario.files import changed
from reference.supply_areas import best_net_saving
from reference.terrain import landscape, surface_of

from .data import data, read_with_ogr
from .grid import scenario_with, sources_of, substations_at, zambia
from .places import hamlets, river_and_reserve

GROUNDS = ("plain", "barriers", "surface")


@dataclass
class GridStudy:
    xy: np.ndarray
    sources: np.ndarray
    saving_yr: np.ndarray
    peak_kw: np.ndarray
    scenario: object
    substations: object = NO_SUBSTATIONS
    ground: tuple = (NO_BARRIERS, FLAT, None)

    def design(self, selection=Selection.LEAST_COST, **grid):
        return extend_grid(
            make_router(self.xy, self.sources, *self.ground),
            self.saving_yr,
            self.peak_kw,
            2600 * self.peak_kw,
            changed(self.scenario, {"grid": grid}),
            self.substations,
            selection=selection,
        )

    def net_saving_yr(self, design):
        return self.saving_yr[design.served].sum() - design.works.total.cost_yr.sum()

    def enumerated_saving_yr(self):
        """The most that straight lines between villages and substations can save, losses aside."""
        xy, yards = np.concatenate([self.xy, self.substations.xy]), self.substations
        lines = np.stack(np.broadcast_arrays(xy[:, None], xy), axis=2).reshape(-1, 2, 2)
        priced_m = make_router(self.xy, self.sources, *self.ground).price_m(lines)
        in_barrier = self.ground[0].contain(xy)
        priced_m = np.where(in_barrier | in_barrier[:, None], np.inf, priced_m.reshape(len(xy), -1))
        designer = MvDesigner(self.peak_kw, self.peak_kw, self.scenario)
        return best_net_saving(
            priced_m * designer.cost_yr_m,
            self.saving_yr,
            self.peak_kw,
            yards.capacity_kw,
            yards.investment * designer.yearly_factor,
        )


def full_substations(seed, villages, substations, supply, ground="plain", **grid):
    """A district whose substations can together feed the share `supply` of its peak.

    The seed also decides whether villages lie in clumps, whether all save the same a kW, and
    whether substations cost anything.
    """
    random, span_m = np.random.default_rng(seed), 5000 * villages**0.5
    xy = random.uniform(0, span_m, (villages, 2))
    if random.random() < 0.5:
        xy = np.abs(span_m - np.abs(span_m - hamlets(random, villages, span_m)))
    peak_kw = random.lognormal(3.5, random.uniform(0.5, 1.2), villages)
    saving_yr = (
        peak_kw * random.uniform(300, 900) * random.lognormal(0, random.choice([0, 0.3]), villages)
    )
    yards = substations_at(
        random.uniform(0, span_m, (substations, 2)),
        supply * peak_kw.sum() * random.dirichlet(np.full(substations, 4)),
        random.choice([0, 0, 5e5]) * random.random(substations),
    )
    barriers, surface = NO_BARRIERS, None
    if ground == "barriers":
        barriers = river_and_reserve(random, span_m)[0]
    if ground == "surface":
        surface = surface_of(landscape(random, 48) / 1.5, span_m / 48)
        saving_yr = 2 * saving_yr
    scenario = scenario_with(**{"electrical_limits": False, **grid})
    return GridStudy(
        xy, sources_of(yards), saving_yr, peak_kw, scenario, yards, (barriers, FLAT, surface)
    )


def zambian_transformers():
    """Some 40,000 sites for 3.2 million homes, scattered over the settlements, and the grid.

    Homes a site, peaks and savings are about those of Gulu's plan at the default prices.
    """
    frame, _, people, sources = zambia()
    outlines, rows, crs = read_with_ogr(data("zambia/settlements.geojson"))
    random, homes = np.random.default_rng(1), people / 5
    homes_each = np.clip(0.4e6 * homes / [row["area"] for row in rows], 25, 200)
    counts = np.maximum(np.round(homes / homes_each), 1).astype(int)
    points = []
    for outline, count in zip(outlines, counts):
        inside, wanted = prep(outline), len(points) + count
        while len(points) < wanted:
            tried = random.uniform(
                outline.bounds[:2], outline.bounds[2:], (wanted - len(points), 2)
            )
            points += [one for one in tried if inside.contains(Point(one))]
    peak_kw = 0.07 * np.repeat(homes / counts, counts) * random.lognormal(-0.08, 0.4, len(points))
    saving_yr = np.minimum(950 * peak_kw - 400, 4400 + 300 * peak_kw)
    xy, ground = frame.to_metres(np.array(points), crs), (NO_BARRIERS, frame.plane, None)
    return GridStudy(xy, sources, saving_yr, peak_kw, scenario_with(), ground=ground)
