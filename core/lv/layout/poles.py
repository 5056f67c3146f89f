"""Consumers that share a pole, and the poles that carry long lines."""

from __future__ import annotations

import numpy as np

from ...arrays import FloatArray, IntArray, ratio, sum_by_label
from ...geometry.barriers import Barriers
from ...geometry.footprints import NO_FOOTPRINTS, Footprints
from ...geometry.plane import edge_lengths_m
from ...network.passes import first_choices, least_by_label
from ..catalogue import LvCatalogue
from .covering import clear_of_obstacles, consolidate
from .ties import as_complex, as_xy

_MOST_ROUNDS = 16


def share_poles(
    xy: FloatArray,
    power_kw: FloatArray,
    edges: IntArray,
    catalogue: LvCatalogue,
    barriers: Barriers,
    footprints: Footprints = NO_FOOTPRINTS,
    reach_m: FloatArray | None = None,
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Cover the homes with few poles: merge neighbours along `edges`, closest first, while one
    pole can serve them and that pays, and then `consolidate`.

    The first points are homes, each with its longest drop in `reach_m`; by default all are.
    Returns each point's pole, and the centre and radius of a circle round each pole's points.
    """
    lv, count = catalogue.lv, len(xy)
    pole, centre, radius_m = (
        _twins_poles(xy, power_kw, edges, catalogue),
        xy.copy(),
        np.zeros(count),
    )
    size, load_kw = np.bincount(pole, minlength=count), sum_by_label(pole, power_kw, count)
    neighbours, edges = edges, pole[edges]
    for _ in range(_MOST_ROUNDS):
        a, b = edges.T
        gap_m, one_m, other_m = edge_lengths_m(centre, edges), radius_m[a], radius_m[b]
        joint_m = np.maximum((gap_m + one_m + other_m) / 2, np.maximum(one_m, other_m))
        fits = (a != b) & (joint_m <= lv.service_drop_m)
        fits &= size[a] + size[b] <= lv.pole_connections
        fits &= load_kw[a] + load_kw[b] <= catalogue.most_kw
        longer_m = gap_m * (np.minimum(size[a], size[b]) - 1)
        fits &= longer_m * catalogue.price_m[0] <= catalogue.pole_price
        order = np.flatnonzero(fits)
        if not len(order):
            break
        # Scrambled ties let an evenly spaced row pair up at once, and not from one end.
        scramble = np.sin(centre[a[order], 0] * 12.9 + centre[a[order], 1] * 78.2)
        order = order[np.argsort(np.round(joint_m[order], 4) + 1e-5 * scramble, kind="stable")]
        edges, gap_m, joint_m = edges.take(order, axis=0), gap_m[order], joint_m[order]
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
    home, is_home = as_complex(xy), np.arange(count) < (count if reach_m is None else len(reach_m))
    longest_m = np.full(count, lv.service_drop_m)
    if reach_m is not None:
        longest_m[is_home] = reach_m
    covering = consolidate(
        home, longest_m, power_kw, neighbours, pole, as_complex(centre), catalogue
    )
    pole, place = clear_of_obstacles(
        home, longest_m, *covering, is_home, barriers, footprints, lv.building_clearance_m
    )
    away_m = np.abs(home - place[pole])
    return pole, as_xy(place), away_m[least_by_label(pole, -away_m, len(place))]


def _twins_poles(
    xy: FloatArray, power_kw: FloatArray, edges: IntArray, catalogue: LvCatalogue
) -> IntArray:
    """Consumers in one place, who follow each other, fill their poles one by one."""
    own, (a, b) = np.arange(len(xy)), edges.T
    follows = np.bincount(b[(b == a + 1) & (xy[a] == xy[b]).all(axis=1)], minlength=len(xy)) > 0
    rank = own - np.maximum.accumulate(np.where(follows, 0, own))
    pole = own - rank % catalogue.lv.pole_connections
    return np.where(np.bincount(pole, power_kw)[pole] <= catalogue.most_kw, pole, own)


def spans(length_m: FloatArray, max_span_m: float) -> IntArray:
    """The fewest equal spans, of at most `max_span_m`, in each line."""
    return np.maximum(np.ceil(length_m / max_span_m - 1e-9), 1).astype(np.int64)
