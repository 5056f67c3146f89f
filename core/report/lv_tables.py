"""Designed LV networks as layers. Where given, `cluster` renumbers the networks."""

from __future__ import annotations

import numpy as np

from ..arrays import NONE, BoolArray, IntArray, expand
from ..demand.consumers import Consumers
from ..geometry.shapes import Shapes
from ..lv.model import LvDesigns
from ..lv.wiring import net_loads
from .line_tables import line_table
from .table import Column, Table


def _cluster_column(network: IntArray, cluster: IntArray | None) -> Column:
    return Column("cluster_id", "Cluster", 1 + (network if cluster is None else cluster[network]))


def lv_line_table(designs: LvDesigns, cluster: IntArray | None = None) -> Table:
    """Lines and service drops. `load_kw` at each far end reproduces the power flow."""
    wiring, catalogue = designs.wiring, designs.catalogue
    network = wiring.lines
    rows = network.has_line
    conductor, flow_kw = wiring.conductor[rows], wiring.flow_kw[rows]
    load_kw = net_loads(network.tree.keep(rows)[0], flow_kw)
    return line_table(network).with_columns(
        _cluster_column(wiring.network[rows], cluster),
        Column("kind", "Kind", np.where(wiring.consumer[rows] == NONE, "line", "drop")),
        Column("conductor", "Conductor", catalogue.names[conductor]),
        Column("r_ohm_km", "Resistance (Ω/km)", catalogue.r_ohm_km[conductor]),
        Column("x_ohm_km", "Reactance (Ω/km)", catalogue.x_ohm_km[conductor]),
        Column("ampacity_a", "Ampacity (A)", catalogue.ampacity_a[conductor]),
        Column("flow_kw", "Joint peak downstream (kW)", flow_kw),
        Column("load_kw", "Net load at the far end (kW)", load_kw),
        Column("load_pct", "Loading (% of ampacity)", wiring.load_pct[rows]),
        Column("drop_pct", "Voltage drop from the source (%)", wiring.drop_pct[rows]),
    )


def lv_site_table(designs: LvDesigns, cluster: IntArray | None = None) -> Table:
    """Each network's source, with its totals. The costs include the transformer."""
    cost = designs.cost + designs.transformer
    return Table(
        [
            _cluster_column(np.arange(len(designs)), cluster),
            Column("consumers", "Consumers", designs.consumers),
            Column("peak_kw", "Joint peak (kW)", designs.peak_kw),
            Column("trafo_kva", "Transformer (kVA)", designs.transformer_kva),
            Column("lv_m", "Lines and service drops (m)", designs.length_m),
            Column("reach_m", "Longest path (m)", designs.reach_m),
            Column("drop_pct", "Largest voltage drop (%)", designs.drop_pct),
            Column("poles", "Poles", designs.poles),
            Column("loss_kwh", "Losses (kWh a year)", designs.losses_kwh_yr),
            Column("invest", "Investment", cost.investment),
            Column("cost_yr", "Cost a year, without losses", cost.cost_yr),
        ],
        Shapes.points(designs.site_xy),
    )


def pole_table(designs: LvDesigns, cluster: IntArray | None = None) -> Table:
    """The poles at the lines' ends, and those spaced evenly between."""
    wiring = designs.wiring
    node, place = expand(wiring.poles)
    back = (place / wiring.poles[node])[:, None] * (
        wiring.xy[wiring.parent[node]] - wiring.xy[node]
    )
    drops = np.bincount(wiring.parent[wiring.consumer != NONE], minlength=len(wiring.parent))
    connections = drops[node] * (place == 0)
    kind = np.select(
        [wiring.parent[node] == NONE, connections > 0, place == 0],
        ["source", "service", "junction"],
        "span",
    )
    return Table(
        [
            Column.of_ids("pole_id", "Pole", np.arange(len(node))),
            _cluster_column(wiring.network[node], cluster),
            Column("kind", "Kind", kind),
            Column("consumers", "Service drops", connections),
        ],
        Shapes.points(wiring.xy[node] + back),
    )


def material_table(
    designs: LvDesigns, cluster: IntArray | None = None, has_transformer: BoolArray | None = None
) -> Table:
    """Each network's priced bill. It sums to the investment in lines, poles and transformers.

    Every network gets its transformer, unless `has_transformer` is false for it.
    """
    wiring, catalogue = designs.wiring, designs.catalogue
    sizes, each = len(catalogue.names), np.arange(len(designs))
    ratings = [f"{kva:g} kVA" for kva in catalogue.transformer_kva]
    counts = [sizes, sizes, 1, len(ratings)]
    item = np.repeat(["line", "drop", "pole", "transformer"], counts)
    unit = np.repeat(["m", "m", "each", "each"], counts)
    name = np.array([*catalogue.names, *catalogue.names, "Pole", *ratings])
    price = np.concatenate(
        [catalogue.price_m, catalogue.price_m, [catalogue.pole_price], catalogue.transformer_price]
    )
    wire = wiring.network * len(item) + wiring.conductor + sizes * (wiring.consumer != NONE)
    size, units = designs.transformer_units
    quantity = np.bincount(wire, wiring.length_m, len(designs) * len(item)).astype(float)
    quantity = quantity.reshape(-1, len(item))
    quantity[:, 2 * sizes] = designs.poles
    quantity[each, 2 * sizes + 1 + size] = units * (
        1 if has_transformer is None else has_transformer
    )
    network, row = np.nonzero(quantity)
    return Table(
        [
            _cluster_column(network, cluster),
            Column("item", "Item", item[row]),
            Column("name", "Type", name[row]),
            Column("quantity", "Quantity", quantity[network, row]),
            Column("unit", "Unit", unit[row]),
            Column("unit_price", "Price a unit", price[row]),
            Column("cost", "Cost", quantity[network, row] * price[row]),
        ]
    )


def lv_consumer_table(designs: LvDesigns, consumers: Consumers, cluster: IntArray) -> Table:
    """Every consumer, with its network and its voltage at the peak."""
    drop_pct = np.full(len(consumers) + 1, np.nan)
    drop_pct[designs.wiring.consumer] = designs.wiring.drop_pct
    ids = np.append(cluster, 0)[designs.label] + 1
    return Table(
        [
            Column.of_ids("cons_id", "Consumer", np.arange(len(consumers))),
            Column("cluster_id", "Cluster", np.ma.masked_array(ids, designs.label == NONE)),
            Column("power_w", "Peak power (W)", consumers.power_w),
            Column("drop_pct", "Voltage drop from the source (%)", drop_pct[:-1]),
        ],
        Shapes.points(consumers.xy),
    )
