"""Conductors that pass an AC power flow.

Conductors are chosen for fixed currents, but currents depend on the voltage that the conductors
leave. So the choice and the power flow take turns until they agree.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import FloatArray, ratio
from ..powerflow import power_flow, reactive_kvar
from ..progress import Progress
from ..tree import RadialTree
from .catalogue import Catalogue
from .conductors import choose_conductors
from .passes import any_by_label
from .wiring import Wiring, cheaper, net_loads

_MARGINS = (1.0, 1.0, 1.0, 1.001, 1.005, 1.02, 1.1)
"""On the currents of a network that has just failed, at each turn."""


def size_lines(
    wiring: Wiring, hours: FloatArray, most_yr: FloatArray, catalogue: Catalogue, progress: Progress
) -> Wiring:
    """The networks for which conductors are found. `hours` are the loss hours.

    A sound design that costs more than its network's `most_yr` is not worth refining.
    """
    count = len(most_yr)
    lv, best = catalogue.lv, Wiring.empty()
    limit, tree = lv.max_drop_pct / 100, RadialTree(wiring.parent)
    kva = wiring.flow_kw / lv.power_factor
    worst = tree.sum_upstream(kva * wiring.length_m) * catalogue.drop_pu_kva_m[0]
    kva = kva / (1 - np.minimum(worst, limit))
    currents = np.stack([kva, kva])
    has_failed = np.zeros(count, dtype=bool)
    for turn, margin in enumerate(_MARGINS):
        progress.check()
        conductor = choose_conductors(
            tree, *_prices(wiring, hours, currents, catalogue), limit, progress
        )
        if turn:
            changed = any_by_label(wiring.network, conductor != wiring.conductor, count)
            if not changed.any():
                break
            kept = changed[wiring.network]
            wiring, hours, conductor = wiring.where(kept), hours[kept], conductor[kept]
            tree, currents = RadialTree(wiring.parent), currents[:, kept]
        wiring, found = _flow(replace(wiring, conductor=conductor), tree, hours, catalogue)
        beyond = (wiring.drop_pct > lv.max_drop_pct) | (wiring.load_pct > 100)
        fails = any_by_label(wiring.network, beyond, count)
        best = cheaper(best, wiring.where(~fails[wiring.network]), catalogue, count)
        # After two failures the currents may only rise, or two choices could alternate for ever.
        raised = np.maximum(found * margin, currents * has_failed[wiring.network])
        has_failed |= fails
        currents = np.where(has_failed[wiring.network], currents, found)
        currents = np.where(fails[wiring.network], raised, currents)
        best_yr = best.totals_yr(catalogue, count)
        kept = (np.isinf(best_yr) | (best_yr <= most_yr))[wiring.network]
        if not kept.any():
            break
        if not kept.all():
            wiring, hours, currents = wiring.where(kept), hours[kept], currents[:, kept]
            tree = RadialTree(wiring.parent)
    return best


def _prices(
    wiring: Wiring, hours: FloatArray, currents: FloatArray, catalogue: Catalogue
) -> tuple[FloatArray, FloatArray]:
    """The yearly cost and the drop of each segment on each conductor."""
    length_m, (heating_kva, dropping_kva) = wiring.length_m[:, None], currents
    cost_yr = catalogue.cost_m_yr(heating_kva, hours) * length_m
    cost_yr[(heating_kva * (wiring.length_m > 0))[:, None] > catalogue.rating_kva] = np.inf
    drop_pu = dropping_kva[:, None] * length_m * catalogue.drop_pu_kva_m
    return cost_yr, drop_pu


def _flow(
    wiring: Wiring, tree: RadialTree, hours: FloatArray, catalogue: Catalogue
) -> tuple[Wiring, FloatArray]:
    """The wiring with its power flow, and each segment's current twice, as kVA at nominal voltage.

    The first heats the line. The second gives the true drop when taken at the load's power factor.
    """
    lv, conductor, length_m = catalogue.lv, wiring.conductor, wiring.length_m
    load_kw = net_loads(tree, wiring.flow_kw)
    flow = power_flow(
        tree,
        catalogue.r_ohm_km[conductor] * length_m / 1000,
        catalogue.x_ohm_km[conductor] * length_m / 1000,
        load_kw,
        reactive_kvar(load_kw, lv.power_factor),
        lv.voltage_v,
    )
    kva = flow.current_a * np.sqrt(3) * lv.voltage_v / 1000
    drop_pu = flow.voltage_pu[tree.parent] - flow.voltage_pu
    dropping_kva = ratio(drop_pu, length_m * catalogue.drop_pu_kva_m[conductor], 0.0)
    wiring = replace(
        wiring,
        kva=flow.flow_kva,
        load_pct=100 * flow.current_a / catalogue.ampacity_a[conductor] * (length_m > 0),
        drop_pct=flow.drop_pct,
        losses_kwh_yr=flow.loss_kw * hours,
    )
    return wiring, np.stack([kva, np.clip(dropping_kva, 0.5 * kva, 2 * kva)])
