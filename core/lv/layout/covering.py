"""Fewer poles to cover the homes, and poles that stand clear of buildings."""

from __future__ import annotations

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, sum_by_label
from ...geometry.barriers import Barriers
from ...geometry.footprints import Footprints, ring
from ...network.fourwire import ComplexArray
from ...network.passes import first_by_label, first_choices
from ..catalogue import LvCatalogue
from .ties import Ties, as_complex, as_xy, magnitude, rows_of

_MOST_ROUNDS = 8
_NEAR_STEPS = as_complex(np.vstack([ring(radius_m, 12) for radius_m in (2, 4, 6, 9, 12, 16)]))


def consolidate(
    home: ComplexArray,
    reach_m: FloatArray,
    power_kw: FloatArray,
    edges: IntArray,
    pole: IntArray,
    place: ComplexArray,
    catalogue: LvCatalogue,
) -> tuple[IntArray, ComplexArray]:
    """Move homes to neighbouring poles that serve no fewer, so that the least used fall empty.

    A pole shifts to reach its new home. A home moves only where its share of its old pole's
    price pays for the longer drop. Returns each home's pole and each pole's place.
    """
    count, pole, place = len(home), pole.copy(), place.copy()
    mover, beside = np.concatenate([edges, edges[:, ::-1]]).T
    is_near = magnitude(home[mover] - home[beside]) <= reach_m[mover] + reach_m[beside]
    mover, beside = mover[is_near], beside[is_near]
    drop_price_m = catalogue.price_m[0]
    is_new = np.ones(count, dtype=bool)
    for _ in range(_MOST_ROUNDS):
        size, load_kw = np.bincount(pole, minlength=count), sum_by_label(pole, power_kw, count)
        old, new = pole[mover], pole[beside]
        may = (old != new) & (size[old] <= size[new]) & (size[new] < catalogue.lv.pole_connections)
        may &= (is_new[old] | is_new[new]) & (load_kw[new] + power_kw[mover] <= catalogue.most_kw)
        who, new = np.divmod(np.unique(mover[may].astype(np.int64) * count + new[may]), count)
        trial, member = rows_of(pole, new)
        member, trial = np.append(who, member), np.append(np.arange(len(who)), trial)
        ties = Ties.sorted(trial, home[member], reach_m[member])
        shifted = ties.drawn_in(place[new, None], 3)
        longer_m = magnitude(shifted[:, 0] - home[who]) - magnitude(place[pole[who]] - home[who])
        gain = catalogue.pole_price / size[pole[who]] - longer_m * drop_price_m
        best = np.flatnonzero(ties.hold(shifted)[:, 0] & (gain > 0))
        if not len(best):
            break
        # Poles that could still move are tried again, beside those that did.
        is_new = np.bincount(np.append(pole[who[best]], new[best]), minlength=count) > 0
        best = best[np.lexsort((np.round(longer_m[best], 3), size[pole[who[best]]]))]
        best = best[first_choices(np.column_stack([pole[who[best]], new[best]]), count)]
        pole[who[best]], place[new[best]] = new[best], shifted[best, 0]
    return pole, place


def clear_of_obstacles(
    home: ComplexArray,
    reach_m: FloatArray,
    pole: IntArray,
    place: ComplexArray,
    is_home: BoolArray,
    barriers: Barriers,
    footprints: Footprints,
    clearance_m: float,
) -> tuple[IntArray, ComplexArray]:
    """Move poles out of buildings. Returns each home's pole, from 0, and each pole's place.

    If a pole cannot move, or its drops meet a barrier, each of its homes gets a pole of its own.
    """
    used, pole = np.unique(pole, return_inverse=True)
    place, failed = place[used], np.zeros(len(used), dtype=bool)
    if footprints:
        covered = (
            footprints.cover(as_xy(place), clearance_m) & is_home[first_by_label(pole, len(used))]
        )
        moved = np.flatnonzero(covered)
        trial, member = rows_of(pole, moved)
        tried = place[moved, None] + _NEAR_STEPS
        suits = Ties(trial, home[member], reach_m[member]).hold(tried)
        suits[suits] = ~footprints.cover(as_xy(tried[suits]), clearance_m)
        place[moved] = tried[np.arange(len(moved)), suits.argmax(axis=1)]
        failed[moved] = ~suits.any(axis=1)
    if barriers:
        apart = np.flatnonzero(place[pole] != home)
        drops = as_xy(np.column_stack([home[apart], place[pole[apart]]]))
        failed[pole[apart[barriers.crossed_by(drops)]]] = True
    alone = np.flatnonzero(failed[pole])
    own_xy = footprints.nearest_outside(as_xy(home[alone]), clearance_m, barriers)
    pole[alone] = len(used) + np.arange(len(alone))
    place = np.append(place, as_complex(own_xy))
    # In the order of their first homes, which owes nothing to other networks.
    first, number = np.unique(first_by_label(pole, len(place))[pole], return_inverse=True)
    return number, place[pole[first]]
