"""Every off-grid option of a study, ready to be priced for any consumers or clusters."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import NONE, FloatArray, IntArray, ratio, sum_by_label
from ..demand.consumers import Consumers
from ..demand.profile import class_shapes
from ..files.archives import Arrays
from ..parallel.executor import Executor, InProcess, Order
from ..progress import SILENT, Progress
from ..scenario.model import Scenario
from ..scenario.options import DIESEL, HYDRO, PV, WIND, Technology
from .design.cases import Cases
from .design.dispatch import Dispatch, hourly_dispatch
from .design.search import QUICK, Search
from .extras import buildable, inverter_kw_yr, own_gensets, site_costs_yr, with_peak, with_site
from .fuel import haulage_cost_l, with_fuel_price
from .genset import genset_kw_l_yr, genset_kw_yr, lone_genset_kw, with_genset_peak
from .hydro import LineLengths, assign_sites, straight_lines, with_line
from .kits import KIT, cheapest_kits, kit_scenarios
from .loads import Loads
from .lookup import LookupTable, Weather, build_table, factor_axis
from .mixes import day_shares, typical_mixes
from .option import Mode, Option, cheapest
from .pricer import CostCurves, Pricer
from .resources.model import Resources, by_hour
from .systems import FIELDS, Systems

_AXES = ("kinds", "pv_factors", "wind_factors")
_OWN_GENSET = Technology((DIESEL,), (), True)


@dataclass(frozen=True)
class SupplyCostTables:
    """Sizes and prices off-grid supply, for the classes and yields that it was built for."""

    scenario: Scenario
    resources: Resources
    technologies: dict[str, Technology]
    """The technologies that are switched on and have their resource."""
    load_shapes: FloatArray
    day_share: FloatArray
    """By class, the share of energy used in daylight hours."""
    usual: tuple[float, float, float]
    """The whole study's day share, PV factor and wind factor."""
    tables: dict[str, LookupTable]
    """By option: over classes for stand-alone systems, and over day shares for mini-grids."""
    usual_travel_h: float = 0.0
    """The travel time at whose fuel price mini-grids are sized. Each then pays its own price."""

    def standalone(self, consumers: Consumers) -> tuple[Option, ...]:
        """Each consumer's stand-alone system under every option; free if it uses no energy."""
        scenario, energy = self.scenario, consumers.energy_kwh_yr
        at = (consumers.class_index.astype(float), *self._factors(consumers.xy), energy)
        found = {}
        for name, technology in self.technologies.items():
            if technology == _OWN_GENSET:
                gensets = own_gensets(consumers, self.load_shapes, technology, scenario)
                found[name] = with_fuel_price(gensets, self._fuel_cost_l(consumers.xy, True))
            elif technology.is_standalone:
                systems = buildable(Systems(*self.tables[name].at(*at)), scenario)
                markup = scenario.standalone.markup_pct / 100
                found[name] = with_peak(systems, consumers.power_w / 1000, scenario, markup)
        found = {
            name: found[name].plus(service_yr=scenario.standalone.service_yr) for name in found
        }
        if KIT in self.tables:
            found[KIT] = cheapest_kits(self.tables, at, consumers.power_w, scenario)
        return tuple(
            _option(name, Mode.STANDALONE, Systems(*np.where(energy > 0, one.stacked(), 0.0)))
            for name, one in found.items()
        )

    def minigrids(
        self, loads: Loads, progress: Progress = SILENT, line_m: LineLengths | None = None
    ) -> tuple[Option, ...]:
        """Each cluster's mini-grid under every option: plant, site and staff; no lines or meters.

        The loads compete for the hydro sites, so give all the clusters of a plan at once. `line_m`
        measures the lines from those sites; by default they are straight.
        """
        scenario, at, peak_kw = (
            self.scenario,
            self._table_coordinates(loads),
            self._joint_peak_kw(loads),
        )

        def option(name: str, systems: Systems, site: IntArray | None = None) -> Option:
            systems = with_genset_peak(systems, peak_kw, scenario)
            systems = with_fuel_price(systems, self._fuel_cost_l(loads.xy))
            whole = with_site(with_peak(systems, peak_kw, scenario), scenario, loads.consumers)
            allowed = loads.consumers >= scenario.minigrid.min_consumers
            return _option(name, Mode.MINIGRID, whole.only(allowed), site)

        options = [
            option(name, buildable(Systems(*table.at(*at)), scenario))
            for name, table in self._minigrid_tables().items()
        ]
        rivers = {name: one for name, one in self.technologies.items() if HYDRO in one.parts}
        if rivers:
            no_hydro_yr = cheapest(options)[1] if options else np.full(len(loads), np.inf)
            line_m = line_m or straight_lines(loads.xy, self.resources.hydro)
            site = assign_sites(loads, peak_kw, no_hydro_yr, self.resources.hydro, scenario, line_m)
            for done, (name, technology) in enumerate(rivers.items()):
                part = progress.part(done / len(rivers), (done + 1) / len(rivers))
                systems = self._on_rivers(technology, loads, site, line_m, part)
                options.append(option(name, systems, site))
        return tuple(options)

    def minigrid_cost_yr(self, loads: Loads) -> FloatArray:
        """Each load's least mini-grid cost, without hydro or a least size; inf if it has none."""
        at, peak_kw = self._table_coordinates(loads), self._joint_peak_kw(loads)
        least_yr = np.full(len(loads), np.inf)
        dearer_l = self._fuel_cost_l(loads.xy) - self._as_sized.fuel_cost_l
        genset_yr = genset_kw_yr(self._as_sized) + genset_kw_l_yr(self.scenario) * dearer_l
        for table in self._cost_tables():
            cost_yr, *ratings_kw, fuel_l_yr = table.at(*at)
            cost_yr = cost_yr + fuel_l_yr * dearer_l
            for rating_kw, kw_yr in zip(ratings_kw, (inverter_kw_yr(self.scenario), genset_yr)):
                extra_kw = np.maximum(peak_kw - rating_kw, 0) * (rating_kw > 0)
                cost_yr = cost_yr + extra_kw * kw_yr
            least_yr = np.fmin(least_yr, cost_yr)
        site_yr, consumer_yr = site_costs_yr(self.scenario)
        return least_yr + site_yr + loads.consumers * consumer_yr

    def tally(self, consumers: Consumers) -> FloatArray:
        """A row a consumer: kWh a year, peak in kW, a count of 1, and daytime kWh a year.

        A cluster's row is the sum of its consumers'.
        """
        energy = consumers.energy_kwh_yr
        by_day = energy * self.day_share[consumers.class_index]
        return np.column_stack([energy, consumers.power_w / 1000, np.ones(len(energy)), by_day])

    def tally_cost_yr(self, tallies: FloatArray) -> FloatArray:
        """`minigrid_cost_yr` from rows of `tally`, at the study's mean yields.

        Two more columns, the `peak_sums`, give the peak; else the consumers are taken as equal.
        """
        return self._curves.cost_yr(tallies)

    def minigrid_pricer(self) -> Pricer:
        """`tally_cost_yr` for one row at a time. Make it where it is used: it cannot be pickled."""
        return self._curves.pricer()

    @cached_property
    def _curves(self) -> CostCurves:
        site_yr = site_costs_yr(self.scenario)[0]
        return CostCurves.of(self._cost_tables(), self.usual, site_yr, self._as_sized)

    @property
    def _as_sized(self) -> Scenario:
        return _with_delivered_fuel(self.scenario, self.usual_travel_h)

    def _fuel_cost_l(self, xy: FloatArray, is_standalone: bool = False) -> FloatArray:
        travel = self.resources.travel_h
        travel_h = np.zeros(len(xy)) if travel is None else travel(xy)
        return self.scenario.fuel_cost_l + haulage_cost_l(travel_h, self.scenario, is_standalone)

    def dispatch(self, option: Option, loads: Loads, at: int) -> Dispatch:
        """The hourly dispatch of entry `at` of an option priced for `loads`, with new equipment."""
        site = None if option.hydro_site is None else option.hydro_site[[at]]
        case = self._cases(loads, np.array([at]), site)
        return hourly_dispatch(case, option.systems.sizes[:, at], self.scenario)

    def _minigrid_tables(self) -> dict[str, LookupTable]:
        shared = (name for name, one in self.technologies.items() if not one.is_standalone)
        return {name: self.tables[name] for name in shared if name in self.tables}

    def _cost_tables(self) -> list[LookupTable]:
        """The mini-grids' tables with only the cost, the inverter, the lone genset and the fuel."""
        whole = [
            (table, with_genset_peak(Systems(*table.values), 0.0, self._as_sized))
            for table in self._minigrid_tables().values()
        ]
        return [
            replace(
                table,
                values=np.array([one.cost_yr, one.inverter_kw, lone_genset_kw(one), one.fuel_l_yr]),
            )
            for table, one in whole
        ]

    def _factors(self, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self.resources.pv_factor(xy), self.resources.wind_factor(xy)

    def _table_coordinates(
        self, loads: Loads
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Where the loads lie on a mini-grid table's axes."""
        day_kwh_yr = loads.energy_kwh_yr @ self.day_share[: loads.energy_kwh_yr.shape[1]]
        share = ratio(day_kwh_yr, loads.total_kwh_yr, self.usual[0])
        return (share, *self._factors(loads.xy), loads.total_kwh_yr)

    def _joint_peak_kw(self, loads: Loads) -> FloatArray:
        return loads.source_peak_kw(self.scenario, self.load_shapes)

    def _cases(self, loads: Loads, index: IntArray, site: IntArray | None) -> Cases:
        by_class, energy = loads.energy_kwh_yr[index], loads.total_kwh_yr[index]
        shapes = ratio(by_class, energy[:, None], 0.0) @ self.load_shapes[: by_class.shape[1]]
        resources = self.resources
        river_kw = None if site is None else by_hour(resources.hydro.monthly_kw[site])
        cases = Cases.of(
            energy, shapes, resources.pv_kw_per_kwp, resources.wind_kw_per_kw, river_kw
        )
        pv_factor, wind_factor = self._factors(loads.xy[index])
        return replace(cases, pv_factor=pv_factor, wind_factor=wind_factor)

    def _on_rivers(
        self,
        technology: Technology,
        loads: Loads,
        site: IntArray,
        line_m: LineLengths,
        progress: Progress,
    ) -> Systems:
        """Hydro systems, sized one by one for the clusters with a site: no table spans rivers."""
        values, served = np.full((len(FIELDS), len(loads)), np.nan), np.flatnonzero(site != NONE)
        for start in range(0, len(served), 100):
            some = served[start : start + 100]
            part = progress.part(start / len(served), (start + len(some)) / len(served))
            search = Search(technology, self._as_sized, None, part)
            cases = self._cases(loads, some, site[some])
            systems = search.allowed_systems(cases, search.best(cases, QUICK))
            length_m = line_m(some, site[some])
            values[:, some] = with_line(systems, length_m, self.scenario).stacked()
        return Systems(*values)


def build_cost_tables(
    consumers: Consumers,
    resources: Resources,
    scenario: Scenario,
    progress: Progress = SILENT,
    members: FloatArray | None = None,
    executor: Executor | None = None,
) -> SupplyCostTables:
    """Make, or fetch from the cache, the look-up tables of all options that are switched on.

    `members` says how many each consumer stands for, if not one. An `executor` makes several
    tables at once.
    """
    lacking = {WIND: resources.wind_kw_per_kw is None, HYDRO: not len(resources.hydro)}
    technologies = {
        name: technology
        for name, technology in scenario.options.technologies.items()
        if not any(lacking.get(part) for part in technology.needs)
    }
    shapes = class_shapes(scenario.demand)
    day_share, classes = day_shares(shapes), np.unique(consumers.class_index)
    weight = consumers.energy_kwh_yr * (1 if members is None else members)
    weight = weight if weight.any() else np.ones(len(consumers))
    by_class = sum_by_label(consumers.class_index, weight, len(shapes))
    # Rounded, so that the order of the consumers cannot change a table's key.
    mixes = np.round(typical_mixes(by_class, day_share), 10)
    pv_factor, wind_factor = resources.pv_factor(consumers.xy), resources.wind_factor(consumers.xy)
    weather = Weather(
        resources.pv_kw_per_kwp,
        resources.wind_kw_per_kw,
        factor_axis(PV, pv_factor),
        factor_axis(WIND, wind_factor),
    )
    travel = resources.travel_h
    # Rounded, so that like studies share tables.
    travel_h = 0.0 if travel is None else round(float(np.median(travel(consumers.xy))), 1)
    as_sized = _with_delivered_fuel(scenario, travel_h)
    tabled: dict[str, tuple[Technology | None, Scenario]] = {
        name: (one, as_sized)
        for name, one in technologies.items()
        if HYDRO not in one.parts and one != _OWN_GENSET
    }
    if scenario.options.solar_kit:
        tabled.update({name: (None, its) for name, its in kit_scenarios(scenario).items()})
    orders: list[Order] = []
    # The table with the most parts takes longest, so it starts first.
    names = sorted(tabled, key=lambda name: -len(getattr(tabled[name][0], "parts", ())))
    for done, name in enumerate(names):
        technology, terms = tabled[name]
        if technology is None or technology.is_standalone:
            kinds, loads = classes.astype(float), shapes[classes]
        else:
            kinds, loads = mixes @ day_share, mixes @ shapes
        part = progress.part(done / len(tabled), (done + 1) / len(tabled))
        orders.append((done, (technology, kinds, loads, weather, terms), part))
    made = dict((executor or InProcess()).run(_table_arrays, orders, progress))
    tables = {name: _table(made[names.index(name)]) for name in tabled}
    share, pv, wind = (
        float(np.average(values, weights=weight))
        for values in (day_share[consumers.class_index], pv_factor, wind_factor)
    )
    usual = (share, pv, wind)
    return SupplyCostTables(
        scenario, resources, technologies, shapes, day_share, usual, tables, travel_h
    )


def _table_arrays(
    inputs: tuple[Technology | None, FloatArray, FloatArray, Weather, Scenario], progress: Progress
) -> Arrays:
    table = vars(build_table(*inputs, progress)).copy()
    return {**dict(zip(_AXES, table.pop("axes"))), **table}


def _table(arrays: Arrays) -> LookupTable:
    kinds, pv_factors, wind_factors = map(arrays.pop, _AXES)
    return LookupTable((kinds, pv_factors, wind_factors), **arrays)


def _with_delivered_fuel(scenario: Scenario, travel_h: float) -> Scenario:
    """The scenario with a mini-grid's haulage and the tax on CO₂ in the price of diesel."""
    cost_l = scenario.fuel_cost_l + float(haulage_cost_l(np.array(travel_h), scenario, False))
    if cost_l == scenario.diesel.fuel_cost_l:
        return scenario
    diesel = replace(scenario.diesel, fuel_cost_l=cost_l)
    return replace(scenario, diesel=diesel, finance=replace(scenario.finance, co2_cost_t=0.0))


def _option(name: str, mode: Mode, systems: Systems, site: IntArray | None = None) -> Option:
    return Option(name, mode, systems.cost, systems, site)
