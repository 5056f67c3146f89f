"""Choosing which villages join the grid.

A village's `saving` is what the grid saves it before any MV line is paid for. Savings and line
costs may be present values or yearly amounts, as long as both are the same.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import NONE, FloatArray
from ..progress import SILENT, Progress
from .allocation import allocate_by_peak
from .extension import Extensions
from .router import Router

_WORTH_A_ROUND = 1e-9


@dataclass(frozen=True)
class Stakes:
    """What connecting each village is worth, and what lines cost."""

    saving: FloatArray
    peak_kw: FloatArray
    cost_per_m: float

    def line_cost(self, extensions: Extensions) -> FloatArray:
        return extensions.priced_m * self.cost_per_m

    def spur_cost(self, router: Router, extensions: Extensions) -> FloatArray:
        """The cost of a line from each village alone to the grid as extended; NaN if blocked."""
        spur_m = router.spur_m(extensions)
        return np.where(np.isfinite(spur_m), spur_m, np.nan) * self.cost_per_m

    def profit(self, extensions: Extensions) -> float:
        return float(self.saving[extensions.served].sum() - self.line_cost(extensions).sum())


def route_everyone(router: Router, progress: Progress = SILENT) -> Extensions:
    """Connect every village that can be reached, and report those that cannot."""
    everyone = router.route(np.ones(len(router.xy), dtype=bool), progress)
    if not everyone.served.all():
        progress.warn(
            f"Barriers leave no straight MV route to {np.sum(~everyone.served):,} of "
            f"{len(router.xy):,} places; they are served off-grid."
        )
    return everyone


def iterate_published(
    router: Router, everyone: Extensions, stakes: Stakes, progress: Progress = SILENT
) -> tuple[Extensions, FloatArray]:
    """Drop the villages whose share of the lines exceeds their saving, and route again.

    Starts from the routing of `everyone`. Also returns each village's share in the last round
    that it took part in. Ceccato et al. (2025), algorithm 2, lines 21 to 27.
    """
    extensions, last_share = everyone, np.full(len(stakes.saving), np.nan)
    done = 0.0
    while True:
        share = allocate_by_peak(extensions, stakes.peak_kw, stakes.line_cost(extensions))
        last_share = np.where(extensions.served, share, last_share)
        stays = extensions.served & (last_share < stakes.saving)
        if np.array_equal(stays, extensions.served):
            return extensions, last_share
        extensions = router.route(stays, progress.part(done, (1 + done) / 2))
        done = (1 + done) / 2


def best_subtree(extensions: Extensions, stakes: Stakes) -> Extensions:
    """The most profitable part of the given routes, in one pass from the leaves."""
    tree = extensions.network.tree
    gain = extensions.at_nodes(np.maximum(stakes.saving, 0)) - stakes.line_cost(extensions)
    profit, parent = gain.tolist(), tree.parent.tolist()
    for node in tree.leaves_first.tolist():
        if profit[node] > 0 and parent[node] != NONE:
            profit[parent[node]] += profit[node]
    losses_upstream = tree.sum_upstream((np.array(profit) <= 0).astype(float))
    return extensions.serving((extensions.at_villages(losses_upstream) == 0) & (stakes.saving > 0))


def select_least_cost(
    router: Router, everyone: Extensions, stakes: Stakes, progress: Progress = SILENT
) -> Extensions:
    """The best subtree, routed again for as long as that pays.

    Never dearer than the published iteration, and no village left out would gain by a line of
    its own to the result.
    """
    published = iterate_published(router, everyone, stakes, progress.part(0, 0.4))[0]
    best = max((best_subtree(start, stakes) for start in (everyone, published)), key=stakes.profit)
    done = 0.4
    while True:
        part = progress.part(done, (2 * done + 1) / 3)
        done = (2 * done + 1) / 3
        enough = stakes.profit(best) * (1 + _WORTH_A_ROUND)
        trial = best_subtree(router.route(best.served, part), stakes)
        if stakes.profit(trial) <= enough:
            gains = stakes.saving > stakes.spur_cost(router, best)
            trial = best_subtree(router.extend(best, gains, part), stakes)
        if stakes.profit(trial) <= enough:
            return best
        best = trial
