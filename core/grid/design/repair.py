"""Repairing lines that break a limit: larger conductors, further feeders, or fewer places."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, ratio
from ...progress import SILENT, Progress
from ..allocation import allocate_by_peak
from ..lines import Extensions
from ..pruning import GridSavings, better_parts, paying_part
from ..routing.router import Router
from .designer import MvDesigner
from .overloads import full_substations, relieve_overloads

_MOST_FEEDER_ROUNDS = 12
_ROUNDS_OF_SMALLER_LINES = 2
_PRICES_TRIED = 16


@dataclass(frozen=True)
class Repairer:
    """Brings lines within the limits, and keeps the part that pays at their designed cost."""

    designer: MvDesigner
    stakes: GridSavings
    progress: Progress = SILENT

    def better(self, old: Extensions, new: Extensions) -> Extensions:
        """Of two sets of lines within the limits, the more profitable in each district."""
        return better_parts(self.designer.priced(old), self.designer.priced(new), self.stakes)

    def repair(self, router: Router, lines: Extensions) -> Extensions:
        """The best of several repairs, from the largest conductors down to the smallest alone.

        A few far places can force a long trunk into a larger size, so it may be cheaper to give
        them a feeder of their own, or no grid at all.
        """
        lines = self.designer.substations.gather(lines)
        mended = self.mend(lines)
        is_strained = self._strained(lines, mended)
        if not is_strained.any():
            return mended
        sound = mended.serving(mended.served & ~is_strained)
        return sound.beside(self._repaired(router, lines.serving(is_strained)))

    def _strained(self, lines: Extensions, mended: Extensions) -> BoolArray:
        """The places of the trees that lose some in mending, or that the smallest conductor fails.

        Further feeders may start at any substation, so all that have a limit are taken together.
        """
        kept = mended.served
        if self.designer.catalogue is not None:
            saving = self.stakes.saving
            kept &= relieve_overloads(mended, saving, self.designer, 1, self.progress).served
        if np.any(lines.served & ~kept):
            at_limit = self.designer.substations.at_roots(lines)[lines.network.tree.root] != NONE
            kept &= ~np.append(at_limit, False)[lines.node]
        return lines.in_trees_with(~kept)

    def _repaired(self, router: Router, lines: Extensions) -> Extensions:
        catalogue = self.designer.catalogue
        if catalogue is None:
            return self._with_feeders(router, lines, 0, _MOST_FEEDER_ROUNDS)
        best = self._with_feeders(router, lines, len(catalogue), _MOST_FEEDER_ROUNDS)
        single = int(np.flatnonzero(catalogue.circuits == 1)[-1]) + 1
        for available in sorted({1, (single + 1) // 2, single} - {len(catalogue)}, reverse=True):
            fitting = relieve_overloads(
                lines, self.stakes.saving, self.designer, available, self.progress
            )
            if np.any(best.served & ~fitting.served) and self._has_upgrades(best, available):
                trial = self._with_feeders(router, lines, available, _ROUNDS_OF_SMALLER_LINES)
                best = self.better(best, trial)
        return best

    def mend(self, lines: Extensions) -> Extensions:
        """The lines repaired on the same routes, with no further feeder."""
        available = len(self.designer.catalogue or ())
        return self._fitted(lines, available, np.zeros(len(lines.node), dtype=bool))

    def _has_upgrades(self, lines: Extensions, available: int) -> bool:
        electrics, catalogue = self.designer.works(lines).electrics, self.designer.catalogue
        if electrics is None or catalogue is None:
            return False
        return bool(np.any(electrics.price > catalogue.price[available - 1]))

    def _with_feeders(
        self, router: Router, lines: Extensions, available: int, rounds: int
    ) -> Extensions:
        """Drop the places that do not fit, and route them anew, past full or dear substations."""
        substations = self.designer.substations
        wanted = lines.served
        best = self._fitted(lines, available, np.zeros(len(wanted), dtype=bool))
        closed = np.zeros(len(substations), dtype=bool)
        open_router: Router | None = router
        before = None
        for _ in range(rounds):
            if not np.any(wanted & ~best.served):
                break
            too_dear = substations.used_by(lines) & ~substations.used_by(best)
            full = (full_substations(lines, self.designer) | too_dear) & ~closed
            if full.any():
                closed = closed | full
                open_router = substations.closing(closed, router)
            elif before is not None and np.array_equal(before, best.served):
                break
            if open_router is None:
                break
            before = best.served
            lines = best.beside(open_router.route(wanted & ~before, self.progress))
            best = self.better(best, self._fitted(lines, available, before))
        return best

    def _fitted(self, lines: Extensions, available: int, settled: BoolArray) -> Extensions:
        """Drop places to keep the limits, the `settled` last; prune until every branch pays."""
        lines = paying_part(self.stakes.priced(lines), self.stakes.saving)
        best = self._pruned(lines, available, settled, self._benefit(lines))
        if full_substations(lines, self.designer).any():
            best = self.better(best, self._pruned(lines, available, settled, self._bids(lines)))
        return best

    def _pruned(
        self, lines: Extensions, available: int, settled: BoolArray, benefit: FloatArray
    ) -> Extensions:
        saving = self.stakes.saving
        benefit = benefit + settled * 1e6 * np.abs(benefit).max(initial=0)
        while True:
            fitting = relieve_overloads(lines, benefit, self.designer, available, self.progress)
            lines = paying_part(self.designer.priced(fitting), saving)
            if np.array_equal(lines.served, fitting.served):
                return lines

    def _benefit(self, lines: Extensions) -> FloatArray:
        share = allocate_by_peak(lines, self.stakes.peak_kw, self.stakes.line_cost(lines))
        return np.asarray(self.stakes.saving - np.nan_to_num(share))

    def _bids(self, lines: Extensions) -> FloatArray:
        """The most that each place could pay for its power, as a price a kW rises for all.

        Unlike shares of the lines, this sees that a branch falls as a whole.
        """
        saving, peak_kw = self.stakes.saving, self.stakes.peak_kw
        per_kw = ratio(saving, peak_kw, 0.0)
        prices = np.median(per_kw[lines.served]) * np.arange(1, _PRICES_TRIED + 1) / _PRICES_TRIED
        bids = np.zeros(len(saving))
        for price in prices:
            lines = paying_part((lines, self.stakes.line_cost(lines)), saving - price * peak_kw)
            bids[lines.served] = price
        return np.asarray(np.where(lines.served, saving, bids * peak_kw + 1e-3 * saving))
