"""Which cables each segment may have, and what each would cost and drop."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray, ratio
from ...demand.peak import joint_peak_kw
from ...network.conductors import Taper, choose_conductors
from ...progress import Progress
from ...tree import RadialTree
from ..catalogue import FUSE_MARGIN, LvCatalogue
from ..wiring import Wiring
from .phases import unbalance_kw_m

_LARGEST_BRANCH = 0.2
"""The most of a three-phase source's load on one single-phase line, so that phases can balance."""
_LARGEST_TAP = 0.36
"""The most of a three-phase feeder's load on one single-phase tap."""
_DROP_SHARE = 1 / 3
"""Of the allowed voltage drop, the most that a service drop should use."""


@dataclass(frozen=True)
class Terms:
    """Corrections from the last power flow, by node, for the next choice of cables."""

    weight: FloatArray
    """The true drop over the estimated one, as a multiple of the scenario's limit."""
    heat: FloatArray
    """The true current over the estimated one."""
    on_three: BoolArray
    """Whether its source has three phases."""
    is_far: BoolArray
    """Whether fault currents on its feeder were too low to blow a fuse."""
    offered: BoolArray
    """The conductors that its network may use, as columns."""


def large_consumers(wiring: Wiring, catalogue: LvCatalogue) -> BoolArray:
    """Mask of the nodes of consumers who get three phases, if lines and transformers have them."""
    has_three = (~catalogue.is_single & ~catalogue.is_service).any()
    has_three &= (catalogue.transformer_phases == 3).any()
    own_w = 1000 * (wiring.base_kw + wiring.swing_kw)
    return np.asarray(has_three & (own_w > catalogue.lv.three_phase_w * (1 + 1e-9)))


def choose_cables(
    wiring: Wiring, tree: RadialTree, terms: Terms, catalogue: LvCatalogue, progress: Progress
) -> tuple[IntArray, FloatArray]:
    """Each segment's conductor, and the share of the allowed drop that its path should use."""
    lv, is_single = catalogue.lv, catalogue.is_single
    large = large_consumers(wiring, catalogue)
    own = (
        wiring.base_kw,
        wiring.swing_kw**2,
        wiring.swing_kw**2 * ~large,
        large,
        wiring.consumer != NONE,
    )
    base_kw, swing_kw2, single_kw2, larges, consumers = tree.sum_columns_downstream(
        np.column_stack(own)
    ).T
    flow_kw = joint_peak_kw(base_kw, swing_kw2)
    # Each phase has only a third of the single-phase consumers to even out their swings.
    spread_kw = joint_peak_kw(base_kw, swing_kw2 + 2 * single_kw2)
    is_trunk = terms.on_three & (flow_kw > _LARGEST_BRANCH * flow_kw[tree.root]) & (consumers > 1)
    needs_three = (larges > 0) | (is_trunk & (~is_single & ~catalogue.is_service).any())

    kept = (wiring.length_m > 0) | tree.is_root
    lines, line = tree.keep(kept)
    length_m, flow_kw = wiring.length_m[kept], flow_kw[kept]
    terms = replace(terms, **{name: values[kept] for name, values in vars(terms).items()})
    kva = np.where(is_single, flow_kw[:, None], spread_kw[kept, None]) / lv.power_factor
    per_limit = terms.weight / (lv.max_drop_pct / 100)
    drop = kva * catalogue.drop_pu_kva_m * (length_m * per_limit)[:, None]
    heating_kva = kva * terms.heat[:, None]
    if terms.is_far.any():
        faults = (
            _fault_shares(heating_kva, catalogue)
            * (length_m * terms.weight * terms.is_far)[:, None]
        )
        drop = np.maximum(drop, faults)

    fits = terms.offered & (heating_kva <= catalogue.rating_kva)
    fits &= ~(needs_three[kept, None] & is_single)
    is_drop = (wiring.consumer != NONE)[kept]
    fits[is_drop] = _service_cables(fits[is_drop], drop[is_drop], catalogue)
    fits[~is_drop] &= ~catalogue.is_service
    fits[lines.is_root] = True
    lost_m_yr = kva**2 * catalogue.loss_kw_kva2_m * (wiring.hours[kept] * lv.loss_cost_kwh)[:, None]
    cost_yr = np.where(fits, (catalogue.owning_m_yr + lost_m_yr) * length_m[:, None], np.inf)

    taper, is_tap = _taper(catalogue)
    cost_yr, drop = cost_yr[:, taper.conductor], drop[:, taper.conductor]
    if is_tap.any():
        too_heavy = (flow_kw > _LARGEST_TAP * flow_kw[lines.feeder]) & (consumers[kept] > 1)
        cost_yr[np.ix_(too_heavy, is_tap)] = np.inf
        per_kw_m = (
            catalogue.drop_pu_kva_m[~is_single & ~catalogue.is_service].max(initial=0)
            / lv.power_factor
        )
        drop[:, is_tap] += (unbalance_kw_m(lines, flow_kw, length_m) * per_limit * per_kw_m)[
            :, None
        ]
    option = choose_conductors(lines, cost_yr, drop, 1.0, progress, taper)
    used = lines.sum_upstream(drop[np.arange(len(option)), option])
    return taper.conductor[option][line], used[line]


def fewer_types(wiring: Wiring, catalogue: LvCatalogue, count: int) -> BoolArray:
    """Mask by network and conductor of the cables to bar, to keep within `most_cable_types`.

    Of each number of phases the thinnest and the thickest in use stay, and then the longest.
    """
    sizes, most = len(catalogue.names), catalogue.lv.most_cable_types
    cell = wiring.network.astype(np.int64) * sizes + wiring.conductor
    used_m = np.bincount(cell, wiring.length_m, count * sizes).reshape(count, sizes)
    barred = np.zeros((count, sizes), dtype=bool)
    for kind in (catalogue.is_single, ~catalogue.is_single):
        rows = np.flatnonzero(((used_m > 0) & kind).sum(axis=1) > most)
        worth = used_m[rows] * kind
        each, is_used = np.arange(len(rows)), worth > 0
        worth[each, is_used.argmax(axis=1)] = np.inf
        worth[each, sizes - 1 - is_used[:, ::-1].argmax(axis=1)] = np.inf
        rank = np.argsort(np.argsort(-worth, axis=1, kind="stable"), axis=1)
        barred[rows] |= (rank >= most) & kind
    return barred


def _taper(catalogue: LvCatalogue) -> tuple[Taper, BoolArray]:
    """A single-phase cable is two options: on a line of its kind, and tapped off three phases."""
    is_single = catalogue.is_single
    conductor = np.repeat(np.arange(len(is_single)), 1 + is_single)
    is_tap = np.diff(conductor, prepend=NONE) == 0
    suits = ~is_single[conductor] | (is_tap != is_single[:, None])
    return Taper(conductor, catalogue.feeds[:, conductor] & suits), is_tap


def _service_cables(fits: BoolArray, drop: FloatArray, catalogue: LvCatalogue) -> BoolArray:
    """One cable for each service drop: the cheapest that suits, and a service cable before others.

    A service cable that is thicker than some line would force that line up, so it is left out.
    """
    is_line, is_single = ~catalogue.is_service, catalogue.is_single
    could_feed = is_line[:, None] & (is_single[:, None] <= is_single)
    is_thin = (catalogue.feeds | ~could_feed).all(axis=0)
    rank = ratio(catalogue.price_m, catalogue.price_m.max()) + 2 * is_line
    rank = np.where(drop > _DROP_SHARE, 4 + drop, rank)
    best = np.where(fits & (is_line | is_thin), rank, np.inf).argmin(axis=1)
    return np.asarray(fits & (np.arange(len(is_line)) == best[:, None]))


def _fault_shares(kva: FloatArray, catalogue: LvCatalogue) -> FloatArray:
    """A metre of each cable, as a share of the loop impedance through which its fuse can blow."""
    peak_a = kva * np.where(catalogue.is_single, 1000, 1000 / 3) / catalogue.phase_v
    ratings = catalogue.fuses_a
    fuse_a = ratings[np.searchsorted(ratings[:-1], peak_a * FUSE_MARGIN)]
    loop_ohm_m = np.abs(catalogue.wire_ohm_km + catalogue.neutral_ohm_km) / 1000
    return np.asarray(loop_ohm_m * fuse_a * catalogue.lv.fault_ratio / catalogue.phase_v)
