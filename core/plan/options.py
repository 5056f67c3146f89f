"""The cost of each supply option for each cluster."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import FloatArray, combine
from ..clustering.clusters import Clusters
from ..costs import Cost
from ..demand.consumers import Consumers
from ..lv.costing import network_cost
from ..scenario.model import Scenario
from ..supply.lookup import SupplyTables
from ..supply.pricing import Systems
from .model import Mode, Option


def standalone_systems(consumers: Consumers, tables: SupplyTables, scenario: Scenario) -> Option:
    """A system of its own for each consumer: here the entries are consumers, not clusters."""
    systems = tables.standalone.at(consumers.energy_kwh_yr)
    service = Cost.yearly(scenario.standalone.service_yr * (systems.investment > 0))
    cost = Cost(systems.investment, systems.cost_yr) + service
    return Option("standalone_pv", Mode.STANDALONE, cost, systems)


def standalone_option(clusters: Clusters, alone: Option) -> Option:
    """No network: every consumer of the cluster keeps its own system."""
    return replace(
        alone,
        cost=combine(clusters.total, alone.cost),
        systems=combine(clusters.total, alone.systems),
    )


def minigrid_option(
    clusters: Clusters, consumers: Consumers, tables: SupplyTables, scenario: Scenario
) -> Option:
    minigrid, ones = scenario.minigrid, np.ones(len(clusters))
    systems = tables.minigrid.at(_sent_out_kwh_yr(clusters, consumers, scenario))
    cost = (
        Cost(systems.investment, systems.cost_yr)
        + Cost.of_asset(
            ones * minigrid.site_cost, scenario.finance.discounting, minigrid.site_life_yr
        )
        + Cost.yearly(ones * minigrid.management_yr)
        + network_cost(clusters.lv_m, clusters.consumers, minigrid.connection_cost, scenario)
    )
    return Option("minigrid_pv_diesel", Mode.MINIGRID, cost, systems)


def grid_option(clusters: Clusters, consumers: Consumers, scenario: Scenario) -> Option:
    """Grid supply, before any MV line."""
    grid, served = scenario.grid, scenario.grid.reliability_pct / 100
    unserved_kwh_yr = clusters.total(consumers.energy_kwh_yr) * (1 - served)
    energy_yr = (
        _sent_out_kwh_yr(clusters, consumers, scenario) * served * grid.energy_cost_kwh
        + unserved_kwh_yr * scenario.demand.unserved_cost_kwh
    )
    needed_kva = clusters.total(consumers.power_w) / 1000 / grid.power_factor
    transformer = np.maximum(needed_kva, grid.smallest_transformer_kva) * grid.transformer_cost_kva
    cost = (
        Cost.yearly(energy_yr)
        + Cost.of_asset(transformer, scenario.finance.discounting, grid.life_yr, grid.om_pct)
        + network_cost(clusters.lv_m, clusters.consumers, grid.connection_cost, scenario)
    )
    none = np.zeros(len(clusters))
    systems = Systems(none, none, none, none, unserved_kwh_yr, none, energy_yr)
    return Option("grid", Mode.GRID, cost, systems)


def mv_line_cost(length_m: FloatArray, scenario: Scenario) -> Cost:
    grid = scenario.grid
    investment = length_m / 1000 * grid.line_cost_km
    return Cost.of_asset(investment, scenario.finance.discounting, grid.life_yr, grid.om_pct)


def _sent_out_kwh_yr(clusters: Clusters, consumers: Consumers, scenario: Scenario) -> FloatArray:
    return clusters.total(consumers.energy_kwh_yr) * (1 + scenario.lv.losses_pct / 100)
