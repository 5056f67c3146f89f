"""Local search on estimated costs: many moves a round, until none gains."""

from __future__ import annotations

import numpy as np

from ...arrays import NONE, BoolArray, IntArray
from ...geometry.graphs import components
from ...progress import SILENT, Progress
from .arcs import Limits
from .forest import Forest, Nodes
from .groups import COUNT, GroupCosts, boxes_by_label, cost_unit_yr, side_m
from .moves import Moves, list_moves

_LEAST_GAIN = 1e-3
"""In `cost_unit_yr`. Less than this may be rounding."""

_MOST_ROUNDS = 60
_SHARED_ROUNDS = 20
_SHARE = 0.2
"""In the first rounds a group takes part in several moves, up to this share of its consumers."""


def descend(
    nodes: Nodes,
    label: IntArray,
    costs: GroupCosts,
    limits: Limits,
    progress: Progress = SILENT,
    enough: float = 0.0,
) -> IntArray:
    """Labels improved by local search. A round visits changed groups and their neighbours.

    It stops after a round that gains less than the share `enough` of the consumers' cost alone.
    """
    label, unit_yr = connected(nodes, label), cost_unit_yr(costs, nodes.sums)
    changed = np.ones(len(nodes), dtype=bool)
    enough_yr = enough * 100 * unit_yr * nodes.sums[:, COUNT].sum()
    for done in range(_MOST_ROUNDS):
        progress.step(1 - 0.8**done)
        one, other = nodes.arcs.ends.T
        near = np.zeros(len(nodes), dtype=bool)
        near[label[nodes.arcs.ends[changed[one] | changed[other]]]] = True
        region = np.flatnonzero(near[label])
        if not len(region):
            break
        forest = Forest.of(nodes.part(region), (np.cumsum(near) - 1)[label[region]])
        moves = list_moves(forest, costs, limits, changed[region[forest.root]])
        moves = moves.at(moves.gain_yr > _LEAST_GAIN * unit_yr)
        if not len(moves.node):
            break
        moves = moves.at(np.argsort(-np.round(moves.gain_yr / unit_yr, 6), kind="stable"))
        moved, touched, gain_yr = _make(forest, moves, limits, _SHARE * (done < _SHARED_ROUNDS))
        label[region] = moved + len(nodes)
        label = np.unique(label, return_inverse=True)[1]
        if gain_yr < enough_yr:
            break
        changed[:] = False
        changed[region] = touched[forest.label]
    return label


def connected(nodes: Nodes, label: IntArray) -> IntArray:
    """Labels with each group split into its connected components along the arcs."""
    return components(len(nodes), nodes.arcs.ends[nodes.arcs.inside(label)])


def _make(
    forest: Forest, moves: Moves, limits: Limits, share: float
) -> tuple[IntArray, BoolArray, float]:
    """Apply the first moves that do not conflict. Returns labels, changed groups and the gain."""
    label, box = forest.label.copy(), boxes_by_label(forest.label, forest.nodes.box)
    consumers = forest.group_sums[:, COUNT].tolist()
    traded, gained_yr = [0.0] * len(consumers), 0.0
    # Places in `forest.order` of the branches that have moved (1) and of their anchors (2).
    held = bytearray(len(label))
    columns = (moves.node, moves.source, moves.target, forest.branch_sums[moves.node, COUNT])
    places = (forest.start[moves.node], forest.size[moves.node], forest.start[moves.anchor])
    for node, source, target, count, start, size, anchor, gain_yr in zip(
        *(column.tolist() for column in (*columns, *places, moves.gain_yr))
    ):
        if traded[source] and traded[source] + count > share * consumers[source]:
            continue
        if target != NONE and (
            (traded[target] and traded[target] + count > share * consumers[target])
            or held[anchor] == 1
            or consumers[target] + traded[target] + count > limits.consumers
        ):
            continue
        if held.count(0, start, start + size) < size:
            continue
        branch = forest.branch(node)
        if target == NONE:
            label[branch] = len(consumers) + node
        else:
            joint_box = np.minimum(forest.nodes.box[branch].min(axis=0), box[target])
            if side_m(joint_box) > limits.side_m:
                continue
            label[branch], box[target], held[anchor] = target, joint_box, 2
            traded[target] += count
        held[start : start + size] = b"\1" * size
        traded[source] += count
        gained_yr += gain_yr
    return label, np.array(traded) > 0, gained_yr
