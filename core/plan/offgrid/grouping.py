"""The least-cost method's local work, which can be done for each part of a country on its own."""

from __future__ import annotations

from functools import partial

from ...arrays import IntArray, renumber
from ...clustering.costdriven.polish import polish
from ...clustering.costdriven.search import search
from ...progress import SILENT, Progress
from .area import Area
from .sketch import Sketch, SketchedCosts


def group_area(
    area: Area, sketch: Sketch, trial_designs: float, progress: Progress = SILENT
) -> IntArray:
    """Each consumer's group, from 0, or `NONE`.

    A pure function of plain data, whatever the order of its rows. `trial_designs` is how often a
    consumer may be designed, on average, to settle close choices.
    """
    area, back = area.in_order()
    costs, nodes = SketchedCosts(sketch, area.tariff), area.nodes
    share = 1 / (1 + trial_designs)
    label = search(nodes, costs, area.limits, True, progress.part(0, share))
    if trial_designs:
        price = partial(area.designed_yr, progress=Progress(is_cancelled=progress.is_cancelled))
        budget = trial_designs * len(nodes)
        label = polish(nodes, label, costs, price, area.limits, budget, progress.part(share, 1))
    return renumber(area.worth_designing(label))[back]
