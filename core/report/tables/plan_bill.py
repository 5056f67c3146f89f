"""The whole bill of a plan. It sums to the plan's investment."""

from __future__ import annotations

import numpy as np

from ...arrays import NONE, FloatArray, IntArray, sum_by_label
from ...grid.design.designer import MvAssets
from ...lv.layout.poles import spans
from ...plan.model import Plan
from ...plan.pricing.options import meters
from ...scenario.grid import Grid
from ...supply.bill import investment_items
from ...supply.option import Mode
from ...supply.systems import Systems
from .bill import BillLine
from .survey import survey

_NO_CLUSTER = np.array([NONE])
_WIRES_A_CIRCUIT = 3


def plan_bill(plan: Plan) -> list[BillLine]:
    """MV works and stand-alone systems belong to no cluster. A pool's plant is its host's."""
    networks, mode = plan.networks, plan.cluster_mode
    each, scenario = np.arange(len(networks)), plan.scenario
    lines = list(survey(plan).bill)
    for kind in (Mode.GRID, Mode.MINIGRID):
        count = networks.consumers * (mode == kind) * 1.0
        price = meters(count, kind, scenario).investment
        lines.append(BillLine("meter", "Meter and connection", "each", each, count, price))

    plant = np.where(plan.is_built, plan.plant, NONE)
    lines += _generation(plan, plan.cluster_systems, plant, each, "{}")
    own, owners, _ = plan.own.counted(plan.consumer_mode == Mode.STANDALONE)
    lines += _generation(plan, own, 0 * owners, _NO_CLUSTER, "{}, stand-alone", owners)

    linked, terminal_price = plan.pools.label != NONE, scenario.grid.link_terminal_cost
    lines.append(
        BillLine.priced(
            "terminal", "Link transformer and switchgear", "each", each, linked, terminal_price
        )
    )
    lines += _upgrades(plan)
    lines += _mv(plan.grid.works, scenario.grid, "{}")
    return lines + _mv(plan.pools.works, scenario.grid, "{}, between mini-grids")


def _upgrades(plan: Plan) -> list[BillLine]:
    """A transformer that replaces an existing one is billed to the first cluster that it feeds."""
    if plan.feeds is None:
        return []
    transformer, cluster = np.unique(plan.shared_upgrade, return_index=True)
    row = np.append(plan.feeds.ratings.upgrade, NONE)[transformer]
    lines = [
        BillLine.priced(
            "transformer", f"{one.kva:g} kVA, as an upgrade", "each", cluster, row == at, one.cost
        )
        for at, one in enumerate(plan.scenario.lv.transformers)
    ]
    price = plan.scenario.existing.upgrade_cost
    work = BillLine.priced(
        "upgrade", "Replacing a transformer", "each", cluster, row != NONE, price
    )
    return [*lines, work]


def _generation(
    plan: Plan,
    systems: Systems,
    row: IntArray,
    cluster: IntArray,
    title: str,
    count: IntArray | int = 1,
) -> list[BillLine]:
    """The items of `count` of each of the `systems`, summed into each one's `row` of `cluster`."""

    def total(values: FloatArray) -> FloatArray:
        return sum_by_label(row, values * count, len(cluster))

    return [
        BillLine(
            one.item,
            title.format(one.name),
            one.unit,
            cluster,
            total(one.quantity),
            total(one.investment),
        )
        for one in investment_items(systems, plan.scenario)
    ]


def _mv(works: MvAssets, grid: Grid, title: str) -> list[BillLine]:
    """Poles and wire are counted. A line has one price, which they share as the scenario says."""
    length_m, investment = works.extensions.network.length_m, works.lines.investment
    circuits, conductor = np.ones(len(length_m)), np.full(len(length_m), "MV wire")
    if works.electrics is not None:
        conductor = works.electrics.conductor
        for count in range(2, grid.max_circuits + 1):
            circuits[np.char.startswith(conductor.astype(str), f"{count} x ")] = count
    on_poles, paid = grid.pole_share_pct / 100, works.substations.investment

    def line(item: str, name: str, unit: str, quantity: FloatArray, cost: FloatArray) -> BillLine:
        totals = (np.array([float(one.sum())]) for one in (quantity, cost))
        return BillLine(item, title.format(name), unit, _NO_CLUSTER, *totals)

    wire_m = _WIRES_A_CIRCUIT * circuits * length_m
    return [
        line(
            "mv_pole",
            "MV pole",
            "each",
            spans(length_m, grid.span_m) * circuits * (length_m > 0),
            investment * on_poles,
        ),
        *(
            line(
                "mv_wire",
                name,
                "m",
                wire_m[conductor == name],
                investment[conductor == name] * (1 - on_poles),
            )
            for name in np.unique(conductor).tolist()
        ),
        line("substation", "Substation works", "each", (paid > 0) * 1.0, paid),
    ]
