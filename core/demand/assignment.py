"""Which class each consumer is of. `NONE` stands for a class not yet known."""

from __future__ import annotations

import numpy as np

from ..arrays import NONE, FloatArray, IntArray
from ..errors import InputError
from ..geometry.plane import spatial_order
from ..scenario.demand import Demand


def classes_by_roof(area_m2: FloatArray, demand: Demand) -> IntArray:
    """Each consumer's class by its roof area; `NONE` if unknown or below every rule's."""
    rules = sorted(demand.roofs, key=lambda rule: rule.from_m2)
    index = [NONE]
    for rule in rules:
        found = demand.class_index(rule.name)
        if found is None:
            raise InputError(
                f"Setting 'demand.roofs' names class '{rule.name}'; "
                + demand.class_advice(rule.name)
            )
        index.append(found)
    # Rounded, so that a roof on a limit stays on its side of it in every CRS.
    at = np.searchsorted([rule.from_m2 for rule in rules], np.round(area_m2, 2), side="right")
    return np.where(area_m2 > 0, np.array(index)[at], NONE)


def completed_by_shares(
    class_index: IntArray, xy: FloatArray, demand: Demand, *tie_breaks: FloatArray
) -> IntArray:
    """`class_index` with each `NONE` drawn from the scenario's shares; the rest are households.

    The counts are the shares to the nearest consumer, and only who gets which class is drawn.
    """
    if not demand.shares:
        return np.where(class_index == NONE, 0, class_index)
    order = spatial_order(xy, *tie_breaks)
    order = order[class_index[order] == NONE]
    share_pct = np.zeros(len(demand.class_names))
    for share in demand.shares:
        share_pct[demand.class_index(share.name)] += share.share_pct
    share_pct[0] += max(100 - share_pct.sum(), 0)
    exact = len(order) * share_pct / share_pct.sum()
    counts = np.floor(exact).astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: len(order) - counts.sum()]] += 1
    # RandomState's stream is frozen, so a seed means the same under every NumPy.
    dealt = np.random.RandomState(demand.seed).permutation(np.repeat(range(len(counts)), counts))
    completed = class_index.copy()
    completed[order] = dealt
    return completed
