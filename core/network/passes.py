"""Array passes over many networks at once, in which no network affects another's result."""

from __future__ import annotations

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray
from ..tree import RadialTree


def first_by_label(label: IntArray, count: int) -> IntArray:
    """The first index that holds each label, or `NONE`."""
    first = np.full(count, NONE)
    first[label[::-1]] = np.arange(len(label))[::-1]
    return first


def least_by_label(label: IntArray, score: FloatArray, count: int) -> IntArray:
    """The index of each label's lowest score, the first of equals, or `NONE`."""
    order = np.argsort(score, kind="stable")
    return np.append(order, NONE)[first_by_label(label[order], count)]


def any_by_label(label: IntArray, marked: BoolArray, count: int) -> BoolArray:
    return np.bincount(label[marked], minlength=count) > 0


def first_choices(pairs: IntArray, count: int) -> BoolArray:
    """Mask of the pairs, listed best first, that are the best pair of both their members."""
    best = first_by_label(pairs.ravel(), count) // 2
    return np.asarray(np.logical_and.reduce(best[pairs.T.copy()] == np.arange(len(pairs))))


def distinct_pairs(pairs: IntArray, count: int) -> IntArray:
    """Each pair of different members once, lower first, in ascending order."""
    low, high = np.minimum(*pairs.T).astype(np.int64), np.maximum(*pairs.T)
    return np.column_stack(np.divmod(np.unique((low * count + high)[low != high]), max(count, 1)))


def preorder(tree: RadialTree) -> tuple[IntArray, IntArray]:
    """Each node's place in a depth-first walk of its tree, and the place after its subtree."""
    size = tree.sum_downstream(np.ones(len(tree)))
    order = np.argsort(tree.parent, kind="stable")
    before = np.cumsum(size[order]) - size[order]
    siblings = tree.parent[order] + 1
    offset = np.empty(len(tree))
    offset[order] = before - before[first_by_label(siblings, len(tree) + 1)[siblings]]
    start = tree.sum_upstream((offset + 1) * ~tree.is_root)
    return start.astype(np.int64), (start + size).astype(np.int64)


def feeding(tree: RadialTree, edges: IntArray, values: FloatArray) -> FloatArray:
    """The `values` of a tree's `edges`, each at the node that the edge feeds; zero at roots."""
    fed = np.where(tree.parent[edges[:, 0]] == edges[:, 1], edges[:, 0], edges[:, 1])
    at_nodes = np.zeros(len(tree))
    at_nodes[fed] = values
    return at_nodes
