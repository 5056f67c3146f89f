"""A network's cost and losses from its sums alone, fitted on designs from the study.

The paper's estimator needs each group's hull and spanning tree. The search prices about a hundred
groups for each consumer, so it needs a model whose inputs can be added and subtracted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.spatial import cKDTree

from ...arrays import BoolArray, FloatArray, IntArray
from ...clustering.costdriven.agglomeration import agglomerate
from ...clustering.costdriven.groups import LOAD, Groups
from ...demand.peak import joint_peak_kw
from ...lv.catalogue import LvCatalogue
from ...lv.estimator.sampling import spread_evenly
from ...progress import SILENT, Progress
from ...scenario.model import Scenario
from .area import Area
from .cost_model import BASE, SWING, ClusterCostModel

_PATCHES = 8
_PATCH_CONSUMERS = 1200
_DESIGNS_A_SIZE = 30
_CONSUMERS_A_SIZE = 1200
"""Bounds on the sample in each doubling of a group's size."""
_FEWEST_TO_FIT = 8
_ROWS_AT_ONCE = 4096
"""So many groups' columns fit in a processor's cache."""
_SPLITS_AT_LIMIT = 0.5
_STEEPNESS = 6
"""A group's likely further sources grow with this power of its strain, as a share of the limit."""
_HOPELESS = 1.8
"""A group so many times beyond a limit is ruled out."""
_SAMPLED = 1.3
"""None so many times beyond a rough limit is designed for the fit."""
_SPREAD_OF_REACH = 0.45
"""No more of the reach than this is spanned by the spread of a usual network."""


@dataclass(frozen=True)
class LvCostSurrogate:
    """A linear model of LV cost and losses. Its coefficients are never negative."""

    lines_yr: FloatArray
    losses_kwh_yr: FloatArray
    """Coefficients of `_terms`."""
    most: FloatArray
    """The limits on peak, spread and their product at which one source fails half the time."""

    @classmethod
    def rough(cls, scenario: Scenario) -> LvCostSurrogate:
        """The surrogate before any fit: the cheapest line, and a charge for carrying power."""
        catalogue = LvCatalogue(scenario)
        lines_yr = np.array([1, 0, 0, 0.5, 0, 0, 0]) * catalogue.least_m_yr
        spread_m = _SPREAD_OF_REACH * scenario.lv.max_reach_m or np.inf
        return cls(lines_yr, 0 * lines_yr, np.array([catalogue.most_kw, spread_m, np.inf]))


@dataclass(frozen=True)
class SurrogateCosts:
    """The search's `GroupCosts`, from the LV cost surrogate and the cluster cost model."""

    sketch: LvCostSurrogate
    tariff: ClusterCostModel

    def network_yr(self, groups: Groups) -> FloatArray:
        scenario, surrogate = self.tariff.offer.scenario, self.sketch
        both = surrogate.lines_yr + surrogate.losses_kwh_yr * scenario.lv.loss_cost_kwh
        return _weighted(both, _terms(groups, _strains(groups)))

    def networks(self, groups: Groups) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each group's joint peak in kW, and its lines' cost and losses a year."""
        strains, surrogate = _strains(groups), self.sketch
        terms = _terms(groups, strains)
        return (
            strains[0],
            _weighted(surrogate.lines_yr, terms),
            _weighted(surrogate.losses_kwh_yr, terms),
        )

    def cost_yr(self, groups: Groups) -> FloatArray:
        if len(groups.sums) > _ROWS_AT_ONCE:
            batches = np.array_split(groups.sums, -(-len(groups.sums) // _ROWS_AT_ONCE))
            return np.concatenate([self.cost_yr(Groups(rows)) for rows in batches])
        groups = Groups(np.asfortranarray(groups.sums))
        strains, surrogate = _strains(groups), self.sketch
        terms = _terms(groups, strains)
        share = (strains / np.maximum(surrogate.most, 1e-9)[:, None]).max(axis=0)
        share *= groups.consumers > 1
        lines_yr = np.where(share > _HOPELESS, np.inf, _weighted(surrogate.lines_yr, terms))
        further = _SPLITS_AT_LIMIT * np.minimum(share, _HOPELESS) ** _STEEPNESS
        losses_kwh_yr = _weighted(surrogate.losses_kwh_yr, terms)
        return self.tariff.cheapest_yr(groups.load, lines_yr, losses_kwh_yr, (further, strains[1]))


def _strains(groups: Groups) -> FloatArray:
    """Rows of the joint peak in kW, the spread in metres, and their product."""
    peak_kw = joint_peak_kw(*np.maximum(groups.sums[:, [LOAD + BASE, LOAD + SWING]], 0).T)
    spread_m = groups.spread_m
    return np.array([peak_kw, spread_m, peak_kw * spread_m])


def _terms(groups: Groups, strains: FloatArray) -> list[FloatArray]:
    """Bare line, poles for drops, a first pole, and four ways for conductors to grow."""
    (peak_kw, spread_m, moment), line_m = strains, groups.line_m
    has_lines = (groups.consumers > 1).astype(float)
    return [
        line_m,
        groups.consumers * has_lines,
        has_lines,
        moment,
        moment * spread_m,
        np.sqrt(peak_kw) * line_m,
        np.sqrt(moment * line_m * spread_m),
    ]


def _weighted(coefficients: FloatArray, terms: list[FloatArray]) -> FloatArray:
    # Not a matrix product, whose rounding depends on the machine's threads.
    return np.asarray(
        sum((weight * term for weight, term in zip(coefficients, terms) if weight), 0 * terms[0])
    )


def fit_surrogate(area: Area, progress: Progress = SILENT) -> LvCostSurrogate:
    """Fit the surrogate on designs of groups of all sizes, from a bounded sample of the area."""
    rows = area.order[_patches(area.consumers.xy.take(area.order, axis=0))]
    area, scenario = area.take(rows), area.offer.scenario
    rough = LvCostSurrogate.rough(scenario)
    costs = SurrogateCosts(rough, area.tariff)
    hierarchy, sums = agglomerate(area.nodes, costs, area.limits, progress.part(0, 0.2))
    may_hold = (_strains(Groups(sums)) <= _SAMPLED * rough.most[:, None]).all(axis=0)
    sample = _of_all_sizes(np.where(may_hold, hierarchy.size, 1))
    if not len(sample):
        return rough
    designs = area.design(*hierarchy.members(sample), progress.part(0.2, 1))
    groups = Groups(sums[sample])
    strains, is_whole = (
        _strains(groups),
        np.bincount(designs.group, None, len(sample)) == 1,
    )
    most = np.minimum(rough.most, _bounds(strains, is_whole))
    most = np.maximum(most, strains[:, is_whole].max(axis=1, initial=0) / _HOPELESS)
    if is_whole.sum() < _FEWEST_TO_FIT:
        return LvCostSurrogate(rough.lines_yr, rough.losses_kwh_yr, most)

    terms, kept = np.column_stack(_terms(groups, strains))[is_whole], is_whole[designs.group]
    lines_yr = designs.cost.cost_yr[kept]
    # Errors are shares of the cost, and count once for each consumer, as the plan's total does.
    least_yr = 100 * area.tariff.catalogue.least_m_yr
    weight = np.sqrt(groups.consumers[is_whole]) / (lines_yr + least_yr)
    weighted = terms * weight[:, None]
    norm = np.maximum(np.linalg.norm(weighted, axis=0), 1e-12)
    lines, losses = (
        nnls(weighted / norm, designed * weight, maxiter=1000)[0] / norm
        for designed in (lines_yr, designs.losses_kwh_yr[kept])
    )
    return LvCostSurrogate(lines, losses, most)


def _patches(xy: FloatArray) -> IntArray:
    """All consumers, or of many those round a few that are evenly spread among them."""
    if len(xy) <= _PATCHES * _PATCH_CONSUMERS:
        return np.arange(len(xy))
    middles = (2 * np.arange(_PATCHES) + 1) * len(xy) // (2 * _PATCHES)
    return np.unique(cKDTree(xy, balanced_tree=False).query(xy[middles], _PATCH_CONSUMERS)[1])


def _of_all_sizes(size: IntArray) -> IntArray:
    """Some nodes from each doubling of the size, from two consumers up."""
    doubling, chosen = np.log2(size).astype(int), [np.empty(0, dtype=np.int64)]
    for at in range(1, doubling.max() + 1):
        nodes = np.flatnonzero(doubling == at)
        most = min(_DESIGNS_A_SIZE, max(_CONSUMERS_A_SIZE >> at, 2))
        chosen.append(nodes[spread_evenly(len(nodes), most)])
    return np.concatenate(chosen)


def _bounds(strains: FloatArray, is_whole: BoolArray) -> FloatArray:
    """Bounds on as few strains as will rule out most of the groups that had to be split."""
    bounds, order = np.full(len(strains), np.inf), np.argsort(-strains, axis=1, kind="stable")
    worth = np.where(is_whole, -1, 1)
    while True:
        gain = np.cumsum(worth[order], axis=1)
        row, last = np.unravel_index(gain.argmax(), gain.shape)
        if gain[row, last] <= 0:
            return bounds
        bounds[row] = strains[row, order[row, last]] * (1 - 1e-9)
        worth[order[row, : last + 1]] = 0
