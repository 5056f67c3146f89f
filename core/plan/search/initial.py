"""A quick grouping at surrogate costs, which shows where the grid will go."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import NONE, FloatArray, IntArray, combine
from ...clustering.costdriven.groups import Groups
from ...geometry.plane import distance
from ...network.passes import least_by_label
from ...progress import SILENT, Progress
from .area import Area
from .blocks import Blocks
from .cost_model import ALONE, ENERGY
from .surrogate import LvCostSurrogate, SurrogateCosts

_ENOUGH = 2e-3
"""The search stops at a round that gains less than this share."""


@dataclass(frozen=True)
class InitialGroups:
    """Each group's site, grid saving and demand: the inputs of MV routing."""

    site_xy: FloatArray
    saving_yr: FloatArray
    """What the grid saves against the best other supply, before any MV line."""
    peak_kw: FloatArray
    sent_kwh_yr: FloatArray


def initial_groups(
    area: Area, sketch: LvCostSurrogate, progress: Progress = SILENT
) -> tuple[IntArray, InitialGroups]:
    """Each consumer's group or `NONE`, and its group's figures in a row for each consumer."""
    area, back = area.in_order()
    label, groups = initial_block_groups(area, Blocks.of(area, sketch, False), sketch, progress)

    def spread(column: FloatArray) -> FloatArray:
        return np.concatenate([column, np.zeros((1, *column.shape[1:]))])[label[back]]

    return label[back], combine(spread, groups)


def initial_block_groups(
    area: Area, blocks: Blocks, sketch: LvCostSurrogate, progress: Progress = SILENT
) -> tuple[IntArray, InitialGroups]:
    """Each consumer's group or `NONE`, and a row for each group. The area is in order."""
    costs, cost_model = SurrogateCosts(sketch, area.tariff), area.tariff
    label, groups, pays = blocks.searched(area, costs, False, _ENOUGH, progress)
    label, groups = np.where(pays, np.cumsum(pays) - 1, NONE)[label], Groups(groups.sums[pays])
    load, (peak_kw, lines_yr, losses_kwh_yr) = groups.load, costs.networks(groups)
    off_grid_yr = np.minimum(load[:, ALONE] - lines_yr, cost_model.minigrid_yr(load, losses_kwh_yr))
    saving_yr = off_grid_yr - cost_model.grid_yr(load, losses_kwh_yr)
    # A home, since the centre itself may lie in a barrier.
    xy, rows = area.consumers.xy, np.flatnonzero(label != NONE)
    centre_xy = groups.centre_xy + np.round(xy.mean(axis=0))
    off_centre_m = np.round(distance(xy[rows], centre_xy[label[rows]]), 3)
    site_xy = xy[rows[least_by_label(label[rows], off_centre_m, len(load))]]
    return label, InitialGroups(site_xy, saving_yr, peak_kw, load[:, ENERGY] + losses_kwh_yr)
