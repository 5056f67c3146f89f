"""Open land for the panels of mini-grids that stand among buildings."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, sum_by_label
from ..geometry.footprints import ring
from ..geometry.plane import distance
from ..lv.model import LvDesigns
from ..progress import Progress
from ..supply.option import Mode
from ..wording import some
from .model import Plan

Redesign = Callable[[IntArray, FloatArray, FloatArray], LvDesigns]
"""Designs each consumer's label round the lines of other networks, from each label's site."""

_MOST_MOVES = 4
_SPARE = 1.15
"""On the area that is looked for: a plant that moves has more losses, and so more panels."""
_FARTHEST_M = 3000.0


def with_open_land(
    networks: LvDesigns, price: Callable[[LvDesigns], Plan], redesign: Redesign
) -> LvDesigns:
    """The networks, with the site of each plant that lacks land moved to some.

    Which networks have a plant, and how large, is known only once they are priced.
    """
    for _ in range(_MOST_MOVES):
        plan = price(networks)
        site_xy = open_sites(plan, lacks_land(plan))
        stays = np.isnan(site_xy[:, 0])
        if stays.all():
            break
        label = np.where(np.append(stays, True)[networks.label], NONE, networks.label)
        networks = networks.replaced(stays, redesign(label, networks.lines(stays)[0], site_xy))
    return networks


def warn_of_cramped_plants(plan: Plan, progress: Progress) -> None:
    cramped = np.flatnonzero(lacks_land(plan)) + 1
    if len(cramped):
        progress.warn(
            f"No open land for the panels was found within reach of {len(cramped):,} of the "
            f"mini-grids: clusters {some(cramped.tolist())}. Their sites are among buildings."
        )


def field_radius_m(plan: Plan) -> FloatArray:
    """Of the round field that each cluster's site needs for its panels, or those of its pool."""
    pv_kw = plan.cluster_systems.pv_kw * (plan.cluster_mode == Mode.MINIGRID)
    at_site_kw = sum_by_label(plan.plant, pv_kw, len(plan.networks))
    return np.asarray(np.sqrt(at_site_kw * plan.scenario.lv.plant_land_m2_kw / np.pi))


def lacks_land(plan: Plan) -> BoolArray:
    """The sites with a building in their field."""
    radius_m, lacks = field_radius_m(plan), np.zeros(len(plan.networks), dtype=bool)
    plants = radius_m > 0
    lacks[plants] = ~plan.study.footprints.is_open(plan.networks.site_xy[plants], radius_m[plants])
    return lacks


def open_sites(plan: Plan, moving: BoolArray) -> FloatArray:
    """For each `moving` site, the nearest place whose field holds no building or other field.

    It is on the site's side of all barriers. NaN for the others, and where there is none.
    """
    study, site_xy = plan.study, plan.networks.site_xy
    radius_m = field_radius_m(plan) * np.where(moving, np.sqrt(_SPARE), 1)
    radius_m = np.maximum(radius_m, plan.scenario.lv.building_clearance_m * moving)
    found = np.where((~moving & (radius_m > 0))[:, None], site_xy, np.nan)
    farthest_m = plan.scenario.lv.max_reach_m or _FARTHEST_M
    for site in np.flatnonzero(moving)[np.argsort(-radius_m[moving], kind="stable")]:
        near = np.flatnonzero(
            distance(found, site_xy[site]) < farthest_m + radius_m + radius_m[site]
        )
        step_m, away_m, best = max(radius_m[site] / 3, 2.0), 0.0, NONE
        while best == NONE and away_m < farthest_m:
            rings_m = away_m + step_m * np.arange(1, 9)
            tried = site_xy[site] + np.vstack(
                [ring(one, min(int(6 * one / step_m), 360)) for one in rings_m]
            )
            tried = tried[study.footprints.is_open(tried, np.full(len(tried), radius_m[site]))]
            apart = distance(tried[:, None], found[near]) >= radius_m[near] + radius_m[site]
            ways = np.stack([tried, np.broadcast_to(site_xy[site], tried.shape)], axis=1)
            suits = apart.all(axis=1) & ~study.barriers.block(ways)
            best, away_m = int(suits.argmax()) if suits.any() else NONE, rings_m[-1]
        if best != NONE:
            found[site] = tried[best]
    return np.where(moving[:, None], found, np.nan)
