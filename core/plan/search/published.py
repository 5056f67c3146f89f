"""REM's traditional and enhanced clustering, at the scenario's prices.

Ciller, Lumbreras and González-García, enhanced off-grid clustering, sections 3 and 4.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...arrays import NONE, FloatArray, IntArray, ratio
from ...clustering.costdriven.groups import sum_rows
from ...clustering.costdriven.hierarchy import Hierarchy
from ...clustering.costdriven.merging import Exploration, PairCosts, exploratory, traditional
from ...demand.peak import equal_consumers_peak_kw
from ...limits import HIERARCHY_MEMBERS
from ...lv.catalogue import line_cost_m_yr
from ...lv.estimator.metrics import network_metrics
from ...lv.estimator.model import fit_estimator, make_designer, network_cost_yr
from ...lv.model import LvDesigns
from ...progress import SILENT, Progress
from ...supply.option import Mode
from ..standalone import standalone_systems
from .area import Area
from .cost_model import ALONE, BASE, CONSUMERS, PEAK

_PEAKS_KW = np.geomspace(1e-3, 1e6, 2000)
_UNAVAILABLE_YR = 1e12
"""Finite, so that differences of costs stay numbers."""
_MERGES_A_LAYER = (1, 10, 100)
_QUICK_MEMBERS = 1_000_000
"""The consumers in all stored clusters, up to which their networks are estimated in seconds."""


@dataclass(frozen=True)
class Curve:
    """The estimated cost of each stored layer: the paper's figure 13."""

    merges: IntArray
    cost_yr: FloatArray
    unforced: int
    """The number of merges that the traditional method makes."""


@dataclass(frozen=True)
class Layers:
    """An explored hierarchy, with a network estimated for each cluster that it stores."""

    exploration: Exploration
    merges: IntArray
    network_yr: FloatArray
    """Each node's network cost with the value of losses; infinite if no layer holds it."""

    def evaluate(self, area: Area) -> tuple[IntArray, Curve]:
        """The consumers' labels in the hierarchy's cheapest cut, and the cost of each layer."""
        hierarchy = self.exploration.hierarchy
        load = np.column_stack([hierarchy.total(column) for column in area.load.T])
        cost_yr = area.tariff.cheapest_yr(load, self.network_yr, np.zeros(len(load)))
        totals_yr = hierarchy.layer_totals(self.merges, cost_yr)
        # A group of stand-alone systems is no better than its parts, whatever rounding says.
        cost_yr[(cost_yr >= load[:, ALONE]) & (hierarchy.size > 1)] = np.inf
        curve = Curve(self.merges, totals_yr, self.exploration.unforced)
        return area.worth_designing(hierarchy.best_cut(cost_yr)), curve


def pair_costs(area: Area) -> PairCosts:
    """REM's costs of a merge: tabulated mini-grids, and a line for the smaller cluster's peak.

    Solar kits are left out: appendix B has them only in the hierarchical evaluation.
    """
    scenario, price = area.offer.scenario, area.offer.minigrid_pricer()
    meter_yr = area.tariff.meter_yr[Mode.MINIGRID]
    peaks_kw, metre_yr = _PEAKS_KW[:-1].tolist(), line_cost_m_yr(_PEAKS_KW, scenario).tolist()
    load, counts = area.load, np.arange(area.limits.consumers + 1)
    base_share = ratio(load[:, BASE].sum(keepdims=True), load[:, PEAK].sum(keepdims=True), 0.0)
    joint = equal_consumers_peak_kw(np.ones(1), base_share, counts, scenario).tolist()

    def minigrid_yr(load: Sequence[float]) -> float:
        return min(price(*load), _UNAVAILABLE_YR) + meter_yr * load[CONSUMERS]

    def line_yr(length_m: float, peak_kw: float, consumers: int) -> float:
        return float(length_m * metre_yr[bisect_left(peaks_kw, peak_kw * joint[consumers])])

    no_kits = {name: table for name, table in area.offer.tables.items() if name != "solar_kit"}
    alone_yr = standalone_systems(area.consumers, replace(area.offer, tables=no_kits)).cost.cost_yr
    least = scenario.minigrid.min_consumers
    return PairCosts(load[:, :ALONE], load[:, PEAK], alone_yr, minigrid_yr, line_yr, least)


def merge_traditionally(area: Area, progress: Progress = SILENT) -> Hierarchy:
    return traditional(area.consumers.xy, area.nodes.arcs, pair_costs(area), area.limits, progress)


def explore(area: Area, progress: Progress = SILENT) -> Exploration:
    """REM's exploratory clustering of the area, under the scenario's margins."""
    settings = area.offer.scenario.offgrid
    return exploratory(
        area.consumers.xy,
        area.nodes.arcs,
        pair_costs(area),
        area.limits,
        settings.margin_steps,
        settings.margin_multiplier,
        progress,
        settings.margin_spacing == "linear",
        # The paper's margins start at one dollar.
        area.offer.scenario.finance.exchange_rate,
    )


def finest_layers(hierarchy: Hierarchy) -> int:
    """The fewest merges between layers whose clusters can be estimated quickly."""
    for every in _MERGES_A_LAYER:
        if hierarchy.size[hierarchy.stored(hierarchy.layers(every))].sum() <= _QUICK_MEMBERS:
            break
    return every


def estimate_layers(
    area: Area, exploration: Exploration, progress: Progress = SILENT, every: int = 0
) -> Layers:
    """Fit the network cost estimator on the stored clusters, and estimate them all.

    `every` is the merges between layers, in place of the scenario's.
    """
    scenario, hierarchy, one = area.offer.scenario, exploration.hierarchy, area.consumers
    merges = hierarchy.layers(every or scenario.offgrid.merges_a_layer or finest_layers(hierarchy))
    network_yr = np.where(hierarchy.size > 1, np.inf, 0.0)
    nodes = np.flatnonzero(hierarchy.stored(merges) & (hierarchy.size > 1))
    if len(nodes):
        HIERARCHY_MEMBERS.check(hierarchy.size[nodes].sum(), "the enhanced method's hierarchy")
        members, group = hierarchy.members(nodes)
        groups = (one.xy[members], one.power_w[members], one.energy_kwh_yr[members], group)
        price = partial(_network_and_split_yr, area, members)
        metrics = network_metrics(*groups, area.plane, progress.part(0, 0.6))
        design = make_designer(
            *groups, scenario, area.barriers, area.plane, price, one.class_index[members]
        )
        network_yr[nodes] = fit_estimator(metrics, design, scenario, progress.part(0.6, 1)).cost_yr
    return Layers(exploration, merges, network_yr)


def _network_and_split_yr(area: Area, members: IntArray, designs: LvDesigns) -> FloatArray:
    """Each network's cost. A group that needs several sources also loses economies of scale."""
    rows = np.flatnonzero(designs.label != NONE)
    tally = sum_rows(designs.label[rows], area.load[members[rows], :ALONE], len(designs))
    _, first, group = np.unique(designs.group, return_index=True, return_inverse=True)
    apart_yr, whole_yr = (
        np.minimum(area.offer.tally_cost_yr(one), _UNAVAILABLE_YR)
        for one in (tally, sum_rows(group, tally, len(first)))
    )
    split_yr = np.zeros(len(designs))
    split_yr[first] = np.maximum(np.bincount(group, apart_yr) - whole_yr, 0)
    return network_cost_yr(designs) + split_yr
