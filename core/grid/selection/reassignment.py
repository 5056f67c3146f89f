"""Choosing again which source serves each place, a few neighbouring substations at a time."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import NONE, BoolArray, FloatArray, IntArray
from ...geometry.plane import spatial_order
from ...progress import Progress
from ..design.overloads import full_substations
from ..design.repair import Repairer
from ..lines import Extensions
from ..pruning import GridSavings
from ..routing.router import Router
from .assignment import assign_places
from .branch_exchange import designed_lines
from .districts import MOST_PLACES, District
from .shortening import LineShortener

SMALL_STUDY = 100
"""Up to this many places get the slower steps too."""
_MOST_TOGETHER = 10
_CUTS = (0.5, 0.3)
"""Where substations are split into groups, in one pass after the other, so that borders move."""
_MOST_FOR_TWO_PASSES = 60
_MOST_ROUNDS, _LEAST_ROUNDS = 60, 3
_ROUNDS_BY_SOURCES = 600
"""Shared among all the substations, so that a country takes little longer than a province."""
_ASSIGNMENTS_BUILT = 3
_OFFERED_CAPACITIES = 3


def reassign(
    router: Router,
    best: Extensions,
    ideal: Extensions,
    everyone: Extensions,
    repairer: Repairer,
    judge: Repairer,
    progress: Progress,
) -> Extensions:
    """The `best` lines, improved round substations that cost something or that `ideal` overloads.

    A small study is searched whatever its sources. The `judge` compares the lines as repaired.
    """
    stakes, designer = repairer.stakes, repairer.designer
    substations, shortener = stakes.substations, LineShortener(router, stakes)
    wanted = everyone.served & (stakes.saving > 0)
    binds = full_substations(ideal, designer) | (substations.investment > 0)
    yards = np.flatnonzero(substations.matters & (substations.capacity_kw > 0))
    yards = yards[spatial_order(substations.xy[yards])]
    has_source = len(yards) or shortener.free_sources is not None
    is_needed = (len(yards) and binds.any()) or 2 < wanted.sum() <= SMALL_STUDY
    if not (wanted.any() and has_source and is_needed):
        return best
    is_whole = len(yards) <= _MOST_TOGETHER or wanted.sum() <= MOST_PLACES
    cuts = _CUTS[: 1 if is_whole or len(yards) > _MOST_FOR_TWO_PASSES else None]
    rounds = int(wanted.sum()) * (2 if len(yards) > 1 else 1)
    rounds = min(
        rounds, _ROUNDS_BY_SOURCES // max(len(yards), 1) // (1 if is_whole else 4), _MOST_ROUNDS
    )
    for done, cut in enumerate(cuts):
        groups = [yards] if is_whole else _neighbours(substations.xy, yards, cut)
        part, trials = progress.part(done / len(cuts), (done + 1) / len(cuts)), []
        quiet, district_of = part.part(1, 1), _districts(router.xy, best, wanted, groups, stakes)
        for at, group in enumerate(groups):
            villages = district_of == at
            if villages.any():
                routes = [best, everyone]
                district = District(router, villages, group, routes, stakes, designer, quiet)
                found = assign_places(
                    district.problem,
                    district.sources_in(best),
                    max(rounds, _LEAST_ROUNDS),
                    part.part(at / len(groups), (at + 1) / len(groups)),
                )
                built = _ASSIGNMENTS_BUILT if is_whole else 1
                trials.append([district.built(areas) for areas in found[:built]])
        repairer, judge = (replace(one, progress=quiet) for one in (repairer, judge))
        for parts in zip(*trials):
            trial = shortener.polish(reduce(Extensions.beside, parts), 6 if is_whole else 2, quiet)
            trial = designed_lines(router, trial, repairer)
            if wanted.sum() > MOST_PLACES:
                # The smallest blocks were left out.
                trial = with_joiners(router, trial, district_of != NONE, repairer)
            best = judge.better(best, trial)
    return best


def with_joiners(
    router: Router, lines: Extensions, villages: BoolArray, repairer: Repairer, alone: int = 0
) -> Extensions:
    """The lines, with those of the `villages` that pay for a spur and that the limits admit.

    They are tried all together, and then this many of the best `alone`.
    """
    stakes = repairer.stakes
    gain = np.nan_to_num(stakes.saving - stakes.spur_cost(router, lines))
    gains = villages & ~lines.served & (gain > 0)
    best = np.unique(gain[gains])[::-1][: alone if gains.sum() > 1 else 0]
    for joining in (gains, *(gains & (gain == one) for one in best)):
        if np.any(joining & ~lines.served):
            longer = router.extend(lines, joining, repairer.progress)
            lines = repairer.better(lines, repairer.mend(longer))
    return lines


def _neighbours(xy: FloatArray, members: IntArray, cut: float) -> list[IntArray]:
    """The members in small groups, split across their longer side at this share of them."""
    if len(members) <= _MOST_TOGETHER:
        return [members]
    along_m = np.round(xy[members, np.ptp(xy[members], axis=0).argmax()])
    parts = np.split(members[np.argsort(along_m, kind="stable")], [round(cut * len(members))])
    return [group for part in parts for group in _neighbours(xy, part, cut)]


def _districts(
    xy: FloatArray,
    lines: Extensions,
    wanted: BoolArray,
    groups: list[IntArray],
    stakes: GridSavings,
) -> IntArray:
    """Each place's group of substations, or `NONE` if it stays as it is. No tree is split."""
    if len(groups) == 1 and wanted.sum() <= MOST_PLACES:
        return np.where(wanted, 0, NONE)
    substations, yards, network = stakes.substations, np.concatenate(groups), lines.network
    group_of = np.full(len(substations) + 1, NONE)
    group_of[yards] = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    index, tree = cKDTree(substations.xy[yards]), network.tree
    gap_m, nearest = index.query(xy)
    # A tree from the free grid takes part if a substation is nearer to any of its places.
    is_nearer = lines.carried(gap_m < lines.at_villages(tree.sum_upstream(network.length_m))) > 0
    of_root = np.where(is_nearer, group_of[yards[index.query(network.xy)[1]]], NONE)
    at_root = substations.at_roots(lines)
    of_root = np.where(at_root == NONE, of_root, group_of[at_root])
    district = np.append(of_root[tree.root], NONE)[lines.node]

    left_out = np.flatnonzero(wanted & ~lines.served)
    left_out = left_out[np.argsort(gap_m[left_out] ** 2 / stakes.saving[left_out], kind="stable")]
    for at, group in enumerate(groups):
        near = left_out[group_of[yards[nearest[left_out]]] == at]
        room_kw = (_OFFERED_CAPACITIES - 1) * substations.capacity_kw[group].sum()
        fitting = np.count_nonzero(np.cumsum(stakes.peak_kw[near]) <= room_kw)
        district[near[: max(fitting, MOST_PLACES - np.count_nonzero(district == at))]] = at
    return district
