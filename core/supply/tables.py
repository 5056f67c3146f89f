"""Look-up tables of generation designs, which clusters and consumers interpolate.

Ciller, Lumbreras and González-García, enhanced off-grid clustering, section 2.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import FloatArray
from ..progress import SILENT, Progress
from ..scenario.model import Scenario
from ..scenario.options import BATTERY, PV, WIND, Part, Technology
from .cache import cached
from .design.cases import Cases
from .design.dispatch import over_horizon, simulate
from .design.search import USUAL, Search
from .design.surface import Surface, interpolate
from .systems import Systems

# From a lamp to a town, and closest where unit sizes make steps.
ENERGIES_KWH_YR = 2.0 ** np.r_[np.arange(4, 20) / 4, np.arange(50, 190) / 10, np.arange(76, 97) / 4]
_FACTOR_STEP = {PV: 1.12, WIND: 1.2}
_FACTOR_RANGE = (0.02, 20.0)


@dataclass(frozen=True)
class LookupTable:
    """The best systems by kind of load, PV factor, wind factor and yearly energy."""

    axes: tuple[FloatArray, ...]
    values: FloatArray
    """The fields of `Systems`, or any sums of them, and then the four axes."""

    def at(
        self, kind: FloatArray, pv_factor: FloatArray, wind_factor: FloatArray, energy: FloatArray
    ) -> FloatArray:
        """Interpolate. Below the table its smallest system serves; above, its largest is scaled."""
        found = interpolate(self.values, self.axes, (kind, pv_factor, wind_factor, energy))
        return np.asarray(found * np.maximum(energy / self.axes[-1][-1], 1))


@dataclass(frozen=True)
class Weather:
    """The hourly yields, and the factors on them that tables must span."""

    pv_kw_per_kwp: FloatArray
    wind_kw_per_kw: FloatArray | None
    pv_factors: FloatArray
    wind_factors: FloatArray


def factor_axis(part: Part, factors: FloatArray) -> FloatArray:
    """The points of a fixed lattice that span the factors, so that like studies share tables."""
    ends = np.log(np.clip([factors.min(), factors.max()], *_FACTOR_RANGE))
    low, high = np.round(ends / np.log(_FACTOR_STEP[part]), 9)
    return np.asarray(_FACTOR_STEP[part] ** np.arange(np.floor(low), np.ceil(high) + 1))


def build_table(
    technology: Technology | None,
    kinds: FloatArray,
    load_shapes: FloatArray,
    weather: Weather,
    scenario: Scenario,
    progress: Progress = SILENT,
) -> LookupTable:
    """The table of a technology, or with None of the solar kit, with one load shape a kind."""
    parts = technology.parts if technology else (PV,)
    axes = (
        weather.pv_factors if PV in parts else np.ones(1),
        weather.wind_factors if WIND in parts else np.ones(1),
        ENERGIES_KWH_YR,
    )
    series = (
        weather.pv_kw_per_kwp if PV in parts else None,
        weather.wind_kw_per_kw if WIND in parts else None,
    )
    pv_factor, wind_factor, energy = (one.ravel() for one in np.meshgrid(*axes, indexing="ij"))

    def page(at: int) -> FloatArray:
        part = progress.part(at / len(kinds), (at + 1) / len(kinds))
        cases = Cases.of(energy, load_shapes[at], *series)
        cases = replace(cases, pv_factor=pv_factor, wind_factor=wind_factor)

        def make() -> FloatArray:
            if technology is None:
                return _kits(cases, scenario).stacked()
            return _sized(technology, cases, scenario, part).stacked()

        inputs = (technology, load_shapes[at], *series, *axes, _what_matters(scenario))
        return cached(inputs, make).reshape(-1, *map(len, axes))

    return LookupTable((kinds, *axes), np.stack([page(at) for at in range(len(kinds))], axis=1))


def _what_matters(s: Scenario) -> tuple[object, ...]:
    equipment = (s.pv, s.turbine, s.battery, s.inverter, s.diesel, s.kit, s.standalone.markup_pct)
    demand = (s.demand.unserved_cost_kwh, s.demand.growth_pct_yr, s.demand.growth_years)
    return (*equipment, *demand, s.sizing, s.finance.discounting)


def _sized(technology: Technology, cases: Cases, scenario: Scenario, progress: Progress) -> Systems:
    """Search on the estimate; then adjust and price each design by the simulation itself."""
    surface = Surface.simulated(cases, technology.parts, scenario, progress)
    sizes = Search(technology, scenario, surface, progress.part(0.2, 0.7)).best(cases, USUAL)
    exact = Search(technology, scenario, None, progress.part(0.7, 1))
    return exact.allowed_systems(cases, exact.polished(cases, sizes))


def _kits(cases: Cases, scenario: Scenario) -> Systems:
    kit, sizes = scenario.kit, np.zeros((len(Part), len(cases), 1))
    sizes[PV], sizes[BATTERY] = kit.pv_kw, kit.battery_kwh
    unserved_kwh_yr = over_horizon(simulate, cases, sizes, scenario).unserved_kwh_yr[:, 0]
    return Systems.of(
        len(cases),
        pv_kw=kit.pv_kw,
        battery_kwh=kit.battery_kwh,
        unserved_kwh_yr=unserved_kwh_yr,
        unserved_yr=unserved_kwh_yr * kit.unserved_cost_kwh,
        investment=kit.cost_yr / scenario.finance.discounting.yearly_factor(kit.life_yr),
        kit_yr=kit.cost_yr,
    )
