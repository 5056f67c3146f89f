"""What a group of consumers costs under each mode of supply, from sums that can be added up."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import FloatArray, IntArray, ratio
from ...demand.consumers import Consumers
from ...demand.peak import joint_peak_kw, peak_sums
from ...finance.costs import Cost
from ...grid.design.designer import MvDesigner
from ...lv.catalogue import LvCatalogue
from ...network.losses import loss_hours
from ...series.year import HOURS_A_YEAR
from ...supply.cost_tables import SupplyCostTables
from ...supply.extras import site_costs_yr
from ...supply.grid import grid_option
from ...supply.loads import Loads
from ...supply.option import Mode
from ..pricing.options import meters
from ..standalone import standalone_systems

ENERGY, PEAK, CONSUMERS, BY_DAY, BASE, SWING, ALONE, AT_PLACE, ACCESS, CUT_OFF = range(10)
"""A load's columns. The first four are the cost tables' `tally`, and the next two `peak_sums`."""

_USUAL_CONSUMERS = 100
_LINK_SPREADS = 2.5
"""The link between the parts of a split group, as a multiple of its spread."""
_FED_SHARE = 0.25
"""Of a further transformer and its MV line, what is not won back by the LV line that it saves."""


def consumer_loads(
    consumers: Consumers, offer: SupplyCostTables, access_yr: FloatArray | None
) -> FloatArray:
    """Each consumer's additive row of `ENERGY` to `CUT_OFF`. `access_yr` is inf where cut off."""
    if access_yr is None:
        access_yr = np.zeros(len(consumers))
    return np.column_stack(
        [
            offer.tally(consumers),
            peak_sums(consumers, offer.scenario, offer.load_shapes),
            standalone_systems(consumers, offer).cost.cost_yr,
            consumers.energy_kwh_yr * _yield_factor(consumers.xy, offer),
            access_columns(access_yr),
        ]
    )


def access_columns(access_yr: FloatArray) -> FloatArray:
    """The columns `ACCESS` and `CUT_OFF`."""
    is_reached = np.isfinite(access_yr)
    return np.column_stack([np.where(is_reached, access_yr, 0.0), ~is_reached])


def _yield_factor(xy: FloatArray, cost_tables: SupplyCostTables) -> FloatArray:
    """How much dearer a usual mini-grid is at each place than at the usual sun, wind and fuel."""
    resources = cost_tables.resources
    is_even = (resources.pv_factor(xy) == 1).all() and (resources.wind_factor(xy) == 1).all()
    if is_even and resources.travel_h is None:
        return np.ones(len(xy))
    demand, size = cost_tables.scenario.demand, np.full(len(xy), _USUAL_CONSUMERS)
    energy, peak_kw = size * demand.energy_kwh_yr, size * demand.power_w / 1000
    here_yr = cost_tables.minigrid_cost_yr(Loads(xy, size, energy[:, None], peak_kw))
    mean_yr = cost_tables.minigrid_pricer()(
        energy[0], peak_kw[0], size[0], energy[0] * cost_tables.day_share[0]
    )
    if not 0 < mean_yr < np.inf:
        return np.ones(len(xy))
    return np.minimum(here_yr / mean_yr, 10)


@dataclass(frozen=True)
class ClusterCostModel:
    """Prices rows of `consumer_loads`, summed by group. It leaves out hydro."""

    offer: SupplyCostTables
    has_grid: bool = False

    def cheapest_yr(
        self,
        load: FloatArray,
        lines_yr: FloatArray,
        losses_kwh_yr: FloatArray,
        splits: tuple[FloatArray, FloatArray] | None = None,
    ) -> FloatArray:
        """Each group's yearly cost in its cheapest mode, given its LV lines' cost and losses.

        `splits` has the further sources that a group is likely to need, and its spread in metres.
        """
        networked_yr, fed_yr = self.minigrid_yr(load, losses_kwh_yr), np.zeros(len(load))
        if splits is not None:
            (further, spread_m), scenario = splits, self.offer.scenario
            fed_yr = _FED_SHARE * further * (self._least_transformer_yr + spread_m * self.mv_m_yr)
            linked_yr = networked_yr + further * (
                2 * self.terminal_yr + _LINK_SPREADS * spread_m * self.mv_m_yr
            )
            networked_yr = networked_yr + further * site_costs_yr(scenario)[0]
            # Only mini-grids that would pay on their own are linked.
            may_link = scenario.grid.link_minigrids & (networked_yr + lines_yr < load[:, ALONE])
            networked_yr = np.where(may_link, np.minimum(networked_yr, linked_yr), networked_yr)
        if self.has_grid:
            # A transformer stands amid its consumers, so it can be fed if most of them can.
            reached = load[:, CONSUMERS] - load[:, CUT_OFF]
            access_yr = ratio(
                load[:, ACCESS], np.where(reached > load[:, CUT_OFF], reached, 0.0), np.inf
            )
            networked_yr = np.minimum(
                networked_yr, self.grid_yr(load, losses_kwh_yr) + access_yr + fed_yr
            )
        return np.asarray(np.minimum(load[:, ALONE], networked_yr + lines_yr))

    def minigrid_yr(self, load: FloatArray, losses_kwh_yr: FloatArray) -> FloatArray:
        """Each group's yearly cost of generation, site and meters; inf below the least size."""
        minigrid = self.offer.scenario.minigrid
        sent = 1 + ratio(losses_kwh_yr, load[:, ENERGY], 0.0)
        tally = load[:, :ALONE] * sent[:, None]
        tally[:, SWING] *= sent
        tally[:, CONSUMERS] = consumers = load[:, CONSUMERS]
        cost_yr = self.offer.tally_cost_yr(tally) * ratio(load[:, AT_PLACE], load[:, ENERGY], 1.0)
        cost_yr += consumers * self.meter_yr[Mode.MINIGRID]
        return np.where(consumers >= minigrid.min_consumers, cost_yr, np.inf)

    def grid_yr(self, load: FloatArray, losses_kwh_yr: FloatArray) -> FloatArray:
        """Each group's yearly cost of grid supply, outages, transformer, meters and service."""
        scenario, catalogue, consumers = self.offer.scenario, self.catalogue, load[:, CONSUMERS]
        sent = 1 + ratio(losses_kwh_yr, load[:, ENERGY], 0.0)
        peak_kw = joint_peak_kw(load[:, BASE], load[:, SWING]) * sent
        kva = peak_kw / scenario.lv.power_factor
        size, units = self._transformers(kva)
        in_transformer_kwh_yr = catalogue.idle_loss_kw[size] * units * HOURS_A_YEAR + (
            (catalogue.load_loss_pu / catalogue.transformer_kva)[size] * kva**2 / units
        ) * loss_hours(peak_kw, load[:, ENERGY] * sent)
        used_kwh, lost_kwh, kw_yr, consumer_yr = self._grid_rates
        return np.asarray(
            load[:, ENERGY] * used_kwh
            + (losses_kwh_yr + in_transformer_kwh_yr) * lost_kwh
            + self._transformer_yr[size] * units
            + peak_kw * kw_yr
            + consumers * (self.meter_yr[Mode.GRID] + consumer_yr)
        )

    def _transformers(self, kva: FloatArray) -> tuple[IntArray, IntArray]:
        """The catalogue's choice, looked up between the loads at which it can change."""
        steps_kva, sizes, counts = self._transformer_steps
        step = np.searchsorted(steps_kva, kva)
        size, units = sizes.take(step, mode="clip"), counts.take(step, mode="clip")
        if len(beyond := np.flatnonzero(step == len(steps_kva))):
            size[beyond], units[beyond] = self.catalogue.transformers(kva[beyond])
        return size, units

    @cached_property
    def _transformer_steps(self) -> tuple[FloatArray, IntArray, IntArray]:
        catalogue = self.catalogue
        rating_kva = catalogue.phase_rating_kva
        steps_kva = np.unique([*rating_kva, *3 * rating_kva, catalogue.lv.single_phase_kva])
        steps_kva = steps_kva[steps_kva <= catalogue.transformer_kva.max()]
        return (steps_kva, *catalogue.transformers(steps_kva))

    @cached_property
    def _transformer_yr(self) -> FloatArray:
        return self.catalogue.transformer_cost(self.catalogue.transformer_price).cost_yr

    @cached_property
    def _least_transformer_yr(self) -> float:
        return float(self._transformer_yr.min())

    @cached_property
    def _mv(self) -> MvDesigner:
        return MvDesigner(np.empty(0), np.empty(0), self.offer.scenario)

    @property
    def mv_m_yr(self) -> float:
        """The yearly cost of a metre of MV line on plain ground."""
        return self._mv.cost_yr_m

    @property
    def terminal_yr(self) -> float:
        """What each linked mini-grid pays a year for its end of the link."""
        return self.offer.scenario.grid.link_terminal_cost * self._mv.yearly_factor

    @cached_property
    def meter_yr(self) -> dict[Mode, float]:
        one, modes = np.ones(1), (Mode.GRID, Mode.MINIGRID)
        return {mode: float(meters(one, mode, self.offer.scenario).cost_yr[0]) for mode in modes}

    @cached_property
    def catalogue(self) -> LvCatalogue:
        return LvCatalogue(self.offer.scenario)

    @cached_property
    def _grid_rates(self) -> FloatArray:
        """The cost of a kWh that is used, one that is lost, a kW of peak and a consumer."""
        (used, lost, peak_kw, consumers), nothing = np.eye(4), np.zeros(4)
        loads = Loads(np.zeros((4, 2)), consumers.astype(int), used[:, None], peak_kw, peak_kw)
        return grid_option(loads, lost, Cost.yearly(nothing), self.offer.scenario).cost.cost_yr
