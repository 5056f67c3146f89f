"""A hierarchy built in array passes, cheapest connections first, with every merge kept."""

from __future__ import annotations

import numpy as np

from ...arrays import FloatArray, IntArray
from ...progress import SILENT, Progress
from .arcs import Limits
from .forest import Nodes
from .groups import COUNT, LINE_M, GroupCosts, Groups, cost_unit_yr, side_m
from .hierarchy import Hierarchy


def agglomerate(
    nodes: Nodes,
    costs: GroupCosts,
    limits: Limits,
    progress: Progress = SILENT,
) -> tuple[Hierarchy, FloatArray]:
    """Merge the neighbours that add least network cost, until the limits stop it.

    Returns the hierarchy, and a row of `Groups.sums` for each of its nodes.
    """
    count, arcs = len(nodes), nodes.arcs
    sums = np.concatenate([nodes.sums, np.empty_like(nodes.sums)])
    box = np.concatenate([nodes.box, np.empty_like(nodes.box)])
    network = np.append(costs.network_yr(Groups(sums[:count])), np.empty(count))
    merges, made = [np.empty((0, 2), dtype=np.int64)], count
    successor, unit_yr = np.arange(2 * count), cost_unit_yr(costs, nodes.sums)
    while True:
        progress.step(made / count - 1)
        one, other = arcs.ends.T
        joint_box = np.minimum(box[one], box[other])
        fits = sums[one, COUNT] + sums[other, COUNT] <= limits.consumers
        fits &= side_m(joint_box) <= limits.side_m
        if not fits.any():
            return Hierarchy(count, np.concatenate(merges)), sums[:made]
        arcs, joint_box = arcs.where(fits), joint_box[fits]
        one, other = arcs.ends.T
        joint = sums[one] + sums[other]
        joint[:, LINE_M] += arcs.length_m
        joint_yr = costs.network_yr(Groups(joint))
        taken = _mutual_best(arcs.ends, (joint_yr - network[one] - network[other]) / unit_yr)
        new = np.arange(made, made + len(taken))
        sums[new], box[new], network[new] = joint[taken], joint_box[taken], joint_yr[taken]
        merges.append(arcs.ends[taken])
        successor[arcs.ends[taken]] = new[:, None]
        made += len(taken)
        arcs = arcs.between(successor)


def _mutual_best(ends: IntArray, added: FloatArray) -> IntArray:
    """The arcs that are the cheapest at both of their ends, cheapest first."""
    # Scattering the ties lets a regular lattice merge everywhere at once, not from one corner.
    scatter = (ends.astype(np.int64) @ np.array([2654435761, 40503], dtype=np.int64)) % 1000003
    rank = np.round(np.clip(added, -1e9, 1e9) * 1000).astype(np.int64)
    order = np.argsort(rank * 1000003 + scatter, kind="stable")
    ends, best = ends[order], np.empty(ends.max() + 1, dtype=np.int64)
    # Of the writes to one node, the last stands.
    best[ends[::-1].ravel()] = np.arange(len(order))[::-1].repeat(2)
    return order[best[ends[:, 0]] == best[ends[:, 1]]]
