"""Consumers to be grouped, with all that prices a group of them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import NONE, FloatArray, IntArray, combine, inverse_order, sum_by_label
from ...clustering.costdriven.arcs import Limits, delaunay_arcs
from ...clustering.costdriven.forest import Nodes
from ...clustering.costdriven.groups import sum_rows
from ...demand.consumers import Consumers
from ...geometry.barriers import NO_BARRIERS, Barriers
from ...geometry.plane import FLAT, Plane, spatial_order
from ...lv.design import design_networks
from ...lv.model import LvDesigns
from ...progress import SILENT, Progress
from ...supply.cost_tables import SupplyCostTables
from .cost_model import ACCESS, ALONE, ClusterCostModel, access_columns, consumer_loads


@dataclass(frozen=True)
class Area:
    """The consumers of a study or of a part of one, with their cost tables and barriers."""

    consumers: Consumers
    offer: SupplyCostTables
    barriers: Barriers = NO_BARRIERS
    plane: Plane = FLAT
    access_yr: FloatArray | None = None
    """What an MV line to each consumer's place would cost a year; None where there is no grid."""

    def take(self, rows: IntArray) -> Area:
        """The area with only the consumers in `rows`, in that order."""
        consumers = combine(lambda column: column[rows], self.consumers)
        access_yr = None if self.access_yr is None else self.access_yr[rows]
        return replace(self, consumers=consumers, access_yr=access_yr)

    def with_access(self, access_yr: FloatArray) -> Area:
        """The area with these prices of the grid. The rest of its `load` is taken over."""
        area, load = replace(self, access_yr=access_yr), self.load.copy()
        load[:, ACCESS:] = access_columns(access_yr)
        vars(area)["load"] = load
        return area

    @cached_property
    def order(self) -> IntArray:
        """The rows in spatial order."""
        one = self.consumers
        return spatial_order(one.xy, one.power_w, one.energy_kwh_yr, one.class_index.astype(float))

    def in_order(self) -> tuple[Area, IntArray]:
        """The area in spatial order, whatever its row order, and each row's index in that order."""
        return self.take(self.order), inverse_order(self.order)

    @property
    def limits(self) -> Limits:
        settings = self.offer.scenario.offgrid
        return Limits(settings.most_consumers, settings.longest_side_m)

    @cached_property
    def tariff(self) -> ClusterCostModel:
        return ClusterCostModel(self.offer, self.access_yr is not None)

    @cached_property
    def load(self) -> FloatArray:
        return consumer_loads(self.consumers, self.offer, self.access_yr)

    @cached_property
    def nodes(self) -> Nodes:
        xy = self.consumers.xy
        arcs = delaunay_arcs(xy, self.barriers, self.plane)
        return Nodes.of_consumers(xy, self.consumers.power_w, self.load, arcs)

    def worth_designing(self, label: IntArray) -> IntArray:
        """`label` with `NONE` for groups too small for a source, and lone homes with no gain."""
        size = np.bincount(label)[label]
        least = 1 if self.access_yr is not None else self.offer.scenario.minigrid.min_consumers
        nothing = np.zeros(len(label))
        gains_alone = self.tariff.cheapest_yr(self.load, nothing, nothing) < self.load[:, ALONE]
        return np.where((size >= least) & ((size > 1) | gains_alone), label, NONE)

    def design(self, members: IntArray, group: IntArray, progress: Progress = SILENT) -> LvDesigns:
        """The networks of groups that may overlap, given as consumers and the group of each."""
        one = self.consumers
        return design_networks(
            one.xy[members],
            one.power_w[members],
            one.energy_kwh_yr[members],
            group,
            self.offer.scenario,
            self.barriers,
            self.plane,
            progress,
            class_index=one.class_index[members],
        )

    def designed_yr(
        self, members: IntArray, group: IntArray, progress: Progress = SILENT
    ) -> FloatArray:
        """The yearly cost of each group's cheapest supply, on the networks that `design` gives."""
        designs, load, count = (
            self.design(members, group, progress),
            self.load[members],
            group.max() + 1,
        )
        served_yr = self.tariff.cheapest_yr(
            sum_rows(designs.label, load, len(designs)), designs.cost.cost_yr, designs.losses_kwh_yr
        )
        left_out_yr = sum_by_label(group, load[:, ALONE] * (designs.label == NONE), count)
        return np.asarray(sum_by_label(designs.group, served_yr, count) + left_out_yr)
