"""The limits on a pole's position: the homes that it serves, and the far ends of its lines.

Places are complex numbers here, with a row for each trial pole and a column for each place tried.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import BoolArray, FloatArray, IntArray, expand
from ...network.fourwire import ComplexArray

_WELL_WITHIN = 0.985
"""Projections aim a little inside a reach, so that they end within all of them."""


def as_complex(xy: FloatArray) -> ComplexArray:
    return np.asarray(xy[..., 0] + 1j * xy[..., 1])


def as_xy(place: ComplexArray) -> FloatArray:
    return np.stack([place.real, place.imag], axis=-1)


def magnitude(step: ComplexArray) -> FloatArray:
    """`np.abs`, but several times as fast, since no length here can overflow."""
    return np.asarray(np.sqrt(step.real**2 + step.imag**2))


def rows_of(owner: IntArray, wanted: IntArray) -> tuple[IntArray, IntArray]:
    """For each row whose `owner` is in `wanted`: that owner's index in `wanted`, and the row."""
    size = np.bincount(owner, minlength=wanted.max(initial=-1) + 1)
    trial, place = expand(size[wanted])
    return trial, np.argsort(owner, kind="stable")[(np.cumsum(size) - size)[wanted][trial] + place]


@dataclass(frozen=True)
class Ties:
    """Drops or lines from trial poles to fixed ends, sorted by trial."""

    trial: IntArray
    end: ComplexArray
    reach_m: FloatArray
    """The longest that each tie may be."""

    @classmethod
    def sorted(cls, trial: IntArray, end: ComplexArray, reach_m: FloatArray) -> Ties:
        order = np.argsort(trial, kind="stable")
        return cls(trial[order], end[order], reach_m[order])

    def lengths_m(self, place: ComplexArray) -> FloatArray:
        """Each tie's length from each place tried for its pole, in shape (ties, places)."""
        step = place.take(self.trial, axis=0)
        step -= self.end[:, None]
        return magnitude(step)

    def segments(self, place: ComplexArray) -> FloatArray:
        """From each place to each of its ties' ends, in the flat order of `lengths_m`."""
        start = place.take(self.trial, axis=0)
        ends = np.stack([start, np.broadcast_to(self.end[:, None], start.shape)], axis=-1)
        return as_xy(ends).reshape(-1, 2, 2)

    def total(self, values: FloatArray | BoolArray, trials: int) -> FloatArray:
        """Sum a row for each tie into a row for each trial."""
        total = np.zeros((trials, values.shape[1]))
        total[: self._summing.shape[0]] = self._summing @ values.astype(float, copy=False)
        return total

    def drawn_in(self, place: ComplexArray, rounds: int) -> ComplexArray:
        """The places, pulled within each tie's reach in turn."""
        # With the trials of most ties first, those that have an n-th tie are a slice.
        first, size = self._summing.indptr[:-1], np.diff(self._summing.indptr)
        order = np.argsort(-size, kind="stable")
        holders = len(size) - np.cumsum(np.bincount(size))[:-1]
        ranks = [first[order[:count]] + rank for rank, count in enumerate(holders.tolist())]
        moved = place.take(order, axis=0)
        for end, reach_m in [(self.end[at, None], self.reach_m[at, None]) for at in ranks] * rounds:
            step = moved[: len(end)] - end
            length_m = magnitude(step)
            beyond = np.flatnonzero(length_m > reach_m - 1e-12)
            row = beyond // place.shape[1]
            share = _WELL_WITHIN * reach_m.take(row) / (length_m.take(beyond) + 1e-12)
            moved.put(beyond, end.take(row) + step.take(beyond) * share)
        place = place.copy()
        place[order] = moved
        return place

    def hold(self, place: ComplexArray) -> BoolArray:
        """Whether each place is within the reach of all its ties."""
        return self.total(self.lengths_m(place) > self.reach_m[:, None] + 1e-9, len(place)) == 0

    @cached_property
    def _summing(self) -> Any:
        """The matrix that sums ties by trial, up to the last trial that has any."""
        count, starts = len(self.trial), np.append(0, np.cumsum(np.bincount(self.trial)))
        entries = (np.ones(count), np.arange(count, dtype=np.int32), starts.astype(np.int32))
        return csr_matrix(entries, (len(starts) - 1, count))
