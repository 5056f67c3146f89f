"""Clusters known only by their totals, and the LV networks that they are likely to need."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, IntArray, ratio
from ..costs import Cost
from ..demand.coincidence import coincidence
from ..demand.consumers import Consumers
from ..lv.catalogue import Catalogue, loss_hours
from ..progress import SILENT, Progress
from ..scenario.model import Scenario
from ..supply.loads import Loads

# The length of a minimum spanning tree of random points, over the root of their number times area.
_TREE_CONSTANT = 0.65
_QUANTILES = (np.arange(40) + 0.5) / 40
_FEEDERS = 3


@dataclass(frozen=True)
class Outlines:
    """Each cluster as one typical consumer of each of its classes, with their number."""

    xy: FloatArray
    consumers: IntArray
    typical: Consumers
    members: FloatArray
    """How many each typical consumer stands for. They run cluster by cluster."""

    @classmethod
    def of(
        cls,
        xy: FloatArray,
        consumers: IntArray,
        power_w: FloatArray,
        energy_kwh_yr: FloatArray,
        scenario: Scenario,
        progress: Progress = SILENT,
    ) -> Outlines:
        """In the scenario's shares of classes, scaled to the first-year totals that are known."""
        demand = scenario.demand
        shares = np.zeros(len(demand.class_names))
        for one in demand.shares:
            shares[demand.class_index(one.name)] += one.share_pct / 100
        shares[0] += max(round(1 - shares.sum(), 9), 0)
        kinds = np.flatnonzero(shares)
        usual = Consumers.with_defaults(
            np.zeros((len(kinds), 2)), demand, None, None, kinds, progress
        )
        power = ratio(power_w, consumers * (shares[kinds] @ usual.power_w), 0.0)
        energy = ratio(energy_kwh_yr, consumers * (shares[kinds] @ usual.energy_kwh_yr), 0.0)
        cluster, kind = np.divmod(np.arange(len(xy) * len(kinds)), len(kinds))
        typical = Consumers.with_defaults(
            xy[cluster],
            demand,
            power[cluster] * usual.power_w[kind],
            energy[cluster] * usual.energy_kwh_yr[kind],
            kinds[kind],
        ).grown(demand, scenario.finance.discounting)
        return cls(xy, consumers, typical, consumers[cluster] * shares[kinds][kind])

    def total(self, each: FloatArray) -> FloatArray:
        """From a value for each typical consumer to the clusters' sums."""
        return np.asarray((each * self.members).reshape(len(self.xy), -1).sum(axis=1))

    @property
    def loads(self) -> Loads:
        one = self.typical
        kinds = range(one.class_index.max() + 1)
        energy = np.column_stack(
            [self.total(one.energy_kwh_yr * (one.class_index == k)) for k in kinds]
        )
        return Loads(self.xy, self.consumers, energy, self.total(one.power_w) / 1000)


@dataclass(frozen=True)
class LikelyNetworks:
    peak_kw: FloatArray
    cost: Cost
    losses_kwh_yr: FloatArray
    transformer: Cost


def tree_length_m(consumers: IntArray, area_m2: FloatArray, spacing_m: float) -> FloatArray:
    """The line that joins consumers scattered over an area, or else `spacing_m` apart."""
    apart_m = np.where(
        area_m2 > 0,
        _TREE_CONSTANT * np.sqrt(ratio(area_m2, consumers.astype(float), 0.0)),
        spacing_m,
    )
    return np.asarray(apart_m * np.maximum(consumers - 1, 0))


def likely_networks(loads: Loads, length_m: FloatArray, scenario: Scenario) -> LikelyNetworks:
    """Price lines by their length, without drawing them or checking the voltage drop.

    In a branching network, about 1/√k of the length serves k consumers or more. Each part of it
    gets the conductor that is cheapest for that load. A town gets several transformers.
    """
    catalogue, demand, count = Catalogue(scenario), scenario.demand, np.maximum(loads.consumers, 1)
    peak_kw = loads.peak_kw * coincidence(count, demand)
    size, units = catalogue.transformers(peak_kw / scenario.lv.power_factor)
    hours = loss_hours(peak_kw, loads.total_kwh_yr)
    price_m, loss_kw_m = np.zeros((2, len(loads)))
    for quantile in _QUANTILES:
        served = np.minimum(quantile**-2, np.maximum(count / units / _FEEDERS, 1))
        kva = (
            loads.peak_kw / count * served * coincidence(served, demand) / scenario.lv.power_factor
        )
        fits = catalogue.rating_kva >= np.minimum(kva, catalogue.rating_kva.max())[:, None]
        best = np.where(fits, catalogue.cost_m_yr(kva, hours), np.inf).argmin(axis=1)
        price_m += catalogue.price_m[best] / len(_QUANTILES)
        loss_kw_m += catalogue.loss_kw_kva2_m[best] * kva**2 / len(_QUANTILES)
    investment = length_m * (price_m + catalogue.pole_price / scenario.lv.max_span_m)
    return LikelyNetworks(
        peak_kw,
        Cost(investment, investment * catalogue.yearly + length_m * catalogue.upkeep_m_yr),
        length_m * loss_kw_m * hours,
        catalogue.transformer_cost(catalogue.transformer_price[size] * units.astype(float)),
    )
