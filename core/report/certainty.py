"""How sure a plan's choices are, from the options that it has priced already.

Nothing is designed again, and each cluster is looked at on its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, ratio
from ..plan.existing.model import DENSIFY
from ..plan.model import Plan
from ..supply.option import Mode, Option
from ..text.language import noted
from .summary import Totals

CLOSE_PCT, CLEAR_PCT = 10, 25
STEP_PCT = 25
_LV, _MV = noted("LV lines and poles"), noted("MV lines and substations")
# Each cost that is moved, with its fields of `Systems` and its titles among a plan's components.
_COSTS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    _LV: ((), (_LV,)),
    _MV: ((), (_MV,)),
    noted("Grid energy and capacity"): (
        ("energy_yr", "capacity_yr"),
        ("Grid energy", "Grid generating capacity"),
    ),
    noted("PV, batteries and inverters"): (
        ("pv_yr", "battery_yr", "inverter_yr"),
        ("PV", "Battery", "Inverter"),
    ),
    noted("Fuel"): (("fuel_yr",), ("Fuel",)),
    noted("Mini-grid sites and their development"): (
        ("site_yr", "development_yr"),
        ("Sites", "Development and logistics"),
    ),
    noted("Staff and customer service"): (("service_yr",), ("Staff and customer service",)),
    noted("Solar kits"): (("kit_yr",), ("Solar kits",)),
}


@dataclass(frozen=True)
class Margins:
    """Consumers, by how much more the cheapest option of another mode would cost their cluster."""

    close: int
    """Under `CLOSE_PCT`, or less than nothing."""
    fair: int
    clear: int
    """`CLEAR_PCT` or more."""
    not_compared: int


@dataclass(frozen=True)
class PriceEffect:
    """What follows if one cost moves by `STEP_PCT`."""

    title: str
    move_yr: float
    """Of the plan's cash cost."""
    switch_if_lower: int
    switch_if_higher: int
    """The consumers whose cluster would newly be cheaper in another mode."""


def margins(plan: Plan, modes: Sequence[Totals]) -> list[Margins]:
    """For each of the totals `by_mode`."""
    more_pct, consumers = _margin_pct(plan), plan.networks.consumers
    band = np.digitize(more_pct, [CLOSE_PCT, CLEAR_PCT])
    found = []
    for rows, totals in zip([*(plan.cluster_mode == mode for mode in Mode), True], modes):
        known = np.isfinite(more_pct) & rows
        close, fair, clear = map(int, np.bincount(band[known], consumers[known], 3))
        found.append(Margins(close, fair, clear, totals.consumers - close - fair - clear))
    return found


def close_clusters(plan: Plan, most: int) -> list[int]:
    """The ids of the clusters with a margin under `CLOSE_PCT`, those with most consumers first."""
    close = np.flatnonzero(_margin_pct(plan) < CLOSE_PCT)
    largest = close[np.argsort(-plan.networks.consumers[close], kind="stable")[:most]]
    return [int(one) for one in plan.cluster_id[largest]]


def price_effects(plan: Plan, whole: Totals) -> list[PriceEffect]:
    """Of the costs that move anything, the largest first."""
    costs_yr, step, found = _costs_yr(plan), STEP_PCT / 100, []
    is_cheapest = np.less_equal(*_own_and_rival(plan, costs_yr))
    for title, (_, components) in _COSTS.items():
        part_yr = np.array([_part_yr(plan, option, title) for option in plan.options])
        lower, higher = (
            int(plan.networks.consumers[is_cheapest & (rival_yr < own_yr)].sum())
            for own_yr, rival_yr in (
                _own_and_rival(plan, costs_yr + move * part_yr) for move in (-step, step)
            )
        )
        move_yr = step * sum(whole.components_yr[one] for one in components)
        if move_yr > 0 or lower or higher:
            found.append(PriceEffect(title, move_yr, lower, higher))
    return sorted(found, key=lambda one: -one.move_yr)


def _margin_pct(plan: Plan) -> FloatArray:
    own_yr, rival_yr = _own_and_rival(plan, _costs_yr(plan))
    return 100 * (ratio(rival_yr, own_yr) - 1)


def _costs_yr(plan: Plan) -> FloatArray:
    """In shape (options, clusters); infinite where one is not on offer."""
    costs_yr = np.array([option.cost.cost_yr for option in plan.options])
    return np.where(np.isfinite(costs_yr), costs_yr, np.inf)


def _own_and_rival(plan: Plan, costs_yr: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The cost of each cluster's chosen option, and the least of any other mode."""
    mode = np.array([option.mode for option in plan.options])[:, None]
    rival_yr = np.where(mode == plan.cluster_mode, np.inf, costs_yr).min(axis=0)
    return costs_yr[plan.choice, np.arange(len(plan.choice))], rival_yr


def _part_yr(plan: Plan, option: Option, title: str) -> FloatArray:
    """The part of an option's yearly cost that the cost of this title makes."""
    part_yr = np.zeros(len(plan.networks))
    for field in _COSTS[title][0]:
        part_yr = part_yr + getattr(option.systems, field)
    if title == _LV and option.mode != Mode.STANDALONE:
        part_yr = plan.networks.cost.cost_yr
    elif title == _MV and option.mode == Mode.GRID and option.name != DENSIFY:
        part_yr = plan.grid.cost.cost_yr
    elif title == _MV and option.name.endswith("_linked"):
        part_yr = plan.pools.to_places(plan.pools.links.cost_yr)
    return np.where(np.isfinite(part_yr), part_yr, 0.0)
