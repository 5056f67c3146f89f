"""A plan's supplies, one row each, with their costs by component."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, combine, sum_by_label
from ..finance.costs import Cost
from ..supply.option import Mode
from ..supply.systems import CAPEX, OPEX, Systems
from .model import Plan
from .pricing.options import meters
from .rollout.memo import once_a_plan

UNSERVED_TITLE = "Unserved energy"


@dataclass(frozen=True)
class Accounts:
    """A row for each cluster that is built, and one for all stand-alone systems of each kind.

    Those who have power already are in none.
    """

    cluster: IntArray
    """`NONE` for stand-alone systems."""
    option: np.typing.NDArray[np.str_]
    mode: IntArray
    consumers: FloatArray
    installed: FloatArray
    """How many systems, sites or transformers."""
    energy_kwh_yr: FloatArray
    lv_m: FloatArray
    generation: Systems
    network: dict[str, Cost]
    """By title, each with its upkeep."""
    annuity: float = np.nan
    """The present value of one unit a year."""

    @property
    def cost(self) -> Cost:
        return sum(self.network.values(), self.generation.cost)

    def components_yr(self, rows: BoolArray) -> dict[str, float]:
        """The yearly cost of the `rows` by component. They add up to the whole."""
        titles = {**CAPEX, **OPEX, "unserved_yr": UNSERVED_TITLE}
        parts = {title: getattr(self.generation, name) for name, title in titles.items()}
        parts.update({title: cost.cost_yr for title, cost in self.network.items()})
        return {title: float(values[rows].sum()) for title, values in parts.items()}


@once_a_plan
def accounts(plan: Plan) -> Accounts:
    networks, built, mode = plan.networks, np.flatnonzero(plan.is_built), plan.cluster_mode
    systems, owners, first = plan.own.counted(plan.consumer_mode == Mode.STANDALONE)
    kind = plan.own.choice[first]
    kinds = np.unique(kind)

    def rows(by_cluster: FloatArray, by_system: FloatArray | None = None) -> FloatArray:
        if by_system is None:
            return np.append(by_cluster[built], np.zeros(len(kinds)))
        own = sum_by_label(kind, by_system * owners, len(plan.own.names))
        return np.append(by_cluster[built], own[kinds])

    def by_mode(on_grid: Cost, off_grid: Cost) -> Cost:
        return combine(lambda a, b: rows(np.where(mode == Mode.GRID, a, b)), on_grid, off_grid)

    count, ones = networks.consumers, np.ones(len(kind))
    energy_kwh_yr, pools = plan.study.consumers.energy_kwh_yr, plan.pools
    has_source = (pools.label == NONE) | np.isin(np.arange(len(networks)), pools.host)
    has_source &= ~plan.is_densified
    transformers = networks.transformer
    if plan.feeds is not None:
        transformers += plan.feeds.upgrade_cost
    mv = combine(lambda amount: np.where(plan.is_densified, 0.0, amount), plan.grid.cost)
    names = [plan.options[at].name for at in plan.choice[built]]
    return Accounts(
        cluster=np.append(built, np.full(len(kinds), NONE)),
        option=np.array(names + [plan.own.names[at] for at in kinds], dtype=str),
        mode=np.append(mode[built], np.full(len(kinds), Mode.STANDALONE)),
        consumers=rows(count * 1.0, ones),
        installed=rows(has_source * 1.0, (systems.investment > 0) * 1.0),
        energy_kwh_yr=rows(plan.cluster_kwh_yr, energy_kwh_yr[first]),
        lv_m=rows(networks.length_m),
        generation=combine(rows, plan.cluster_systems, systems),
        network={
            "LV lines and poles": combine(rows, networks.cost),
            "Meters": by_mode(
                meters(count, Mode.GRID, plan.scenario), meters(count, Mode.MINIGRID, plan.scenario)
            ),
            "Transformers": by_mode(transformers, Cost.yearly(np.zeros(len(networks)))),
            "MV lines and substations": by_mode(mv, combine(pools.to_places, pools.links)),
        },
        annuity=plan.scenario.finance.discounting.annuity,
    )
