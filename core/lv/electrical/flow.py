"""The voltages, currents, losses and fault currents of wired networks on their sources."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray
from ...network.balanced import reactive_kvar
from ...network.fourwire import ComplexArray, fault_current_a, four_wire_flow
from ...tree import RadialTree
from ..catalogue import LvCatalogue
from ..wiring import ALL_PHASES, Wiring, net_loads
from .phases import phase_flows_kw


def source_ohm(wiring: Wiring, catalogue: LvCatalogue) -> ComplexArray:
    """The transformers' impedance per phase, seen from LV, at each source node; zero elsewhere."""
    each = catalogue.transformer_ohm[wiring.transformer] / np.maximum(wiring.transformers, 1)
    return np.asarray(each * (wiring.parent == NONE))


def phase_loads_kw(tree: RadialTree, flows_kw: FloatArray) -> FloatArray:
    """The load at each node and phase that gives `flows_kw`, in shape (nodes, 3)."""
    return np.column_stack([net_loads(tree, one) for one in flows_kw.T])


def solved(
    wiring: Wiring,
    tree: RadialTree,
    catalogue: LvCatalogue,
    source_pct: FloatArray | float,
    on_transformer: BoolArray | bool,
    flows_kw: FloatArray | None = None,
) -> Wiring:
    """The wiring with its four-wire flow, in which each phase of each line carries its joint peak.

    `source_pct` and `on_transformer` hold for all sources, or have an entry a node and are read at
    sources. `flows_kw` are the `phase_flows_kw`, if the caller has them.
    """
    km, row = wiring.length_m / 1000, wiring.conductor
    wire_ohm = catalogue.wire_ohm_km[row] * km + source_ohm(wiring, catalogue) * on_transformer
    neutral_ohm = catalogue.neutral_ohm_km[row] * km
    source_v = np.broadcast_to(source_pct / 100 * catalogue.phase_v, len(tree))
    flows_kw = phase_flows_kw(wiring, tree) if flows_kw is None else flows_kw
    load_kw = phase_loads_kw(tree, flows_kw)
    load_kva = load_kw + 1j * reactive_kvar(load_kw, catalogue.lv.power_factor)
    flow = four_wire_flow(tree, wire_ohm, neutral_ohm, load_kva, source_v)

    volt_pct = 100 * flow.voltage_v / catalogue.phase_v
    drop_pct = volt_pct[tree.root] - volt_pct
    rows, own, has_all = np.arange(len(tree)), wiring.phase % 3, wiring.phase == ALL_PHASES
    phase_a = np.maximum.reduce(flow.current_a.T.copy())
    heating_a = np.maximum(phase_a, flow.neutral_a) * (km > 0)
    volt_pct = np.where(has_all, np.minimum.reduce(volt_pct.T.copy()), volt_pct[rows, own])
    drop_pct = np.where(has_all, np.maximum.reduce(drop_pct.T.copy()), drop_pct[rows, own])
    return replace(
        wiring,
        flow_kw=flows_kw.sum(axis=1),
        kva=flow.current_a.sum(axis=1) * (catalogue.phase_v / 1000),
        phase_kva=phase_a * (catalogue.phase_v / 1000),
        load_pct=100 * heating_a / catalogue.wire_a[row],
        volt_pct=np.where(flow.converged, volt_pct, 0.0),
        drop_pct=np.where(flow.converged, drop_pct, 100.0),
        losses_kwh_yr=flow.loss_kw * wiring.hours,
        fault_a=fault_current_a(tree, wire_ohm, neutral_ohm, source_v),
    )
