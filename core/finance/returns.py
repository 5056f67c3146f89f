"""Measures of yearly cash flows. Each row is a project, and each column a year from 0."""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray, IntArray, ratio

_ROUNDING = 1e-9
_ROWS_AT_ONCE, _HALVINGS = 2000, 48
# From -99% to 100,000%, in steps of 0.2 points near zero.
_ENDS = np.arcsinh(np.log([0.01, 1001]) / 0.2)
_LOG_RATES = np.sinh(np.linspace(_ENDS[0], _ENDS[1], 801)) * 0.2


def net_present_value(net: FloatArray, rate: float) -> FloatArray:
    """The flows discounted to year 0. What differs from zero only by rounding is zero."""
    factors = (1.0 + rate) ** -np.arange(float(net.shape[1]))
    value = net @ factors
    return np.where(np.abs(value) <= _ROUNDING * (np.abs(net) @ factors), 0.0, value)


def internal_rate(net: FloatArray, rate: float) -> tuple[FloatArray, IntArray]:
    """The internal rate of return, NaN where there is none, and how many there are.

    Replacements can give a project several. Then it is the first above the discount `rate` if the
    NPV is positive, and the first below if it is negative, so that the two measures agree.
    """
    found, count = np.full(len(net), np.nan), np.zeros(len(net), dtype=np.int64)
    powers = np.exp(-np.outer(np.arange(net.shape[1]), _LOG_RATES))
    for start in range(0, len(net), _ROWS_AT_ONCE):
        some = net[start : start + _ROWS_AT_ONCE]
        gains = some @ powers > 0
        row, span = np.nonzero(gains[:, 1:] != gains[:, :-1])
        roots = _root(some[row], span, gains[row, span])
        is_astray = (roots - rate) * net_present_value(some, rate)[row] < 0
        order = np.lexsort((np.abs(roots - rate), is_astray, row))
        rows, first, counts = np.unique(row[order], return_index=True, return_counts=True)
        found[start + rows], count[start + rows] = roots[order[first]], counts
    return found, count


def _root(net: FloatArray, span: IntArray, starts_positive: np.typing.ArrayLike) -> FloatArray:
    low, high = _LOG_RATES[span], _LOG_RATES[span + 1]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        value = np.polynomial.polynomial.polyval(np.exp(-middle), net.T, tensor=False)
        is_before = (value > 0) == starts_positive
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    return np.asarray(np.expm1((low + high) / 2))


def payback_yr(net: FloatArray) -> FloatArray:
    """When the undiscounted running total stops being negative for good; NaN if it never does.

    The flow of that year is taken to come in evenly.
    """
    total, years = np.cumsum(net, axis=1), net.shape[1] - 1
    owes = total < -_ROUNDING * np.abs(net).sum(axis=1, keepdims=True)
    row, last = np.arange(len(net)), years - owes[:, ::-1].argmax(axis=1)
    part = np.minimum(ratio(-total[row, last], net[row, np.minimum(last + 1, years)]), 1)
    return np.where(owes[:, -1], np.nan, np.where(owes.any(axis=1), last + part, 0.0))


def debt_service(rate: float, term_yr: int, grace_yr: int, years: int) -> FloatArray:
    """What one unit borrowed in year 0 costs in each year: interest alone, then equal payments.

    The loan is repaid within the horizon of `years`, whatever its term.
    """
    term_yr = min(term_yr, years)
    grace_yr, service = min(grace_yr, term_yr - 1), np.zeros(years + 1)
    service[1 : grace_yr + 1] = rate
    annuity = np.sum((1.0 + rate) ** -np.arange(1.0, term_yr - grace_yr + 1))
    service[grace_yr + 1 : term_yr + 1] = 1 / annuity
    return service
