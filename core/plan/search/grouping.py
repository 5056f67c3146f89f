"""The least-cost method's local work, which can be done for each part of a country on its own."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...arrays import NONE, IntArray, renumber
from ...clustering.costdriven.polish import polish
from ...progress import SILENT, Progress
from .area import Area
from .blocks import Blocks
from .surrogate import LvCostSurrogate, SurrogateCosts

_ENOUGH, _ENOUGH_OF_BLOCKS = 1e-5, 3e-4
"""The search stops at a round that gains less than this share."""


def group_area(
    area: Area, sketch: LvCostSurrogate, trial_designs: float, progress: Progress = SILENT
) -> IntArray:
    """Each consumer's least-cost group, from 0, or `NONE`, whatever the order of the rows.

    `trial_designs` is how often a consumer may be designed, on average, to settle close choices.
    """
    area, back = area.in_order()
    return group_blocks(area, Blocks.of(area, sketch, False), sketch, trial_designs, progress)[back]


def group_blocks(
    area: Area,
    blocks: Blocks,
    sketch: LvCostSurrogate,
    trial_designs: float,
    progress: Progress = SILENT,
) -> IntArray:
    """`group_area` for an area in order, whose `blocks` stay whole until the trial designs."""
    costs, share = SurrogateCosts(sketch, area.tariff), 1 / (1 + trial_designs)
    enough = _ENOUGH_OF_BLOCKS if len(blocks) < len(blocks.block) else _ENOUGH
    label, _, pays = blocks.searched(area, costs, True, enough, progress.part(0, share))
    label = np.where(pays[label], label, NONE)
    if trial_designs:
        label = area.worth_designing(
            polished(area, label, sketch, trial_designs, progress.part(share, 1))
        )
    return renumber(label)


def polished(
    area: Area,
    label: IntArray,
    sketch: LvCostSurrogate,
    trial_designs: float,
    progress: Progress = SILENT,
) -> IntArray:
    """The labels after the moves that trial designs show to gain. Every consumer gets a label."""
    label = renumber(np.where(label == NONE, label.max() + 1 + np.arange(len(label)), label))
    price = partial(area.designed_yr, progress=Progress(is_cancelled=progress.is_cancelled))
    costs, budget = SurrogateCosts(sketch, area.tariff), trial_designs * len(label)
    return polish(area.nodes, label, costs, price, area.limits, budget, progress)
