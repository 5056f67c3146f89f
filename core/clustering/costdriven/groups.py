"""Groups of consumers as rows of sums, so that joining and parting are adding and subtracting."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Protocol

import numpy as np

from ...arrays import FloatArray, IntArray, sum_by_label

COUNT, LINE_M, WEIGHT, X, Y, SQUARES, LOAD = range(7)
"""A row's columns. `X`, `Y` and `SQUARES` are weighted; the caller's own start at `LOAD`."""


@dataclass(frozen=True)
class Groups:
    """Groups' size, line length, load and spread, read from one row of sums each."""

    sums: FloatArray

    @property
    def consumers(self) -> FloatArray:
        return self.sums[:, COUNT]

    @property
    def line_m(self) -> FloatArray:
        """The length of the tree that joins each group."""
        return np.maximum(self.sums[:, LINE_M], 0)

    @property
    def load(self) -> FloatArray:
        # Subtracting can leave a rounding error below zero.
        return np.maximum(self.sums[:, LOAD:], 0)

    @property
    def centre_xy(self) -> FloatArray:
        return self.sums[:, X : Y + 1] / np.maximum(self.sums[:, WEIGHT, None], 1e-12)

    @property
    def spread_m(self) -> FloatArray:
        """The weighted root mean square of the distances to the centre."""
        sums, weight = self.sums, np.maximum(self.sums[:, WEIGHT], 1e-12)
        square_m2 = (sums[:, SQUARES] - (sums[:, X] ** 2 + sums[:, Y] ** 2) / weight) / weight
        # No consumer is further off than the tree is long, whatever rounding says.
        return np.asarray(np.minimum(np.sqrt(np.maximum(square_m2, 0)), self.line_m))


class GroupCosts(Protocol):
    """Quick estimates of the yearly cost of groups."""

    def network_yr(self, groups: Groups) -> FloatArray:
        """The yearly cost of each group's LV network."""

    def cost_yr(self, groups: Groups) -> FloatArray:
        """The yearly cost of each group's cheapest supply, with any network that it needs."""


def cost_unit_yr(costs: GroupCosts, sums: FloatArray) -> float:
    """A hundredth of a consumer's mean cost, so that tolerances hold in any currency."""
    cost_yr = costs.cost_yr(Groups(sums))
    return float(cost_yr[np.isfinite(cost_yr)].sum() / sums[:, COUNT].sum() / 100) or 1.0


Price = Callable[[IntArray, IntArray], FloatArray]
"""From consumers and the group of each, every group's designed yearly cost. Groups may overlap."""


def sum_rows(label: IntArray, rows: FloatArray, count: int) -> FloatArray:
    """Sum the `rows` of each of `count` labels."""
    columns = np.ascontiguousarray(rows.T)
    return np.column_stack([sum_by_label(label, column, count) for column in columns])


def boxes_by_label(label: IntArray, box: FloatArray) -> FloatArray:
    """Each label's bounding box as (min x, min y, -max x, -max y), so that minima join boxes."""
    order = np.argsort(label, kind="stable")
    first = np.flatnonzero(np.diff(label[order], prepend=-1))
    return np.asarray(np.minimum.reduceat(box[order], first))


def side_m(box: FloatArray) -> FloatArray:
    """The longer side of each box."""
    return np.asarray(-np.minimum(box[..., 0] + box[..., 2], box[..., 1] + box[..., 3]))
