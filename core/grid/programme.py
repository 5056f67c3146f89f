"""A mixed-integer linear programme, built in blocks and solved by HiGHS."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize
from scipy.sparse import coo_matrix

from ..arrays import FloatArray, IntArray

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows, variables and coefficients, which broadcast together."""


@dataclass(frozen=True)
class Solution:
    values: FloatArray | None
    """None if the time ran out before any was found."""
    bound: float
    is_finished: bool


class Programme:
    """Minimises over variables of zero or more, subject to rows that are at most a limit."""

    def __init__(self) -> None:
        self._columns: list[FloatArray] = []
        self._entries: list[FloatArray] = []
        self._limits = np.empty(0)

    def variables(self, cost: FloatArray, high: ArrayLike = 1.0, whole: bool = False) -> IntArray:
        """New variables, in the shape of their `cost`."""
        first = sum(block.shape[1] for block in self._columns)
        self._columns.append(_flat(cost, high, whole))
        return first + np.arange(cost.size).reshape(cost.shape)

    def at_most(self, limit: FloatArray, *terms: Term) -> None:
        """A row for each `limit`. The terms number these rows from 0."""
        for row, variable, factor in terms:
            self._entries.append(_flat(np.add(row, len(self._limits)), variable, factor))
        self._limits = np.append(self._limits, limit)

    def equal(self, value: FloatArray, *terms: Term) -> None:
        self.at_most(value, *terms)
        self.at_most(-value, *((row, one, np.negative(factor)) for row, one, factor in terms))

    def solve(self, time_s: float, gap: float = 0.0, relaxed: bool = False) -> Solution:
        cost, high, whole = np.concatenate(self._columns, axis=1)
        row, variable, factor = np.concatenate(self._entries, axis=1)
        where = row.astype(np.int32), variable.astype(np.int32)
        matrix = coo_matrix((factor, where), (len(self._limits), len(cost))).tocsc()
        result = optimize.milp(
            cost,
            integrality=whole * (not relaxed),
            bounds=optimize.Bounds(0, high),
            constraints=optimize.LinearConstraint(matrix, -np.inf, self._limits),
            options={"time_limit": max(time_s, 0.1), "mip_rel_gap": gap},
        )
        is_finished = result.status == 0
        bound = (result.fun if is_finished else None) if relaxed else result.mip_dual_bound
        return Solution(result.x, -np.inf if bound is None else float(bound), is_finished)


def _flat(*parts: ArrayLike) -> FloatArray:
    return np.array([part.ravel() for part in np.broadcast_arrays(*parts)], dtype=float)
