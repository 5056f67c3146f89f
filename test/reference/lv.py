"""Conductor choice as a MILP, on one network's written lines."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def conductor_gap_pct(lines, scenario, kwh_yr_per_kw):
    """How much more the lines' conductors cost a year than the best choice, and if the drop binds.

    The MILP takes its currents from an AC flow. An answer that then fails the AC flow is cut off,
    and the MILP is solved again. `kwh_yr_per_kw` gives a line's energy for each kW of its flow.
    """
    lv, kinds = scenario.lv, scenario.lv.conductors
    paths, rows = path_matrix(lines), np.arange(len(lines))
    km = np.array([[row["length_m"] / 1000] for row in lines])
    impedance = km * [one.r_ohm_km + 1j * one.x_ohm_km for one in kinds]
    ampacity_a = np.array([one.ampacity_a for one in kinds])
    load_factor = np.minimum(np.array([kwh_yr_per_kw(row) for row in lines]) / 8760, 1)
    loss_value = 8760 * (0.3 * load_factor + 0.7 * load_factor**2) * lv.loss_cost_kwh
    price_km = np.array([one.cost_km - lv.poles * lv.poles_in_price_km for one in kinds])
    owning = km * price_km * scenario.finance.discounting.yearly_factor(lv.life_yr)
    owning += km * (lv.upkeep_km_yr + lv.failures_km_yr * lv.repair_cost)
    load_va = np.array([row["load_kw"] for row in lines]) * 1000 / 3
    load_va = load_va * (1 + 1j * np.tan(np.arccos(lv.power_factor)))
    source_v, lowest_pu = lv.voltage_v / np.sqrt(3), 1 - lv.max_drop_pct / 100

    def flow(choice):
        voltage = source_v
        for _ in range(50):
            current = paths.T @ np.conj(load_va / voltage)
            voltage = source_v - paths @ (impedance[rows, choice] * current)
        cost = owning + (3 * abs(current) ** 2 * loss_value)[:, None] * impedance.real / 1000
        return current, voltage / source_v, cost

    choice = [[one.name for one in kinds].index(row["conductor"]) for row in lines]
    current, voltage_pu, cost = flow(choice)
    own = cost[rows, choice].sum()
    fits = abs(current)[:, None] <= ampacity_a
    binds = own > np.where(fits, cost, np.inf).min(axis=1).sum() * (1 + 1e-6)
    one_each = LinearConstraint(np.repeat(np.eye(len(lines)), len(kinds), axis=1), 1, 1)
    cuts = []
    while True:
        drop_pct = 100 * (impedance * current[:, None]).real / source_v
        most_pct = 100 * (1 - np.sqrt(lowest_pu**2 - voltage_pu.imag**2))
        along_paths = np.repeat(paths, len(kinds), axis=1) * drop_pct.ravel()
        best = milp(
            cost.ravel(),
            integrality=np.ones(cost.size),
            bounds=Bounds(0, (abs(current)[:, None] <= ampacity_a).ravel().astype(float)),
            constraints=[one_each, LinearConstraint(along_paths, ub=most_pct + 1e-6), *cuts],
        )
        assert best.success
        choice = best.x.reshape(cost.shape).argmax(axis=1)
        current, voltage_pu, cost = flow(choice)
        if abs(voltage_pu).min() >= lowest_pu and (abs(current) <= ampacity_a[choice]).all():
            return 100 * (own / cost[rows, choice].sum() - 1), binds
        cuts.append(LinearConstraint(best.x.round(), ub=len(lines) - 1))


def path_matrix(lines):
    """Row i marks the lines from the source to line i."""
    index = {row["line_id"]: at for at, row in enumerate(lines)}
    paths = np.zeros((len(lines), len(lines)))
    for at, row in enumerate(lines):
        while row is not None:
            paths[at, index[row["line_id"]]] = 1
            row = None if row["parent_id"] is None else lines[index[row["parent_id"]]]
    return paths
