"""What goes into a plan and what comes out."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property, partial

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, combine, ratio, sum_by_label
from ..deferred import ALL_ROWS, row_slices
from ..demand.consumers import Consumers
from ..finance.costs import Cost
from ..geometry.areas import Areas
from ..geometry.barriers import NO_BARRIERS, Barriers
from ..geometry.footprints import NO_FOOTPRINTS, Footprints
from ..geometry.frame import Frame
from ..geometry.segments import NO_SEGMENTS
from ..geometry.shapes import Shapes
from ..grid.design.designer import GridDesign
from ..grid.interconnection import Pools
from ..grid.substations import NO_SUBSTATIONS, Substations
from ..grid.terrain.surface import Surface
from ..lv.budget import tapped_pct
from ..lv.model import LvDesigns
from ..lv.sources import Sources
from ..scenario.model import Scenario
from ..supply.cost_tables import SupplyCostTables
from ..supply.option import Mode, Option
from ..supply.resources.model import Resources
from ..supply.systems import Systems
from .existing.feeds import Feeds
from .existing.loading import ExistingGrid
from .existing.model import NOTHING, ExistingSupply
from .existing.resourcing import MixedSources
from .provenance import Provenance
from .standalone import StandaloneSystems


class Method(IntEnum):
    LEAST_COST = 0
    RELECT_MGEC = 1


@dataclass(frozen=True)
class Study:
    """The place to electrify, in the metres of `frame`."""

    frame: Frame
    consumers: Consumers
    sources: FloatArray = field(default_factory=lambda: NO_SEGMENTS)
    """The existing grid as segments; a substation is one of no length."""
    barriers: Barriers = NO_BARRIERS
    resources: Resources | None = None
    """None to model the sun from the latitude."""
    substations: Substations = NO_SUBSTATIONS
    """The capacity and cost of those among the `sources`."""
    surface: Surface | None = None
    roads: FloatArray = field(default_factory=lambda: NO_SEGMENTS)
    """Segments that LV lines prefer."""
    footprints: Footprints = NO_FOOTPRINTS
    areas: Areas | None = None
    """What the plan is totalled by. They change no design."""
    arrival: IntArray | None = None
    """With new households among the consumers: the year from 0 in which each forms, or `NONE`."""
    existing: ExistingSupply = NOTHING
    """Give it through `with_existing`."""
    provenance: Provenance = field(default_factory=Provenance)

    def grown(self, scenario: Scenario) -> Study:
        """With the scenario's growth of demand, unless its consumers are grown already."""
        consumers = self.consumers.grown(scenario.demand, scenario.finance.discounting)
        return self if consumers is self.consumers else replace(self, consumers=consumers)

    def with_existing(self, existing: ExistingSupply, minigrids: Shapes | None = None) -> Study:
        """With its transformers as points of the MV grid, and mini-grids' areas as barriers."""
        points = np.stack([existing.transformer_xy] * 2, axis=1)
        barriers = Barriers(*self.barriers.shapes, minigrids) if minigrids else self.barriers
        sources = np.concatenate([self.sources, points])
        return replace(self, sources=sources, barriers=barriers, existing=existing)

    def existing_grid(self, scenario: Scenario) -> ExistingGrid | None:
        """The existing transformers and lines under their load; None where there are none."""
        if not len(self.existing.kva):
            return None
        return ExistingGrid(self.existing, self.consumers, scenario)

    @property
    def has_power(self) -> BoolArray:
        """The consumers who are supplied already."""
        return self.existing.has_power(len(self.consumers))


@dataclass(frozen=True)
class Plan:
    """Every consumer's supply. A cluster is one LV network with one source."""

    study: Study
    scenario: Scenario
    offer: SupplyCostTables
    networks: LvDesigns
    """Each cluster's design. That of one which chose stand-alone systems is not built."""
    options: tuple[Option, ...]
    """Each priced whole, with its lines and meters."""
    choice: IntArray
    """Each cluster's index in `options`."""
    own: StandaloneSystems
    grid: GridDesign
    """The new MV lines, whose places are the clusters."""
    pools: Pools
    """The mini-grids that share a site over MV links."""
    ids: IntArray | None = None
    """Each cluster's `cluster_id`, ascending, where a re-costed plan keeps earlier ones."""
    feeds: Feeds | None = None
    """How existing transformers and lines feed clusters, where they could feed any."""

    @property
    def has_power(self) -> BoolArray:
        """The consumers who are supplied already. They are in no cluster, and cost nothing."""
        return self.study.has_power

    @property
    def is_densified(self) -> BoolArray:
        """The clusters on an existing transformer. They are on the grid, but need no MV line."""
        return np.zeros(len(self.networks), dtype=bool) if self.feeds is None else self.feeds.is_fed

    @property
    def shared_upgrade(self) -> IntArray:
        """The existing transformer whose upgrade each cluster has a share in, or `NONE`."""
        if self.feeds is None:
            return np.full(len(self.networks), NONE)
        transformer = self.feeds.transformer
        return np.where(self.feeds.ratings.upgrade[transformer] == NONE, NONE, transformer)

    @property
    def cluster_id(self) -> IntArray:
        return np.arange(1, len(self.networks) + 1) if self.ids is None else self.ids

    @cached_property
    def cluster_mode(self) -> IntArray:
        return np.array([option.mode for option in self.options], dtype=np.int64)[self.choice]

    @property
    def is_built(self) -> BoolArray:
        """The clusters that get their network."""
        return np.asarray(self.cluster_mode != Mode.STANDALONE)

    @property
    def plant(self) -> IntArray:
        """Where each cluster's generation stands: its pool's host, or itself."""
        pools = self.pools
        host = np.append(pools.host, 0)[pools.label]
        return np.where(pools.label == NONE, np.arange(len(self.networks)), host)

    @cached_property
    def sources(self) -> Sources:
        """Each cluster's plant, or its transformer with the voltage that its MV line leaves."""
        networks = self.networks
        is_linked = self.plant != np.arange(len(networks))
        source_pct = np.full(len(networks), self.scenario.lv.source_pct)
        on_grid = self.cluster_mode == Mode.GRID
        for is_fed, works in ((on_grid, self.grid.works), (is_linked, self.pools.works)):
            source_pct[is_fed] = networks.catalogue.source_pct
            if works.electrics is not None:
                mv_drop_pct = works.extensions.at_villages(works.electrics.flow.drop_pct)
                source_pct[is_fed] = tapped_pct(mv_drop_pct[is_fed], self.scenario)
        if self.feeds is None:
            return Sources(networks, on_grid | is_linked, source_pct)
        feeds = self.feeds
        source_pct = np.where(feeds.is_fed, feeds.source_pct, source_pct)
        existing = (feeds.is_fed, feeds.ohm, feeds.ratings.phases[feeds.transformer])
        return MixedSources(networks, on_grid | is_linked, source_pct, *existing)

    @cached_property
    def consumer_mode(self) -> IntArray:
        mode = np.append(self.cluster_mode, Mode.STANDALONE).astype(np.int8)[self.networks.label]
        mode[self.study.existing.grid_customers] = Mode.GRID
        mode[self.study.existing.minigrid_customers] = Mode.MINIGRID
        return np.asarray(mode)

    @property
    def consumer_cluster(self) -> IntArray:
        """The cluster that supplies each consumer, or `NONE`."""
        return np.where(self.consumer_mode == Mode.STANDALONE, NONE, self.networks.label)

    @cached_property
    def cluster_cost(self) -> Cost:
        return combine(self._chosen, *(option.cost for option in self.options))

    @cached_property
    def cluster_systems(self) -> Systems:
        """Each cluster's generation: its own, its share of a pool's, or its consumers' together."""
        return combine(self._chosen, *(option.systems for option in self.options))

    @cached_property
    def cluster_kwh_yr(self) -> FloatArray:
        return self.networks.total(self.study.consumers.energy_kwh_yr)

    def cost_of(self, rows: slice | IntArray) -> Cost:
        """A system of its own, or a share of its cluster: by energy, or equal if none is used."""
        cluster, energy_kwh_yr = self.networks.label[rows], self.study.consumers.energy_kwh_yr[rows]
        is_built, total_kwh_yr, equal = (one[cluster] for one in self._sharing)
        share = np.where(total_kwh_yr > 0, ratio(energy_kwh_yr, total_kwh_yr), equal)

        def spread(own: FloatArray, whole: FloatArray) -> FloatArray:
            return np.where(is_built, np.append(whole, 0.0)[cluster] * share, own)

        return combine(spread, self.own.cost_of(rows), self.cluster_cost)

    def cost_by(self, row: IntArray, count: int) -> Cost:
        """The consumers' costs, summed into each one's `row` of `count`; `NONE` leaves one out."""
        total = Cost.yearly(np.zeros(count))
        for some in row_slices(len(row)):
            total += combine(partial(sum_by_label, row[some], count=count), self.cost_of(some))
        return total

    @property
    def consumer_cost(self) -> Cost:
        """`cost_of` every consumer. A country's is not held, but worked out each time."""
        first, *rest = row_slices(len(self.study.consumers))
        if not rest:
            return self._small_cost
        return combine(lambda *parts: np.concatenate(parts), *map(self.cost_of, (first, *rest)))

    @property
    def total_cost_yr(self) -> float:
        return self._totals[0]

    @property
    def cash_cost_yr(self) -> float:
        return self._totals[1]

    @property
    def investment(self) -> float:
        return self._totals[2]

    @cached_property
    def _small_cost(self) -> Cost:
        return self.cost_of(ALL_ROWS)

    @cached_property
    def _totals(self) -> list[float]:
        costs = map(self.cost_of, row_slices(len(self.study.consumers)))
        sums = [(one.cost_yr.sum(), one.cash_yr.sum(), one.investment.sum()) for one in costs]
        return [float(sum(column)) for column in zip(*sums)]

    @cached_property
    def _sharing(self) -> tuple[BoolArray, FloatArray, FloatArray]:
        """Whether each cluster is built, its energy and an equal share; the last is for none."""
        equal = 1 / np.append(self.networks.consumers, 1)
        return np.append(self.is_built, False), np.append(self.cluster_kwh_yr, 1.0), equal

    def _chosen(self, *by_option: FloatArray) -> FloatArray:
        return np.array(by_option)[self.choice, np.arange(len(self.choice))]
