"""Designing LV networks, and judging them from their written tables."""

import numpy as np

from electriplan.core.lv.design import design_networks
from electriplan.core.report.lv_tables import lv_line_table
from electriplan.core.scenario.lv import Conductor, Lv, Transformer
from electriplan.core.scenario.model import Scenario
from reference.lv import conductor_gap_pct

from .oracles import ask_oracle

KWH_YR_PER_W = 2.65


def design(xy, power_w=100.0, label=None, lv=None, **options):
    xy = np.array(xy, dtype=float).reshape(-1, 2)
    power_w = np.broadcast_to(power_w, len(xy)).astype(float)
    label = np.zeros(len(xy), dtype=int) if label is None else np.array(label, dtype=int)
    scenario = Scenario(lv=lv or Lv())
    return design_networks(xy, power_w, power_w * KWH_YR_PER_W, label, scenario, **options)


def table_rows(table):
    names = [column.name for column in table.columns]
    return [dict(zip(names, row)) for row in zip(*(column.cells() for column in table.columns))]


def mixed_demand(random, count):
    """Mostly households, with shops, workshops and a few mills, in watts."""
    return random.choice([100.0, 500.0, 2000.0, 10_000.0], count, p=[0.9, 0.07, 0.025, 0.005])


def gisele_prices(feed_cost):
    """10,000 a km for every line and 1,500 a transformer, within GISEle's own longest reach."""
    return Lv(
        conductors=(Conductor("Line", 1.16, 0.23, 129, 10_000),),
        transformers=(Transformer(50, 1500),),
        poles=False,
        max_reach_m=720,
        feed_cost=feed_cost,
        failures_km_yr=0,
        upkeep_km_yr=0,
        om_pct=0,
    )


def pandapower_on(lines, lv):
    """pandapower's voltage drop and loading of each written line, in percent."""
    bus = {row["line_id"]: at + 1 for at, row in enumerate(lines)}

    def column(value):
        return [0, *(value(row) for row in lines)]

    load_kw = column(lambda row: row["load_kw"])
    question = {
        "voltage_v": lv.voltage_v,
        "parent": [-1, *(bus.get(row["parent_id"], 0) for row in lines)],
        "r_ohm": column(lambda row: row["r_ohm_km"] * row["length_m"] / 1000),
        "x_ohm": column(lambda row: row["x_ohm_km"] * row["length_m"] / 1000),
        "load_kw": load_kw,
        "load_kvar": [kw * np.tan(np.arccos(lv.power_factor)) for kw in load_kw],
    }
    answer = {name: np.array(one[1:]) for name, one in ask_oracle("powerflow", question).items()}
    ampacity_a = {one.name: one.ampacity_a for one in lv.conductors}
    rated_a = np.array([ampacity_a[row["conductor"]] for row in lines])
    return 100 * (1 - answer["voltage_pu"]), 100 * answer["current_a"] / rated_a


def milp_gaps_pct(random, networks):
    """The conductors' excess over a MILP's, in small networks where the voltage limit binds."""
    gaps = []
    while len(gaps) < networks:
        lv = Lv(
            max_drop_pct=random.choice([3, 5, 10]),
            loss_cost_kwh=random.choice([0, 0.1, 0.3]),
            poles=bool(random.integers(2)),
        )
        count, power_w = random.integers(3, 16), random.uniform(200, 3000)
        designs = design(random.uniform(0, random.uniform(300, 1500), (count, 2)), power_w, lv=lv)
        if len(designs) > 1:
            continue
        least = Scenario().demand.least_coincidence_pct / 100
        consumers = np.arange(1, count + 1)
        peak_kw = power_w / 1000 * (least * consumers + (1 - least) * np.sqrt(consumers))

        def kwh_yr_per_kw(row, peak_kw=peak_kw, power_w=power_w):
            served = 1 + np.abs(peak_kw - row["flow_kw"]).argmin()
            return served * power_w * KWH_YR_PER_W / row["flow_kw"]

        lines = table_rows(lv_line_table(designs))
        gap_pct, binds = conductor_gap_pct(lines, Scenario(lv=lv), kwh_yr_per_kw)
        gaps += [gap_pct] * int(binds)
    return np.array(gaps)
