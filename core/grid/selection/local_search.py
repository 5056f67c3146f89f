"""Least-cost selection: the best subtree, then Steiner points, rerouting and local search."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...progress import SILENT, Progress
from ..lines import Extensions
from ..pruning import (
    GridSavings,
    best_subtree,
    better_parts,
    iterate_published,
    reroute_best_subtree,
)
from ..routing.router import Router
from .candidates import candidate_lines
from .shortening import LineShortener

# Scaled savings give different trees: low ones favour direct lines to towns, high ones chains.
_SCALES = (0.35, 1.0), (0.5, 0.7, 1.4)
_FEW_SCALES = (0.5, 1.0)
# Among more places, the steps that route all again gain under 0.1% for half of the time.
_MOST_FOR_ALL_STEPS = 5000
_LAST_PASSES = 6
_MOST_LAST_ROUNDS = 20
# The published iteration is slow, and only among few villages can it win by luck.
_MOST_FOR_PUBLISHED = 300


def search_lines(
    router: Router, everyone: Extensions, stakes: GridSavings, progress: Progress = SILENT
) -> Extensions:
    """Choose and route the villages, starting from the routing of `everyone`.

    No village left out would gain by a line of its own to the result. Up to 5,000 villages, it is
    never dearer than the best subtree routed again.
    """
    search = _Search(router, stakes, progress)
    if len(router.xy) > _MOST_FOR_ALL_STEPS:
        search.keep(everyone)
        search.try_prize_trees(everyone, _FEW_SCALES)
        search.progress = progress.part(0.7, 0.7)
        search.add_villages(0.4)
    else:
        search.consider(reroute_best_subtree(router, everyone, stakes, progress.part(0, 0.1)))
        if len(router.xy) <= _MOST_FOR_PUBLISHED:
            search.keep(iterate_published(router, everyone, stakes, progress.part(0.1, 0.25))[0])
        search.progress = progress.part(0.25, 0.25)
        search.try_prize_trees(everyone, _SCALES[0])
        search.add_villages(0.3)
        search.progress = progress.part(0.5, 0.5)
        search.try_prize_trees(search.best, _SCALES[1])
        search.progress = progress.part(0.8, 0.8)
        search.consider(router.route(search.best.served, search.progress))
        search.add_villages(0.6)
        search.rejoin()
        search.consider(search.best, _LAST_PASSES)
    for _ in range(_MOST_LAST_ROUNDS):
        if not search.add_villages(1.0):
            break
    return search.best


class _Search:
    """Keeps the best lines found so far, district by district."""

    def __init__(self, router: Router, savings: GridSavings, progress: Progress) -> None:
        self.router, self.savings, self.progress = router, savings, progress.part(0, 0)
        self.shortener = LineShortener(router, savings)
        self.best = Extensions.nothing(len(router.xy))

    def keep(self, trial: Extensions) -> bool:
        """Keep the districts in which the `trial` is better. Returns whether there were any."""
        savings = self.savings
        old = savings.priced(self.best)
        self.best = better_parts(old, savings.priced(best_subtree(trial, savings)), savings)
        return self.best is not old[0]

    def consider(self, trial: Extensions, passes: int = 2) -> bool:
        """Keep what is better in the `trial`, as it is or polished."""
        self.progress.step(0)
        return self.keep(self.shortener.polish(trial, passes, self.progress)) | self.keep(trial)

    def try_prize_trees(self, routes: Extensions, scales: Sequence[float]) -> None:
        """Try prize-collecting trees on the `routes` and the straight lines between neighbours."""
        savings, substations = self.savings, self.savings.substations
        wanted = savings.saving > 0
        if not wanted.any() or not savings.cost_per_m:
            return
        lines = candidate_lines(self.router, wanted, [routes], substations, substations.matters)
        for scale in scales:
            prize_m = scale * wanted * savings.saving / savings.cost_per_m
            forest = lines.paying_lines(prize_m, self.progress)
            self.consider(lines.build(lines.spanning_lines(forest), wanted))

    def add_villages(self, share: float) -> bool:
        """Try together all villages that could pay this `share` of a line of their own."""
        spur_cost = self.savings.spur_cost(self.router, self.best)
        tried = ~self.best.served & (self.savings.saving > share * spur_cost)
        if not tried.any():
            return False
        longer = self.savings.substations.gather(
            self.router.extend(self.best, tried, self.progress)
        )
        return self.consider(longer.serving(longer.in_trees_with(tried)))

    def rejoin(self) -> None:
        """Swap lines for cheaper ones between the same villages and forks."""
        best, substations = self.best, self.savings.substations
        if np.any(best.network.has_line):
            used = substations.used_by(best)
            lines = candidate_lines(self.router, best.served, [best], substations, used)
            self.consider(lines.build(lines.spanning_lines(), best.served))
