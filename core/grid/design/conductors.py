"""Choosing MV conductors, and the voltages, loading and losses that follow.

Conductors are chosen by load moments: a segment uses up the share (kW carried x metres) / moment
of the allowed drop, and the shares along a path may sum to one. The figures reported come from
the full power flow.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import FloatArray, IntArray
from ...network.balanced import PowerFlow, power_flow, reactive_kvar
from ...network.losses import loss_hours
from ...scenario.grid import Grid
from ..lines import Extensions
from .upgrades import upgrade_greedily, upgrade_thoroughly

# Loads on other branches draw their current at slightly different angles.
_MARGIN = 0.998


@dataclass(frozen=True)
class Electrics:
    """The conductor, power flow, loading and losses of the segment that feeds each node."""

    conductor: NDArray[Any]
    r_ohm_km: FloatArray
    x_ohm_km: FloatArray
    price: FloatArray
    """The conductor's price as a multiple of the scenario's line cost."""
    flow: PowerFlow
    load_pct: FloatArray
    losses_kwh_yr: FloatArray


class MvCatalogue:
    """The scenario's MV conductors, and several circuits of the strongest; cheapest first."""

    def __init__(self, grid: Grid) -> None:
        strongest = max(grid.conductors, key=lambda one: one.ampacity_a)
        rows = [(one, 1) for one in grid.conductors]
        rows += [(strongest, circuits) for circuits in range(2, grid.max_circuits + 1)]
        rows.sort(key=lambda row: row[0].price_pct * row[1])
        self.grid = grid
        self.name = np.array([one.name if n == 1 else f"{n} x {one.name}" for one, n in rows])
        self.circuits = np.array([n for _, n in rows])
        self.r_ohm_km = np.array([one.r_ohm_km / n for one, n in rows])
        self.x_ohm_km = np.array([one.x_ohm_km / n for one, n in rows])
        self.ampacity_a = np.array([one.ampacity_a * n for one, n in rows])
        self.price = np.array([one.price_pct / 100 * n for one, n in rows])

        lowest_kv = grid.voltage_kv * (1 - grid.max_drop_pct / 100)
        most_a = self.ampacity_a * grid.max_loading_pct / 100
        self.capacity_kw = np.sqrt(3) * lowest_kv * most_a * grid.power_factor
        # The load at a line's end that leaves the lowest voltage there: the root of
        # V0^2 = V^2 + 2 (RP + XQ) + |Z|^2 |S|^2 / V^2, in MW km.
        tan = reactive_kvar(np.ones(1), grid.power_factor)
        linear = self.r_ohm_km + self.x_ohm_km * tan
        square = (self.r_ohm_km**2 + self.x_ohm_km**2) * (1 + tan**2) / lowest_kv**2
        room = grid.voltage_kv**2 - lowest_kv**2
        self.moment_kw_m = _MARGIN * 1e6 * room / (linear + np.sqrt(linear**2 + square * room))

    def __len__(self) -> int:
        return len(self.name)

    def best_moment_kw_m(self, flow_kw: FloatArray, offered: int) -> FloatArray:
        """The largest moment among the first `offered` rows that can carry each flow."""
        capacity_kw = self.capacity_kw[:offered]
        fits = np.minimum(flow_kw, capacity_kw.max())[:, None] <= capacity_kw
        return np.asarray(np.where(fits, self.moment_kw_m[:offered], 0).max(axis=1))

    def loss_kw_ohm(self, flow_kw: FloatArray) -> FloatArray:
        """What each flow loses in an ohm of each phase, at nominal voltage."""
        return np.asarray((flow_kw / self.grid.power_factor / self.grid.voltage_kv) ** 2 / 1000)

    def yearly_costs(
        self, line_yr: FloatArray, length_m: FloatArray, flow_kw: FloatArray, kwh_yr: FloatArray
    ) -> FloatArray:
        """By segment and row, the cost with losses; inf where the row cannot carry the flow.

        `line_yr` is each segment's yearly cost at the scenario's price of a line.
        """
        lost_yr_ohm = self.loss_kw_ohm(flow_kw) * loss_hours(flow_kw, kwh_yr)
        lost_yr_ohm *= self.grid.energy_cost_kwh * self.grid.made_per_delivered
        cost_yr = line_yr[:, None] * self.price
        cost_yr += (lost_yr_ohm * length_m / 1000)[:, None] * self.r_ohm_km
        cost_yr[np.minimum(flow_kw, self.capacity_kw.max())[:, None] > self.capacity_kw] = np.inf
        return np.asarray(cost_yr)

    def choose(
        self,
        lines: Extensions,
        peak_kw: FloatArray,
        energy_kwh_yr: FloatArray,
        cost_yr_m: float,
        thorough: bool,
    ) -> IntArray:
        """Each segment's catalogue row: the cheapest with losses, or larger to keep the voltage."""
        tree, length_m, flow_kw = lines.network.tree, lines.network.length_m, lines.carried(peak_kw)
        cost_yr = self.yearly_costs(
            lines.priced_m * cost_yr_m, length_m, flow_kw, lines.carried(energy_kwh_yr)
        )
        row = cost_yr.argmin(axis=1)
        moment = flow_kw * length_m
        is_low = tree.sum_upstream(moment / self.moment_kw_m[row]) > 1
        if is_low.any():
            weak = tree.sum_downstream(is_low.astype(float)) > 0
            usage = np.outer(moment[weak], 1 / self.moment_kw_m)
            # A weaker conductor here could pull down nodes that are sound so far.
            is_weaker = self.moment_kw_m < self.moment_kw_m[row[weak], None]
            upgrade = upgrade_thoroughly if thorough else upgrade_greedily
            row[weak] = upgrade(
                tree.keep(weak)[0], usage, np.where(is_weaker, np.inf, cost_yr[weak])
            )
        return np.asarray(row)

    def solve(
        self, lines: Extensions, row: IntArray, peak_kw: FloatArray, energy_kwh_yr: FloatArray
    ) -> Electrics:
        """The power flow with every place at its peak."""
        network, load_kw = lines.network, lines.at_nodes(peak_kw)
        r_ohm_km, x_ohm_km = self.r_ohm_km[row], self.x_ohm_km[row]
        flow = power_flow(
            network.tree,
            r_ohm_km * network.length_m / 1000,
            x_ohm_km * network.length_m / 1000,
            load_kw,
            reactive_kvar(load_kw, self.grid.power_factor),
            self.grid.voltage_kv * 1000,
        )
        load_pct = np.where(network.has_line, 100 * flow.current_a / self.ampacity_a[row], 0.0)
        losses_kwh_yr = flow.loss_kw * loss_hours(
            lines.carried(peak_kw), lines.carried(energy_kwh_yr)
        )
        return Electrics(
            self.name[row], r_ohm_km, x_ohm_km, self.price[row], flow, load_pct, losses_kwh_yr
        )
