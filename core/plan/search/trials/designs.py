"""Groups of consumers, each designed once and priced under every mode."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from ....arrays import IntArray, combine, members_by_label
from ....demand.consumers import Consumers
from ....geometry.plane import distance
from ....geometry.segments import SegmentIndex
from ....lv.budget import within_budget
from ....lv.design import design_networks
from ....lv.model import LvDesigns
from ....progress import SILENT, Progress
from ....scenario.options import HYDRO
from ....supply.loads import Loads
from ....supply.option import cheapest
from ...model import Plan, Study
from ...pricing.options import grid_before_mv, minigrid_options
from ..area import Area
from ..cost_model import ALONE

_NEAR_M = 3500.0
"""No line or site lies farther than this from all of its consumers."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """One designed LV network, and what it saves a year on stand-alone systems."""

    members: IntArray
    """Ascending."""
    site: complex
    minigrid_saving_yr: float
    grid_saving_yr: float
    """Before any MV line."""
    tap: complex
    """The nearest point of the existing grid."""
    to_grid_m: float
    load: tuple[float, float, float, float]
    """What its plant supplies: kWh a year, kW, consumers and daytime kWh a year."""


class TrialDesigns:
    """The designs of groups of an area's consumers, who are the study's `rows`."""

    def __init__(self, study: Study, area: Area, rows: IntArray) -> None:
        self.study, self.area, self.rows = study, area, rows
        self._known: dict[bytes, list[Candidate]] = {}
        self._grid = SegmentIndex(study.sources) if len(study.sources) else None
        # Groups on trial overlap, and so cannot compete for the water.
        tables = area.offer
        dry = {name: one for name, one in tables.technologies.items() if HYDRO not in one.parts}
        self._tables = replace(tables, technologies=dry)

    def __getitem__(self, members: IntArray) -> list[Candidate]:
        """The networks of a known group: several if one source cannot serve it."""
        return self._known[members.tobytes()]

    def __contains__(self, members: IntArray) -> bool:
        return members.tobytes() in self._known

    def of_plan(self, plan: Plan) -> list[Candidate]:
        """A plan's networks, with only their members in the area. They become known."""
        networks = plan.networks
        if not len(networks):
            return []
        members = members_by_label(np.append(networks.label[self.rows], len(networks)))[:-1]
        found = self._priced(networks, self.study.consumers, members)
        for one, size in zip(found, networks.consumers.tolist()):
            if len(one.members) == size:
                self._known[one.members.tobytes()] = [one]
        return found

    def design(self, groups: Iterable[IntArray], progress: Progress) -> None:
        """Make the `groups` known, all in one batch."""
        new = {one.tobytes(): one for one in groups if one not in self}
        if not new:
            return
        study, members = self.study, np.concatenate([*new.values()])
        one = combine(itemgetter(members), self.area.consumers)
        networks = design_networks(
            one.xy,
            one.power_w,
            one.energy_kwh_yr,
            np.repeat(np.arange(len(new)), [len(group) for group in new.values()]),
            within_budget(self._tables.scenario),
            study.barriers,
            study.frame.plane,
            progress,
            roads=study.roads,
            class_index=one.class_index,
            footprints=study.footprints.near(one.xy, _NEAR_M),
        )
        keys = list(new)
        self._known.update({key: [] for key in keys})
        if len(networks):
            own = [members[at] for at in members_by_label(networks.label)]
            for group, found in zip(networks.group.tolist(), self._priced(networks, one, own)):
                self._known[keys[group]].append(found)
                self._known.setdefault(found.members.tobytes(), [found])

    def _priced(
        self, networks: LvDesigns, consumers: Consumers, members: list[IntArray]
    ) -> list[Candidate]:
        tables, site_xy = self._tables, networks.site_xy
        loads = Loads.of(consumers, networks.label, site_xy)
        alone_yr = np.array([self.area.load[one, ALONE].sum() for one in members])
        options = minigrid_options(networks, loads, tables, SILENT)
        minigrid_yr = cheapest(options)[1] if options else np.inf
        grid_yr = grid_before_mv(networks, loads, tables.scenario).cost.cost_yr
        sent = loads.with_losses(networks.losses_kwh_yr)
        by_day = sent.energy_kwh_yr @ tables.day_share[: sent.energy_kwh_yr.shape[1]]
        rated_kw = np.maximum(networks.plant_kw, networks.grid_kw)
        tap_xy = site_xy if self._grid is None else self._grid.nearest(site_xy)[1]
        columns = (
            site_xy[:, 0] + 1j * site_xy[:, 1],
            alone_yr - minigrid_yr,
            alone_yr - grid_yr,
            tap_xy[:, 0] + 1j * tap_xy[:, 1],
            distance(site_xy, tap_xy),
        )
        load = zip(*(one.tolist() for one in (sent.total_kwh_yr, rated_kw, sent.consumers, by_day)))
        return [Candidate(*row) for row in zip(members, *(one.tolist() for one in columns), load)]
