"""The changes of a grouping that are worth a trial design, the most promising first."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....arrays import NONE, BoolArray, FloatArray, IntArray, expand, members_by_label
from ....clustering.costdriven.arcs import pair_keys
from ....clustering.costdriven.descent import connected
from ....clustering.costdriven.forest import Forest, Nodes
from ....clustering.costdriven.groups import LOAD, Groups, cost_unit_yr
from ....clustering.costdriven.hierarchy import Hierarchy
from ....clustering.costdriven.moves import list_moves
from ....geometry.graphs import components
from ....geometry.plane import distance
from ..area import Area
from ..cost_model import ACCESS, ALONE
from ..surrogate import SurrogateCosts

Step = tuple[IntArray, int]
"""Consumers, and the consumer whose cluster they join; or `NONE` to form one, or `LOOSE`."""
Edit = tuple[Step, ...]

LOOSE = -2
"""In place of an anchor: the consumers get stand-alone systems."""
FEW_CONSUMERS = 30
"""Among so few, estimates are too rough to rule any edit out."""
_LV_ERROR = 0.2
"""How far an estimated gain may be out, as a share of the networks that the move redraws."""
_MV_ERROR = 0.5
"""The same, as a share of the MV line between two sites, where a source comes or goes."""
_MOST_EXCHANGED = 8
"""The most clusters of another plan that are taken over at once."""


def edited_groups(cluster: IntArray, edit: Edit) -> tuple[IntArray, list[IntArray]]:
    """The clusters that an edit changes, and the groups that it leaves in their place."""
    moved = np.concatenate([members for members, _ in edit])
    anchors = np.array([anchor for _, anchor in edit if anchor >= 0], dtype=np.int64)
    named = np.append(moved, anchors)
    old = np.unique(cluster[named])
    old = old[old != NONE]
    is_touched = np.zeros(cluster.max() + 2, dtype=bool)
    is_touched[old] = True
    rows = np.union1d(np.flatnonzero(is_touched[cluster]), named)
    label = np.where(cluster[rows] == NONE, len(cluster) + rows, cluster[rows])
    for at, (members, anchor) in enumerate(edit):
        joined = 2 * len(cluster) + at if anchor < 0 else label[np.searchsorted(rows, anchor)]
        label[np.searchsorted(rows, members)] = NONE if anchor == LOOSE else joined
    return old, [rows[label == one] for one in np.unique(label).tolist() if one != NONE]


def exchanges(cluster: IntArray, other: IntArray) -> Iterator[Edit]:
    """For each district in which another grouping differs, that grouping's clusters."""
    count, both = cluster.max() + 1, (cluster != NONE) & (other != NONE)
    shared = np.column_stack([cluster[both], count + other[both]])
    district = components(count + other.max() + 1, shared)[count:]
    groups = members_by_label(other)
    for numbers in members_by_label(district):
        found = [groups[at] for at in numbers.tolist() if len(groups[at])]
        if 0 < len(found) <= _MOST_EXCHANGED:
            own = np.unique(cluster[np.concatenate(found)])
            left = np.flatnonzero(np.isin(cluster, own[own != NONE]) & (other == NONE))
            yield (*((members, NONE) for members in found), (left, LOOSE))


def branch_moves(
    area: Area, nodes: Nodes, cluster: IntArray, costs: SurrogateCosts
) -> Iterator[Edit]:
    """Cut a branch off, and leave it or tie it to a neighbour; by gain a consumer designed."""
    each = np.arange(len(cluster))
    forest = Forest.of(nodes, connected(nodes, np.where(cluster == NONE, -1 - each, cluster)))
    moves, groups = list_moves(forest, costs, area.limits), Groups(forest.group_sums)
    source, target, branch = moves.source, moves.target, Groups(forest.branch_sums[moves.node])
    network_yr = np.append(costs.network_yr(groups), 0.0)
    size, moved = np.append(groups.consumers, 0.0), branch.consumers
    error_yr = _LV_ERROR * sum(
        network_yr[one] * np.sqrt(np.minimum(moved / np.maximum(size[one], 1), 1))
        for one in (source, target)
    )
    is_few = len(cluster) <= FEW_CONSUMERS
    is_split = (target == NONE) & (costs.cost_yr(branch) < branch.load[:, ALONE] * (1 - 1e-9))
    anchor = np.where((target == NONE) & ~is_split & (not is_few), LOOSE, moves.anchor)
    is_built = np.append(cluster[forest.root] != NONE, False)
    if area.tariff.has_grid or area.offer.scenario.grid.link_minigrids:
        is_merger = (moved == size[source]) & is_built[source] & is_built[target]
        apart_m = distance(branch.centre_xy, groups.centre_xy[np.where(is_merger, target, source)])
        error_yr += (is_merger | is_split) * _MV_ERROR * apart_m * area.tariff.mv_m_yr
    best_case = (moves.gain_yr + error_yr) / cost_unit_yr(costs, groups.sums)
    score = np.round(best_case / (size[source] + size[target]), 6)
    is_worth = (score > 0) & (is_built[source] | is_built[target])
    order = np.argsort(-score, kind="stable")
    order = order[(is_worth | is_few)[order]]
    # Branches of like size between the same two groups are mostly the same move.
    kind = pair_keys(pair_keys(source, target + 1), np.log2(moved).astype(int))[order]
    by_kind = np.argsort(kind, kind="stable")
    rank = np.empty(len(order))
    rank[by_kind] = expand(np.unique(kind, return_counts=True)[1])[1]
    for at in order[np.argsort(-score[order] / (1 + rank) ** np.sign(score[order]), kind="stable")]:
        yield ((forest.branch(moves.node[at]), int(anchor[at])),)


def new_clusters(
    hierarchy: Hierarchy, sums: FloatArray, is_alone: BoolArray, costs: SurrogateCosts
) -> Iterator[Edit]:
    """The hierarchy's groups of stand-alone consumers that pay if the estimates are too high."""
    sums, surrogate = sums.copy(), costs.sketch
    sums[:, LOAD + ACCESS] *= 1 - _MV_ERROR
    hopeful = replace(
        costs, sketch=replace(surrogate, lines_yr=surrogate.lines_yr * (1 - _LV_ERROR))
    )
    groups = Groups(sums)
    cost_yr = hopeful.cost_yr(groups)
    is_free = hierarchy.total(1.0 * is_alone) == hierarchy.size
    pays = is_free & (cost_yr < groups.load[:, ALONE] * (1 - 1e-9))
    label = hierarchy.best_cut(np.where(pays | (hierarchy.size == 1), cost_yr, np.inf))
    for members in members_by_label(label):
        if len(members) > 1 or pays[members[0]]:
            yield ((members, NONE),)


def small_edits(hierarchy: Hierarchy, cluster: IntArray) -> Iterator[Edit]:
    """For few consumers: each group of the hierarchy, and each move of one consumer or cluster."""
    members, group = hierarchy.members(np.arange(len(hierarchy)))
    groups = [members[at] for at in members_by_label(group)]
    clusters = [one for one in members_by_label(cluster) if len(one)]
    for moved in groups:
        yield ((moved, NONE),)
    for moved in (*groups, *clusters):
        for one in clusters:
            if one[0] not in moved:
                yield ((moved, int(one[0])),)
