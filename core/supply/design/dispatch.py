"""Hour-by-hour operation of many designs at once.

Each hour is served from renewables, then the battery, then the genset. The genset never runs below
its minimum load; its surplus spares or charges the battery. The battery starts the year empty, so
that no energy is free. The store is counted as the energy that it can deliver, so that all losses
fall on charging.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np

from ...arrays import FloatArray, combine
from ...demand.profile import HOURS_A_YEAR
from ...progress import SILENT, Progress
from ...scenario.model import Scenario
from ...scenario.options import BATTERY, DIESEL, HYDRO, PV, WIND
from .cases import Cases, periods

# Designs at a time, and values in a block of hours: small enough for the processor's cache.
_BATCH, _BLOCK = 4096, 49_152
_GROWING_PERIODS = 4


@dataclass(frozen=True)
class Operation:
    """Each design's year."""

    discharge_kwh_yr: FloatArray
    diesel_kwh_yr: FloatArray
    diesel_h_yr: FloatArray
    unserved_kwh_yr: FloatArray


@dataclass(frozen=True)
class Dispatch:
    """One system's 8,760 hours at the AC bus. Sources less spill, with unmet, make the load."""

    load_kw: FloatArray
    pv_kw: FloatArray
    wind_kw: FloatArray
    hydro_kw: FloatArray
    diesel_kw: FloatArray
    battery_kw: FloatArray
    """Positive when discharging."""
    spill_kw: FloatArray
    unmet_kw: FloatArray
    soc_kwh: FloatArray
    """The charge at the end of the hour, with the part that is never drawn."""


Operate = Callable[[Cases, FloatArray, Scenario], Operation]
"""`simulate`, or an estimate of it."""


def simulate(
    cases: Cases, sizes: FloatArray, scenario: Scenario, progress: Progress = SILENT
) -> Operation:
    """One year of new equipment. `sizes` has the shape (parts, cases, designs)."""
    flat = sizes.reshape(len(sizes), -1)
    totals = np.zeros((4, flat.shape[1]))
    for batch in np.array_split(np.arange(flat.shape[1]), flat.shape[1] // _BATCH + 1):
        own, sums = cases.take(batch // sizes.shape[2]), np.zeros((4, len(batch)))
        for need, genset, stored in _blocks(own, flat[:, batch], scenario, np.float32):
            progress.check()
            zero = np.zeros_like(need[0])
            sums[0] += np.maximum(stored[:-1] - stored[1:], zero).sum(axis=0)
            need -= stored[:-1]
            if genset is not None:
                need -= genset
                sums[1] += genset.sum(axis=0)
                sums[2] += (genset > zero).sum(axis=0, dtype=np.int16)
            sums[3] += np.maximum(need, zero, out=need).sum(axis=0)
        totals[:, batch] = sums
    return Operation(*totals.reshape(4, *sizes.shape[1:]))


def over_horizon(
    operate: Operate, cases: Cases, sizes: FloatArray, scenario: Scenario
) -> Operation:
    """The levelised year, as demand grows and equipment ages."""
    demand = scenario.demand
    runs = periods(scenario, _GROWING_PERIODS if demand.growth_pct_yr * demand.growth_years else 1)
    years = []
    for run in runs:
        aged = sizes.copy()
        aged[PV] *= run.pv
        aged[BATTERY] *= run.battery
        grown = replace(cases, energy_kwh_yr=cases.energy_kwh_yr * run.load)
        years.append(operate(grown, aged, scenario))
    return combine(lambda *each: sum(run.weight * one for run, one in zip(runs, each)), *years)


def hourly_dispatch(case: Cases, sizes: FloatArray, scenario: Scenario) -> Dispatch:
    """The hours of one case and one size for each `Part`, with new equipment."""
    blocks = list(_blocks(case, sizes[:, None], scenario, np.float64))
    need = np.concatenate([need[:, 0] for need, _, _ in blocks])
    genset = np.concatenate([0 * need[:, 0] if on is None else on[:, 0] for need, on, _ in blocks])
    stored = np.concatenate([[0], *(stored[1:, 0] for _, _, stored in blocks)])
    round_trip = scenario.battery.round_trip_pct / 100
    drawn = -np.diff(stored)
    battery = np.where(drawn > 0, drawn, drawn / round_trip)
    short = np.round(need - genset - battery, 12)
    never_drawn_kwh = sizes[BATTERY] * (1 - scenario.battery.depth_pct / 100)
    return Dispatch(
        case.load_shape[case.row[0]] * case.energy_kwh_yr[0],
        case.pv_kw_per_kwp * case.pv_factor[0] * sizes[PV],
        np.minimum(case.wind_kw_per_kw * case.wind_factor[0], case.most_wind) * sizes[WIND],
        np.minimum(case.river_kw[case.row[0]], sizes[HYDRO]),
        genset,
        battery,
        np.maximum(-short, 0),
        np.maximum(short, 0),
        np.minimum(stored[1:] / np.sqrt(round_trip) + never_drawn_kwh, sizes[BATTERY]),
    )


def deliverable_share(scenario: Scenario) -> float:
    """The energy that a full battery delivers, as a share of its capacity."""
    battery = scenario.battery
    return float(battery.depth_pct / 100 * np.sqrt(battery.round_trip_pct / 100))


def _needs(cases: Cases, sizes: FloatArray, kind: Any) -> Iterator[FloatArray]:
    """The load less the renewables, in blocks of shape (hours, designs)."""
    energy, pv_kw, wind_kw, most_wind_kw, hydro_kw = np.array(
        [
            cases.energy_kwh_yr,
            sizes[PV] * cases.pv_factor,
            sizes[WIND] * cases.wind_factor,
            sizes[WIND] * cases.most_wind,
            sizes[HYDRO],
        ],
        dtype=kind,
    )
    rows, row = np.unique(cases.row, return_inverse=True)
    load, river, sun, wind = (
        np.ascontiguousarray(np.atleast_2d(series).T, dtype=kind)
        for series in (
            cases.load_shape[rows],
            cases.river_kw[rows],
            cases.pv_kw_per_kwp,
            cases.wind_kw_per_kw,
        )
    )
    has_pv, has_wind, has_hydro = pv_kw.any(), wind_kw.any(), hydro_kw.any()

    def spread(block: FloatArray) -> FloatArray:
        return block if len(rows) == 1 else block.take(row, axis=1)

    length = _BLOCK // max(len(energy), 1)
    for start in range(0, HOURS_A_YEAR, length):
        hours = slice(start, start + length)
        need = spread(load[hours]) * energy
        if has_pv:
            need -= sun[hours] * pv_kw
        if has_wind:
            need -= np.minimum(wind[hours] * wind_kw, most_wind_kw)
        if has_hydro:
            need -= np.minimum(spread(river[hours]), hydro_kw)
        yield need


def _blocks(
    cases: Cases, sizes: FloatArray, scenario: Scenario, kind: Any
) -> Iterator[tuple[FloatArray, FloatArray | None, FloatArray]]:
    """For each block of hours: the need, any gensets' output, and the store between the hours."""
    rated = sizes[DIESEL].astype(kind)
    least = rated * kind(scenario.diesel.min_load_pct / 100)
    room = (sizes[BATTERY] * deliverable_share(scenario)).astype(kind)
    # Whole arrays and given outputs: a scalar or an allocation would double the cost of a call.
    constants = np.array([0, 1e15, scenario.battery.round_trip_pct / 100, 0, 0, 0], dtype=kind)
    zero, huge, round_trip, last, a, b = np.repeat(constants[:, None], len(room), axis=1)
    add, subtract, multiply, higher, lower = (
        np.add,
        np.subtract,
        np.multiply,
        np.maximum,
        np.minimum,
    )
    has_battery, has_genset = room.any(), rated.any()
    for need in _needs(cases, sizes, kind):
        stored = np.zeros((len(need) + 1, len(room)), dtype=kind)
        stored[0] = before = last
        genset = None
        if has_battery and has_genset:
            genset = np.empty_like(need)
            for wanted, made, after in zip(need, genset, stored[1:]):
                subtract(wanted, before, a)
                # The minimum load where the battery falls short, and else zero.
                lower(higher(multiply(a, huge, b), zero, out=b), least, out=b)
                lower(higher(a, b, out=b), rated, out=made)
                subtract(made, wanted, a)
                add(before, lower(a, multiply(a, round_trip, b), out=b), b)
                before = lower(higher(b, zero, out=b), room, out=after)
        elif has_battery:
            for gain, after in zip(-higher(need, need * round_trip), stored[1:]):
                before = lower(higher(add(before, gain, b), zero, out=b), room, out=after)
        elif has_genset:
            genset = np.where(need > 0, lower(higher(need, least), rated), zero)
        last = stored[-1]
        yield need, genset, stored
