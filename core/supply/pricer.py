"""The cheapest mini-grid's cost in plain Python, for loops that ask millions of times."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from math import inf
from typing import Callable

import numpy as np

from ..arrays import FloatArray
from ..scenario.model import Scenario
from .extras import inverter_kw_yr
from .tables import ENERGIES_KWH_YR

Pricer = Callable[..., float]
"""`(energy_kwh_yr, summed_peak_kw, consumers, day_kwh_yr=None)` to a cost a year."""


def make_pricer(
    day_shares: FloatArray,
    usual_share: float,
    curves: Sequence[FloatArray],
    site_yr: float,
    scenario: Scenario,
) -> Pricer:
    """Interpolate three `curves` of shape (day shares, energies), which are infinite where absent.

    They are the least cost with an inverter, that inverter's rating, and the least cost without.
    """
    edges, shares = ENERGIES_KWH_YR.tolist(), day_shares.tolist()
    least_coincidence = scenario.demand.least_coincidence_pct / 100
    extra_kw_yr = inverter_kw_yr(scenario)
    spread, last = 1 - least_coincidence, len(shares) - 1
    lines = np.concatenate([_lines(ENERGIES_KWH_YR, curve) for curve in curves]).transpose(1, 2, 0)
    pages = lines.tolist()
    usual = pages[int(np.abs(day_shares - usual_share).argmin())]

    def cost_yr(
        energy_kwh_yr: float, peak_kw: float, consumers: int, day_kwh_yr: float | None = None
    ) -> float:
        at = bisect_right(edges, energy_kwh_yr)
        if day_kwh_yr is None or not last or not energy_kwh_yr:
            line = usual[at]
        else:
            share = day_kwh_yr / energy_kwh_yr
            high = min(max(bisect_right(shares, share), 1), last)
            up = (share - shares[high - 1]) / (shares[high] - shares[high - 1])
            below, above = pages[high - 1][at], pages[high][at]
            if 0 < up < 1:
                line = [a * (1 - up) + b * up for a, b in zip(below, above)]
            else:
                line = below if up <= 0 else above
        cost, cost_kwh, rating, rating_kwh, bare, bare_kwh = line
        cost += cost_kwh * energy_kwh_yr
        joint_kw = peak_kw * (least_coincidence + spread * (consumers or 1) ** -0.5)
        extra_kw = joint_kw - rating - rating_kwh * energy_kwh_yr
        if extra_kw > 0:
            cost += extra_kw * extra_kw_yr
        bare += bare_kwh * energy_kwh_yr
        return site_yr + (cost if cost < bare else bare)

    return cost_yr


def _lines(energies: FloatArray, curve: FloatArray) -> FloatArray:
    """Intercepts and slopes below, between and above the energies."""
    known = np.where(np.isfinite(curve), curve, np.nan)
    slope = np.diff(known) / np.diff(energies)
    zero = np.zeros((len(curve), 1))
    slopes = np.hstack([zero, slope, known[:, -1:] / energies[-1]])
    intercepts = np.hstack([known[:, :1], known[:, :-1] - slope * energies[:-1], zero])
    absent = np.isnan(slopes + intercepts)
    return np.array([np.where(absent, inf, intercepts), np.where(absent, 0.0, slopes)])
