"""Choosing each cluster's supply, and sharing its cost among the consumers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import FloatArray, IntArray, combine, ratio
from ..clustering.clusters import Clusters
from ..grid.allocation import allocate_by_saving
from ..grid.extension import Extensions
from ..grid.routing import StraightRouter
from ..grid.selection import Stakes, route_everyone, select_least_cost
from ..progress import Progress
from ..scenario.model import Scenario
from .model import Mode, Option, Plan, Study
from .options import grid_option, mv_line_cost


def choose_supply(
    study: Study,
    scenario: Scenario,
    clusters: Clusters,
    alone: Option,
    off_grid: Sequence[Option],
    progress: Progress,
) -> Plan:
    """Give each cluster its cheapest `off_grid` option, unless the grid beats that.

    `alone` holds each consumer's own system, for those left without a network.
    """
    options, extensions = tuple(off_grid), Extensions.nothing(len(clusters))
    costs_yr = np.array([option.cost.cost_yr for option in options])
    choice = np.nanargmin(costs_yr, axis=0)
    if len(study.sources) and len(clusters):
        grid, extensions = _extend_grid(
            study, scenario, clusters, np.nanmin(costs_yr, axis=0), progress
        )
        choice = np.where(extensions.served, len(options), choice)
        options += (grid,)

    has_network = np.array([option.mode is not Mode.STANDALONE for option in options])[choice]
    connected = np.append(has_network, False)[clusters.label]
    share = _shares(clusters, study.consumers.energy_kwh_yr)

    def to_consumers(own: FloatArray, *by_option: FloatArray) -> FloatArray:
        whole = np.append(chosen_values(by_option, choice), 0.0)[clusters.label]
        return np.where(connected, whole * share, own)

    cost = combine(to_consumers, alone.cost, *(option.cost for option in options))
    systems = combine(to_consumers, alone.systems, *(option.systems for option in options))
    built = clusters.without_lines(~has_network)
    return Plan(study, scenario, built, options, choice, extensions, cost, systems)


def chosen_values(by_option: Sequence[FloatArray], choice: IntArray) -> FloatArray:
    """Each cluster's value under the option that it chose."""
    return np.array(by_option)[choice, np.arange(len(choice))]


def _shares(clusters: Clusters, energy_kwh_yr: FloatArray) -> FloatArray:
    """Each consumer's share of its cluster: by energy, or equal where none is used."""
    total_kwh_yr = np.append(clusters.total(energy_kwh_yr), 1.0)[clusters.label]
    equal = 1 / np.append(clusters.consumers, 1)[clusters.label]
    return np.where(total_kwh_yr > 0, ratio(energy_kwh_yr, total_kwh_yr), equal)


def _extend_grid(
    study: Study,
    scenario: Scenario,
    clusters: Clusters,
    off_grid_yr: FloatArray,
    progress: Progress,
) -> tuple[Option, Extensions]:
    """The grid option with MV lines: a share of those built, or else a spur of its own."""
    option = grid_option(clusters, study.consumers, scenario)
    per_m = mv_line_cost(np.ones(1), scenario)
    peak_kw = clusters.total(study.consumers.power_w) / 1000
    stakes = Stakes(off_grid_yr - option.cost.cost_yr, peak_kw, float(per_m.cost_yr[0]))
    router = StraightRouter(
        clusters.site_xy, study.sources, None, study.barriers, study.frame.plane
    )
    everyone = route_everyone(router, progress.part(0, 0.2))
    extensions = select_least_cost(router, everyone, stakes, progress.part(0.2, 1))
    share_yr = allocate_by_saving(extensions, stakes.saving, stakes.line_cost(extensions))
    lines_yr = np.where(extensions.served, share_yr, stakes.spur_cost(router, extensions))
    lines = mv_line_cost(lines_yr / (stakes.cost_per_m or 1.0), scenario)
    return replace(option, cost=option.cost + lines), extensions
