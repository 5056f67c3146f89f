"""The units that a search moves: consumers or, in a large study, blocks of close neighbours."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, renumber
from ...clustering.costdriven.agglomeration import agglomerate
from ...clustering.costdriven.arcs import Arcs
from ...clustering.costdriven.forest import Nodes
from ...clustering.costdriven.groups import LINE_M, Groups, boxes_by_label, sum_rows
from ...clustering.costdriven.hierarchy import Hierarchy
from ...clustering.costdriven.search import search_from
from ...geometry.graphs import components
from ...progress import SILENT, Progress
from .area import Area
from .cost_model import ALONE, PEAK
from .surrogate import LvCostSurrogate, SurrogateCosts

_TIE_SHARE = 0.2
"""Two consumers may share a block if their line costs less than this share of either's system."""
_SIDE_M = 120.0
_MOST_QUARTERINGS = 4
_LEAST_BLOCKS = 8
"""The limits of one network leave room for at least so many blocks."""


@dataclass(frozen=True)
class Blocks:
    """Which consumers stay together, and how blocks merge. No price of the grid affects them."""

    block: IntArray
    """Each consumer's block."""
    ends: IntArray
    length_m: FloatArray
    """The arcs between blocks."""
    merges: IntArray
    line_m: FloatArray
    """The length of the tree of each node of the hierarchy, of which the blocks come first."""

    @classmethod
    def of(
        cls, area: Area, surrogate: LvCostSurrogate, is_coarse: bool, progress: Progress = SILENT
    ) -> Blocks:
        """With a block for each consumer, unless `is_coarse`."""
        block = _close_neighbours(area) if is_coarse else np.arange(len(area.consumers))
        nodes = area.nodes.joined(block) if is_coarse else area.nodes
        costs = SurrogateCosts(surrogate, replace(area.tariff, has_grid=False))
        hierarchy, sums = agglomerate(nodes, costs, area.limits, progress)
        block, ends, merges = (
            one.astype(np.int32) for one in (block, nodes.arcs.ends, hierarchy.merges)
        )
        return cls(block, ends, nodes.arcs.length_m, merges, sums[:, LINE_M].copy())

    def __len__(self) -> int:
        return len(self.line_m) - len(self.merges)

    def searched(
        self, area: Area, costs: SurrogateCosts, fine: bool, enough: float, progress: Progress
    ) -> tuple[IntArray, Groups, BoolArray]:
        """By `search_from`: each consumer's label, the groups, and those that beat stand-alone."""
        arcs, one = Arcs(self.ends.astype(np.int64), self.length_m), area.consumers
        each = Nodes.of_consumers(one.xy, one.power_w, area.load, arcs)
        hierarchy = Hierarchy(len(self), self.merges.astype(np.int64))
        sums = hierarchy.tree.sum_columns_downstream(
            sum_rows(self.block, each.sums, len(hierarchy))
        )
        sums[:, LINE_M] = self.line_m
        nodes = Nodes(sums[: len(self)], boxes_by_label(self.block, each.box), arcs)
        label = search_from(hierarchy, sums, nodes, costs, area.limits, fine, progress, enough)
        groups = Groups(nodes.group_sums(label, nodes.spanning_arcs(label)))
        pays = costs.cost_yr(groups) < groups.load[:, ALONE] * (1 - 1e-9)
        return label[self.block], groups, pays


def _close_neighbours(area: Area) -> IntArray:
    """Consumers in one square whom cheap lines join. A square that holds too many is quartered."""
    arcs, limits, catalogue = area.nodes.arcs, area.limits, area.tariff.catalogue
    reach_m = _TIE_SHARE * area.load[:, ALONE] / catalogue.least_m_yr
    one, other = arcs.ends.T
    arcs = arcs.where(np.round(arcs.length_m, 3) <= np.minimum(reach_m[one], reach_m[other]))
    xy = np.round(area.consumers.xy, 3)
    side_m = np.full((len(xy), 1), min(_SIDE_M, max(limits.side_m / _LEAST_BLOCKS, 1e-3)))
    for _ in range(_MOST_QUARTERINGS):
        arcs = arcs.where(np.logical_and(*map(arcs.inside, np.floor(xy / side_m).T)))
        block = components(len(xy), arcs.ends)
        is_large = _LEAST_BLOCKS * np.bincount(block) > limits.consumers
        is_large |= _LEAST_BLOCKS * np.bincount(block, area.load[:, PEAK]) > catalogue.most_kw
        if not (is_large & (np.bincount(block) > 1)).any():
            break
        side_m[is_large[block]] /= 2
    return renumber(np.where(is_large[block], len(block) + np.arange(len(block)), block))
