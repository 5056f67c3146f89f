"""Consumers that share a pole, and the poles that carry long lines."""

from __future__ import annotations

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, ratio, sum_by_label
from ..geometry.barriers import Barriers
from ..geometry.plane import distance
from .catalogue import Catalogue
from .passes import first_choices

_MOST_ROUNDS = 16


def share_poles(
    xy: FloatArray,
    power_kw: FloatArray,
    edges: IntArray,
    catalogue: Catalogue,
    barriers: Barriers,
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Merge neighbours along `edges`, closest first, while one pole can serve them.

    Returns each point's pole, and the centre and radius of a circle round each pole's points.
    """
    lv, count = catalogue.lv, len(xy)
    pole, centre, radius_m = (
        _twins_poles(xy, power_kw, edges, catalogue),
        xy.copy(),
        np.zeros(count),
    )
    size, load_kw = np.bincount(pole, minlength=count), sum_by_label(pole, power_kw, count)
    edges = pole[edges]
    for _ in range(_MOST_ROUNDS):
        a, b = edges.T
        gap_m = distance(centre[a], centre[b])
        joint_m = np.maximum((gap_m + radius_m[a] + radius_m[b]) / 2, radius_m[edges].max(axis=1))
        fits = (a != b) & (joint_m <= lv.service_drop_m)
        fits &= size[a] + size[b] <= lv.pole_connections
        fits &= load_kw[a] + load_kw[b] <= catalogue.most_kw
        order = np.flatnonzero(fits)
        if not len(order):
            break
        # Scrambled ties let an evenly spaced row pair up at once, and not from one end.
        scramble = np.sin(centre[a[order], 0] * 12.9 + centre[a[order], 1] * 78.2)
        order = order[np.argsort(np.round(joint_m[order], 4) + 1e-5 * scramble, kind="stable")]
        edges, gap_m, joint_m = edges[order], gap_m[order], joint_m[order]
        chosen = first_choices(edges, count)
        a, b = edges[chosen].T
        along = np.clip(ratio(joint_m[chosen] - radius_m[a], gap_m[chosen], 0.0), 0, 1)
        centre[a] += (centre[b] - centre[a]) * along[:, None]
        radius_m[a] = joint_m[chosen]
        size[a] += size[b]
        load_kw[a] += load_kw[b]
        merged = np.arange(count)
        merged[b] = a
        pole, edges = merged[pole], merged[edges]
    if barriers:
        shared = np.flatnonzero(size[pole] > 1)
        cut = barriers.crossed_by(np.stack([xy[shared], centre[pole[shared]]], axis=1))
        alone: BoolArray = np.isin(pole, pole[shared[cut]])
        pole[alone], centre[alone], radius_m[alone] = np.flatnonzero(alone), xy[alone], 0
    used, pole = np.unique(pole, return_inverse=True)
    return pole, centre[used], radius_m[used]


def _twins_poles(
    xy: FloatArray, power_kw: FloatArray, edges: IntArray, catalogue: Catalogue
) -> IntArray:
    """Consumers in one place, who follow each other, fill their poles one by one."""
    own, (a, b) = np.arange(len(xy)), edges.T
    follows = np.bincount(b[(b == a + 1) & (xy[a] == xy[b]).all(axis=1)], minlength=len(xy)) > 0
    rank = own - np.maximum.accumulate(np.where(follows, 0, own))
    pole = own - rank % catalogue.lv.pole_connections
    return np.where(np.bincount(pole, power_kw)[pole] <= catalogue.most_kw, pole, own)


def spans(length_m: FloatArray, max_span_m: float) -> IntArray:
    """The fewest equal spans of each line."""
    return np.maximum(np.ceil(length_m / max_span_m - 1e-9), 1).astype(np.int64)
