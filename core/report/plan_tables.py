"""A plan as layers."""

from __future__ import annotations

import numpy as np

from ..arrays import NONE, FloatArray, IntArray, combine, ratio
from ..costs import Cost
from ..plan.model import Mode, Plan
from ..plan.options import mv_line_cost
from ..supply.pricing import Systems
from . import cluster_tables
from .line_tables import mv_table, village_extension_column
from .table import Column, Table

_MODE_NAMES = np.array([mode.name.lower() for mode in Mode])


def consumer_table(plan: Plan) -> Table:
    consumers, mode = plan.study.consumers, plan.consumer_mode
    label = np.where(mode == Mode.STANDALONE, NONE, plan.clusters.label)
    return cluster_tables.consumer_table(consumers.xy, label, consumers.power_w).with_columns(
        _mode_column(mode),
        *_cost_columns(consumers.energy_kwh_yr, plan.consumer_cost),
        Column.of_ids("cand_id", "Cluster it was costed in", plan.clusters.label),
    )


def cluster_table(plan: Plan) -> Table:
    clusters, consumers = plan.clusters, plan.study.consumers
    return cluster_tables.cluster_table(clusters, consumers.power_w).with_columns(
        _mode_column(plan.cluster_mode),
        Column("option", "Supply option", _option_names(plan)[plan.choice]),
        *_cost_columns(
            clusters.total(consumers.energy_kwh_yr), combine(clusters.total, plan.consumer_cost)
        ),
        *_system_columns(combine(clusters.total, plan.consumer_systems)),
        village_extension_column(plan.extensions),
    )


def site_table(plan: Plan) -> Table:
    table = cluster_tables.site_table(plan.clusters).with_columns(
        _mode_column(plan.cluster_mode),
        *_system_columns(combine(plan.clusters.total, plan.consumer_systems)),
    )
    return table.where(plan.cluster_mode != Mode.STANDALONE)


def lv_table(plan: Plan) -> Table:
    mode = plan.consumer_mode[plan.clusters.network.has_line]
    return cluster_tables.lv_table(plan.clusters).with_columns(_mode_column(mode))


def mv_lines_table(plan: Plan) -> Table:
    consumers, total = plan.study.consumers, plan.clusters.total
    cost_yr = mv_line_cost(plan.extensions.network.length_m, plan.scenario).cost_yr
    return mv_table(
        plan.extensions,
        cost_yr * plan.scenario.finance.discounting.annuity,
        total(consumers.power_w) / 1000,
        total(consumers.energy_kwh_yr),
    )


def lcoe_table(plan: Plan) -> Table:
    """Every option that each cluster could have."""

    def by_cluster(*by_option: FloatArray) -> FloatArray:
        return np.column_stack(by_option).ravel()

    cluster, option = np.divmod(
        np.arange(len(plan.clusters) * len(plan.options)), len(plan.options)
    )
    cost = combine(by_cluster, *(option.cost for option in plan.options))
    energy_kwh_yr = plan.clusters.total(plan.study.consumers.energy_kwh_yr)[cluster]
    columns = [
        cluster_tables.cluster_ids(cluster),
        Column("option", "Supply option", _option_names(plan)[option]),
        _mode_column(np.array([option.mode for option in plan.options])[option]),
        *_cost_columns(energy_kwh_yr, cost),
        Column("chosen", "Chosen (1) or not (0)", option == plan.choice[cluster]),
        *_system_columns(combine(by_cluster, *(option.systems for option in plan.options))),
    ]
    return Table(columns).where(np.isfinite(cost.cost_yr))


def _option_names(plan: Plan) -> np.typing.NDArray[np.str_]:
    return np.array([option.name for option in plan.options])


def _mode_column(mode: IntArray) -> Column:
    return Column("mode", "Supply", _MODE_NAMES[mode])


def _cost_columns(energy_kwh_yr: FloatArray, cost: Cost) -> list[Column]:
    return [
        Column("kwh_yr", "Energy (kWh a year)", energy_kwh_yr),
        Column("cost_yr", "Cost a year", cost.cost_yr),
        Column("lcoe", "Cost a kWh (LCOE)", ratio(cost.cost_yr, energy_kwh_yr)),
        Column("invest", "Investment", cost.investment),
    ]


def _system_columns(systems: Systems) -> list[Column]:
    return [
        Column("pv_kw", "PV (kWp)", systems.pv_kw),
        Column("batt_kwh", "Battery (kWh)", systems.battery_kwh),
        Column("diesel_kw", "Genset (kW)", systems.diesel_kw),
        Column("fuel_l_yr", "Fuel (litres a year)", systems.fuel_l_yr),
        Column("unmet_kwh", "Unserved energy (kWh a year)", systems.unserved_kwh_yr),
    ]
