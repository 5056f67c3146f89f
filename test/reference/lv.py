"""Conductor choice as a MILP, on one network's written lines."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def ac_currents(lines, lv):
    """Each line's complex current in A, by fixed-point iteration on the path matrix."""
    paths = path_matrix(lines)
    impedance = np.array(
        [(row["r_ohm_km"] + 1j * row["x_ohm_km"]) * row["length_m"] / 1000 for row in lines]
    )
    load_va = np.array([row["load_kw"] for row in lines]) * 1000 / 3
    load_va = load_va * (1 + 1j * np.tan(np.arccos(lv.power_factor)))
    voltage = source = lv.voltage_v / np.sqrt(3)
    for _ in range(50):
        current = paths.T @ np.conj(load_va / voltage)
        voltage = source - paths @ (impedance * current)
    return current, voltage / source


def path_matrix(lines):
    """Row i marks the lines from the source to line i."""
    index = {row["line_id"]: at for at, row in enumerate(lines)}
    paths = np.zeros((len(lines), len(lines)))
    for at, row in enumerate(lines):
        while row is not None:
            paths[at, index[row["line_id"]]] = 1
            row = None if row["parent_id"] is None else lines[index[row["parent_id"]]]
    return paths


def conductor_gap_pct(lines, scenario, kwh_yr_per_kw):
    """How much more the lines' conductors cost a year than the best choice, and if the drop binds.

    The currents are those of the AC flow, and the MILP may use the whole voltage limit.
    `kwh_yr_per_kw` gives a line's yearly energy for each kW of its flow.
    """
    lv, kinds = scenario.lv, scenario.lv.conductors
    current, voltage_pu = ac_currents(lines, lv)
    km = np.array([[row["length_m"] / 1000] for row in lines])
    impedance = km * [one.r_ohm_km + 1j * one.x_ohm_km for one in kinds]
    load_factor = np.minimum(np.array([kwh_yr_per_kw(row) for row in lines]) / 8760, 1)
    hours = 8760 * (0.3 * load_factor + 0.7 * load_factor**2)
    price_km = np.array([one.cost_km - lv.poles * lv.poles_in_price_km for one in kinds])
    cost = km * price_km * scenario.finance.discounting.yearly_factor(lv.life_yr)
    cost += km * (lv.upkeep_km_yr + lv.failures_km_yr * lv.repair_cost)
    cost += (3 * abs(current) ** 2 * hours)[:, None] * impedance.real / 1000 * lv.loss_cost_kwh
    drop = (impedance * current[:, None]).real / (lv.voltage_v / np.sqrt(3))
    most_drop = 1 - np.sqrt((1 - lv.max_drop_pct / 100) ** 2 - voltage_pu.imag**2)
    fits = abs(current)[:, None] <= [one.ampacity_a for one in kinds]
    best = milp(
        cost.ravel(),
        integrality=np.ones(cost.size),
        bounds=Bounds(0, fits.ravel().astype(float)),
        constraints=[
            LinearConstraint(np.repeat(np.eye(len(lines)), len(kinds), axis=1), 1, 1),
            LinearConstraint(
                100 * np.repeat(path_matrix(lines), len(kinds), axis=1) * drop.ravel(),
                ub=100 * most_drop,
            ),
        ],
    )
    assert best.success
    names = [one.name for one in kinds]
    own = sum(cost[at, names.index(row["conductor"])] for at, row in enumerate(lines))
    unconstrained = np.where(fits, cost, np.inf).min(axis=1).sum()
    return 100 * (own / best.fun - 1), best.fun > unconstrained * (1 + 1e-6)
