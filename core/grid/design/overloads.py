"""Taking places off lines that break a limit which no available conductor can keep."""

from __future__ import annotations

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, ratio
from ...progress import SILENT, Progress
from ..lines import Extensions
from .designer import MvDesigner


def relieve_overloads(
    lines: Extensions,
    benefit: FloatArray,
    designer: MvDesigner,
    offered: int,
    progress: Progress = SILENT,
) -> Extensions:
    """The lines cut back to keep the limits on length, voltage, loading and substations.

    Only the first `offered` rows of the catalogue may be used. The places with the least `benefit`
    for their share of a limit are dropped first.
    """
    lines = designer.substations.gather(lines)
    reach_m = lines.network.tree.sum_upstream(lines.network.length_m)
    lines = lines.serving(lines.at_villages(reach_m) <= designer.max_length_m)
    for find in (_low_voltage, _overloaded_lines, _overloaded_substations):
        while (strain := find(lines, designer, offered)) is not None:
            progress.check()
            lines = lines.serving(_fitting(lines, benefit, designer.peak_kw, *strain))
    return lines


def full_substations(lines: Extensions, designer: MvDesigner) -> BoolArray:
    """Mask of the substations that these lines would overload."""
    substations = designer.substations
    if not np.isfinite(substations.capacity_kw).any():
        return np.zeros(len(substations), dtype=bool)
    lines = substations.gather(lines)
    over = _sent_out_kw(lines, designer) > substations.capacity_at(lines)
    return np.isin(np.arange(len(substations)), substations.at_roots(lines)[over])


_Strain = tuple[IntArray, FloatArray]
"""For each node, the limit that a load there strains, and the share of it that a kW takes."""


def _low_voltage(lines: Extensions, designer: MvDesigner, available: int) -> _Strain | None:
    """Each feeder's lowest node, where that is too low."""
    if designer.catalogue is None:
        return None
    tree, flow_kw = lines.network.tree, lines.carried(designer.peak_kw)
    per_kw = lines.network.length_m / designer.catalogue.best_moment_kw_m(flow_kw, available)
    usage, feeder = tree.sum_upstream(per_kw * flow_kw), tree.feeder
    low = np.flatnonzero(usage > 1)
    if not len(low):
        return None
    low = low[np.argsort(-usage[low], kind="stable")]
    is_lowest = np.zeros(len(tree))
    is_lowest[low[np.unique(feeder[low], return_index=True)[1]]] = 1
    return feeder, tree.sum_upstream(per_kw * tree.sum_downstream(is_lowest))


def _overloaded_lines(lines: Extensions, designer: MvDesigner, available: int) -> _Strain | None:
    if designer.catalogue is None:
        return None
    network, most_kw = lines.network, designer.catalogue.capacity_kw[:available].max()
    over = network.has_line & (lines.carried(designer.peak_kw) > most_kw)
    if not over.any():
        return None
    is_below = network.tree.sum_upstream(over.astype(float)) > 0
    return network.tree.feeder, is_below / most_kw


def _overloaded_substations(lines: Extensions, designer: MvDesigner, _: int) -> _Strain | None:
    capacity_kw = designer.substations.capacity_at(lines)
    if not np.isfinite(capacity_kw).any():
        return None
    sent_kw, root = _sent_out_kw(lines, designer), lines.network.tree.root
    over = sent_kw > capacity_kw
    if not over.any():
        return None
    with_losses = ratio(sent_kw, lines.carried(designer.peak_kw), 1.0)
    return root, np.where(over, with_losses / np.maximum(capacity_kw, 1e-9), 0.0)[root]


def _sent_out_kw(lines: Extensions, designer: MvDesigner) -> FloatArray:
    """At each root, the load with its losses."""
    load_kw, electrics = lines.carried(designer.peak_kw), designer.works(lines).electrics
    if electrics is None:
        return load_kw
    return np.where(electrics.flow.converged, electrics.flow.flow_kw, load_kw)


def _fitting(
    lines: Extensions, benefit: FloatArray, peak_kw: FloatArray, limit: IntArray, per_kw: FloatArray
) -> BoolArray:
    """Fill each limit with the places that give most for their share of it."""
    share = peak_kw * lines.at_villages(per_kw)
    places = np.flatnonzero(share > 0)
    # Equal places are taken in the order of their nodes, which no row order changes.
    places = places[np.lexsort((lines.node[places], -benefit[places] / share[places]))]
    # Just under one, so that rounding cannot leave a broken limit with nobody to drop.
    room, fits = [1 - 1e-9] * len(limit), lines.served
    for place, at, taken in zip(
        places.tolist(), limit[lines.node[places]].tolist(), share[places].tolist()
    ):
        if taken <= room[at]:
            room[at] -= taken
        else:
            fits[place] = False
    return fits
