"""Local search from a priced plan, in which every edit is designed before it is made."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, zip_longest

import numpy as np

from ....arrays import NONE, BoolArray, FloatArray, IntArray
from ....clustering.costdriven.agglomeration import agglomerate
from ....clustering.costdriven.forest import Nodes
from ....clustering.costdriven.groups import LOAD
from ....clustering.costdriven.hierarchy import Hierarchy
from ....grid.rules import must_connect
from ....progress import Progress
from ....supply.cost_tables import SupplyCostTables
from ....supply.option import Mode
from ...model import Plan, Study
from ..access import GridAccess
from ..area import Area
from ..cost_model import ACCESS, ALONE, CUT_OFF
from ..surrogate import LvCostSurrogate, SurrogateCosts
from .designs import Candidate, TrialDesigns
from .edits import (
    FEW_CONSUMERS,
    Edit,
    branch_moves,
    edited_groups,
    exchanges,
    new_clusters,
    small_edits,
)
from .supply import MvPrices, Supply

_ROUNDS = 5
_FIRST_SHARE = 0.4
"""Of what is left of the budget, the most that a round spends."""
_SPARE_CONSUMERS = 300
"""A study counts as so many consumers larger in its budget, so that a tiny one gets enough."""
_LEAST_GAIN = 1e-3
"""As a share of a consumer's mean cost alone."""
_ENOUGH = 1e-4
"""A round that saves less than this share of the plan's cost is the last."""


class Improver:
    """Improves plans of one study, with or without its grid, and designs no group twice."""

    def __init__(
        self,
        study: Study,
        tables: SupplyCostTables,
        surrogate: LvCostSurrogate,
        is_open: BoolArray,
        region: IntArray | None,
    ) -> None:
        """Only the consumers in the mask `is_open` are regrouped, each within its `region`."""
        whole, rows = (
            Area(study.consumers, tables, study.barriers, study.frame.plane),
            np.flatnonzero(is_open),
        )
        area = whole.take(rows)
        self.area = area.take(area.order)
        self.rows, self.surrogate = rows[area.order], surrogate
        self.designs = TrialDesigns(study, self.area, self.rows)
        nodes = self.area.nodes
        if region is not None:
            nodes = replace(nodes, arcs=nodes.arcs.where(nodes.arcs.inside(region[self.rows])))
        self.nodes = nodes
        self.region = None if region is None else region[self.rows]

    @cached_property
    def hierarchy(self) -> tuple[Hierarchy, FloatArray]:
        costs = SurrogateCosts(self.surrogate, self.area.tariff)
        return agglomerate(self.nodes, costs, self.area.limits)

    def regrouped(
        self, plan: Plan, others: Iterable[Plan], progress: Progress
    ) -> tuple[BoolArray, IntArray] | None:
        """The plan's networks that stay, and a label for the new; None if nothing gains.

        The clusters of `others`, which are plans of the same consumers, are tried too.
        """
        settings = plan.scenario.offgrid
        budget = min(
            settings.trial_designs * (len(self.rows) + _SPARE_CONSUMERS),
            settings.plan_trial_consumers,
        )
        if not budget:
            return None
        labels = [plan.networks.label[self.rows]]
        for other in others:
            self.designs.of_plan(other)
            labels.append(other.consumer_cluster[self.rows])
        trial = _Trial(self, plan)
        offered = [edit for label in labels for edit in exchanges(trial.cluster, label)]
        for turn in range(_ROUNDS):
            share = 1.0 if turn == _ROUNDS - 1 else _FIRST_SHARE
            part = progress.part(turn / _ROUNDS, (turn + 1) / _ROUNDS)
            spent, gain_yr, offered = trial.round(offered, share * budget, part)
            # Among few consumers, the edits that had to wait are as likely as those tried.
            has_more = len(self.rows) <= FEW_CONSUMERS and spent >= share * budget
            budget -= spent
            if budget <= 0 or (gain_yr < _ENOUGH * plan.total_cost_yr and not has_more):
                break
        return trial.outcome()


class _Trial:
    """One plan on its way to a better one."""

    def __init__(self, improver: Improver, plan: Plan) -> None:
        self.improver, self.plan, self.designs = improver, plan, improver.designs
        study, area, rows = plan.study, improver.area, improver.rows
        self.first = self.designs.of_plan(plan)
        prices = MvPrices(area.tariff.mv_m_yr, np.ones(len(rows), dtype=bool))
        if len(study.sources) and plan.scenario.options.grid:
            access = GridAccess.of_design(study, plan.scenario, plan.networks.site_xy, plan.grid)
            access_yr = access.cost_yr(area.consumers.xy, area.plane, plan.networks.label[rows])
            area, prices = (
                area.with_access(access_yr),
                MvPrices(access.metre_yr, np.isinf(access_yr)),
            )
        self.area, self.costs = area, SurrogateCosts(improver.surrogate, area.tariff)

        sizes = [len(one.members) for one in self.first]
        is_held = _is_held(plan) | (plan.networks.consumers != sizes)
        self.is_held = np.append(is_held, False)[plan.networks.label[rows]]
        nodes, sums = improver.nodes, improver.nodes.sums.copy()
        sums[:, LOAD:] = area.load
        self.nodes = Nodes(
            sums, nodes.box, nodes.arcs.where(~self.is_held[nodes.arcs.ends].any(axis=1))
        )
        built = np.flatnonzero(plan.is_built & ~plan.is_densified).tolist()
        modes = {self.first[at]: Mode(plan.cluster_mode[at]) for at in built}
        self.supply = Supply(modes, area.tariff, prices)
        self.least_yr = _LEAST_GAIN * area.load[:, ALONE].mean()
        self.cluster = np.full(len(rows), NONE)
        self.numbered: dict[int, Candidate] = {}
        self._number(modes)

    def round(
        self, offered: list[Edit], budget: float, progress: Progress
    ) -> tuple[int, float, list[Edit]]:
        """Design the `offered` edits and others, and make the best.

        Returns the consumers designed, the gain, and the edits that gained but came too late.
        """
        tried, spent = self._chosen(chain(offered, self._edits()), budget, progress)
        self.designs.design((one for _, _, groups in tried for one in groups), progress)
        found = []
        for edit, old, groups in tried:
            progress.check()
            new = [one for members in groups for one in self.designs[members]]
            gain_yr = self.supply.gain_yr(old, new)[0]
            if gain_yr > self.least_yr:
                found.append((round(gain_yr / self.least_yr, 2), edit, old, new))
        gained_yr, late = 0.0, []
        for _, edit, old, new in sorted(found, key=lambda one: -one[0]):
            members = np.concatenate([*(one.members for one in new), *(step[0] for step in edit)])
            now = {self.numbered[at] for at in set(self.cluster[members].tolist()) - {NONE}}
            if not (now <= set(old) and all(one in self.supply.modes for one in old)):
                late.append(edit)
                continue
            gain_yr, modes = self.supply.gain_yr(old, new)
            if gain_yr > self.least_yr:
                self.supply.replace(old, modes)
                for one in old:
                    self.cluster[one.members] = NONE
                self._number(modes)
                gained_yr += gain_yr
        return spent, gained_yr, [*self._combined(late), *late]

    def outcome(self) -> tuple[BoolArray, IntArray] | None:
        plan, first = self.plan, set(self.first)
        label = np.full(len(plan.networks.label), NONE)
        for at, one in enumerate(one for one in self.supply.modes if one not in first):
            label[self.improver.rows[one.members]] = at
        is_free = np.array(
            [(self.cluster[one.members] == NONE).all() for one in self.first], dtype=bool
        )
        stays = np.array([one in self.supply.modes for one in self.first], dtype=bool)
        stays |= plan.is_densified | is_free
        return None if stays.all() and (label == NONE).all() else (stays, label)

    def _number(self, built: Iterable[Candidate]) -> None:
        """A cluster's number is its first member's."""
        for one in built:
            if len(one.members):
                self.cluster[one.members] = one.members[0]
                self.numbered[int(one.members[0])] = one

    def _edits(self) -> Iterator[Edit]:
        hierarchy, sums = self.improver.hierarchy
        moves = branch_moves(self.area, self.nodes, self.cluster, self.costs)
        if len(self.cluster) <= FEW_CONSUMERS:
            in_turn = zip_longest(moves, small_edits(hierarchy, self.cluster))
            return filter(None, chain.from_iterable(in_turn))
        sums = sums.copy()
        for column in (LOAD + ACCESS, LOAD + CUT_OFF):
            sums[:, column] = hierarchy.total(self.nodes.sums[:, column])
        return chain(new_clusters(hierarchy, sums, self.cluster == NONE, self.costs), moves)

    def _chosen(
        self, edits: Iterable[Edit], budget: float, progress: Progress
    ) -> tuple[list[tuple[Edit, list[Candidate], list[IntArray]]], int]:
        """The first edits that the budget pays for, each with its old networks and new groups."""
        tried, spent, paid, seen = [], 0, set[bytes](), set[tuple[bytes, ...]]()
        for edit in edits:
            progress.check()
            old, groups = edited_groups(self.cluster, edit)
            keys = tuple(sorted(one.tobytes() for one in groups))
            if keys in seen or not all(map(self._is_allowed, groups)):
                continue
            seen.add(keys)
            new = [one for one in groups if one not in self.designs and one.tobytes() not in paid]
            paid.update(one.tobytes() for one in new)
            spent += sum(map(len, new))
            tried.append((edit, [self.numbered[at] for at in old.tolist()], groups))
            if spent >= budget:
                break
        return tried, spent

    def _is_allowed(self, members: IntArray) -> bool:
        limits, region = self.area.limits, self.improver.region
        return bool(
            len(members) <= limits.consumers
            and np.ptp(self.area.consumers.xy[members], axis=0).max() <= limits.side_m
            and not self.is_held[members].any()
            and (region is None or np.ptp(region[members]) == 0)
        )

    def _combined(self, edits: list[Edit]) -> Iterator[Edit]:
        """For each cluster, all the edits at it that move different consumers, as one."""
        at_cluster: dict[int, list[Edit]] = {}
        is_moved = np.zeros(len(self.cluster), dtype=bool)
        for edit in edits:
            (members, anchor), *more = edit
            if not more and not is_moved[members].any():
                is_moved[members] = True
                at = int(self.cluster[members[0] if anchor < 0 else anchor])
                at_cluster.setdefault(at, []).append(edit)
        for at, found in at_cluster.items():
            if at != NONE and len(found) > 1:
                yield tuple(chain.from_iterable(found))


def _is_held(plan: Plan) -> BoolArray:
    """The networks whose supply the trials cannot price: existing sources, hydro and the rule."""
    study = plan.study
    near = must_connect(
        study.consumers.xy, study.sources, study.substations, study.frame.plane, plan.scenario
    )
    has_water = np.array([one.hydro_site is not None for one in plan.options])[plan.choice]
    is_compelled = (plan.networks.total(1.0 * near) > 0) & plan.scenario.options.grid
    return np.asarray(plan.is_densified | has_water | is_compelled)
