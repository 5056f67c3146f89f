"""Least-cost selection: the best subtree, then Steiner points, rerouting and local search."""

from __future__ import annotations

import numpy as np

from ..progress import SILENT, Progress
from .candidates import candidate_lines
from .extension import Extensions
from .router import Router
from .selection import Stakes, best_subtree, better_parts, iterate_published, reroute_best_subtree
from .steiner import Polisher

# In each round, the villages that could pay this share of a line of their own are tried together.
_SHARES_TRIED = (0.3, 0.0, 0.6, 0.1, 0.8)
_MOST_LAST_ROUNDS = 20


def search_lines(
    router: Router, everyone: Extensions, stakes: Stakes, progress: Progress = SILENT
) -> Extensions:
    """Choose and route the villages, starting from the routing of `everyone`.

    Never dearer than the published iteration or than the best subtree routed again, and no
    village left out would gain by a line of its own to the result.
    """
    search = _Search(router, stakes, progress.part(0, 0))
    search.best = reroute_best_subtree(router, everyone, stakes, progress.part(0, 0.05))
    search.offer(search.best)
    search.offer(iterate_published(router, everyone, stakes, progress.part(0.05, 0.2))[0])
    search.offer(everyone)
    for done, share in enumerate(_SHARES_TRIED):
        progress.step(0.3 + 0.6 * done / len(_SHARES_TRIED))
        search.add_villages(share)
        search.rejoin()
    search.offer(search.best)
    for _ in range(_MOST_LAST_ROUNDS):
        if not search.add_villages(1.0):
            break
    return search.best


class _Search:
    """Keeps the best lines found so far, district by district."""

    def __init__(self, router: Router, stakes: Stakes, progress: Progress) -> None:
        self.router, self.stakes, self.progress = router, stakes, progress
        self.polisher = Polisher(router, stakes)
        self.best = Extensions.nothing(len(router.xy))

    def offer(self, trial: Extensions) -> bool:
        """Polish the `trial` and keep its better districts. Returns whether there were any."""
        stakes = self.stakes
        polished = stakes.priced(self.polisher.polish(trial, 2, self.progress))
        plain = stakes.priced(best_subtree(trial, stakes))
        old = stakes.priced(self.best)
        self.best = better_parts(old, stakes.priced(better_parts(plain, polished, stakes)), stakes)
        return self.best is not old[0]

    def add_villages(self, share: float) -> bool:
        spur_cost = self.stakes.spur_cost(self.router, self.best) if share else 0.0
        tried = ~self.best.served & (self.stakes.saving > share * spur_cost)
        return bool(tried.any()) and self.offer(self.router.extend(self.best, tried, self.progress))

    def rejoin(self) -> None:
        """Swap lines for cheaper ones between the same villages and forks."""
        best, substations = self.best, self.stakes.substations
        if np.any(best.network.has_line):
            used = substations.used_by(best)
            lines = candidate_lines(self.router, best.served, [best], substations, used)
            self.offer(lines.build(lines.spanning_lines(), best.served))
