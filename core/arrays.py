"""Array types, and the few array idioms that every stage shares."""

from __future__ import annotations

import dataclasses
from typing import Any, Callable, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.signedinteger[Any]]
BoolArray = NDArray[np.bool_]

R = TypeVar("R")

NONE = -1
"""The index or label of nothing: no parent, no cluster."""


def ratio(top: FloatArray, bottom: FloatArray, otherwise: float = np.nan) -> FloatArray:
    """Divide, giving `otherwise` where `bottom` is zero."""
    out = np.full(np.broadcast(top, bottom).shape, otherwise, dtype=float)
    return np.divide(top, bottom, out=out, where=np.asarray(bottom) != 0)


def sum_by_label(label: IntArray, values: FloatArray, count: int) -> FloatArray:
    """Sum `values` for each of `count` labels, leaving out `NONE`."""
    sums = np.bincount(label + 1, weights=values, minlength=count + 1)
    return sums[1:].astype(float)


def apportion(amounts: FloatArray) -> IntArray:
    """Whole numbers whose running sum stays within a half of that of the `amounts`."""
    return np.diff(np.floor(np.cumsum(amounts) + 0.5 + 1e-6), prepend=0).astype(np.int64)


def members_by_label(label: IntArray) -> list[IntArray]:
    """The ascending indices that hold each label from 0 to the largest."""
    order = np.argsort(label, kind="stable")
    return np.split(order, np.cumsum(np.bincount(label + 1, minlength=1)))[1:-1]


def renumber(label: IntArray, min_size: int = 1) -> IntArray:
    """Number labels from 0 by first appearance; those with too few members become `NONE`."""
    values, first, inverse, size = np.unique(
        label, return_index=True, return_inverse=True, return_counts=True
    )
    kept = np.flatnonzero((values != NONE) & (size >= min_size))
    number = np.full(len(values), NONE)
    number[kept[np.argsort(first[kept])]] = np.arange(len(kept))
    return number[inverse]


def expand(counts: IntArray) -> tuple[IntArray, IntArray]:
    """For rows that hold `counts` items each: every item's row, and its place in the row."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]


def inverse_order(order: IntArray) -> IntArray:
    """The permutation that undoes `order`."""
    inverse = np.empty_like(order)
    inverse[order] = np.arange(len(order))
    return inverse


def combine(function: Callable[..., Any], *records: R) -> R:
    """Apply `function` field by field to dataclasses of arrays, giving another of their type."""
    first: Any = records[0]
    names = [field.name for field in dataclasses.fields(first)]
    return type(first)(*(function(*(getattr(one, name) for one in records)) for name in names))


def take(record: R, rows: BoolArray | IntArray) -> R:
    """A dataclass of arrays with only some rows, given by a mask or by their indices."""
    index = np.flatnonzero(rows) if rows.dtype == bool else rows
    return combine(lambda values: values.take(index, axis=0), record)
