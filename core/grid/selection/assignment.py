"""Sharing places among sources of limited capacity, some of which cost something to use.

Three searches take turns, and all draw on the supply areas found so far:

- Lagrangian relaxation lets sources serve the same place, and raises its price until one wants it.
- An exchange lets one source take the places that it serves better, and the others fill up again.
- A beam search picks one known area for each source, with no place in two.
"""

from __future__ import annotations

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray, ratio
from ...progress import SILENT, Progress
from .supply_areas import AreaSearch, SupplyArea, SupplyProblem

Assignment = list[SupplyArea]
"""An area for each source, with no place in two."""

_BEAM = 200
_AREAS_IN_BEAM = 300
_COMBINATIONS = 4
_TRIES_ALONE = 3
_AS_GOOD = 0.015
"""The share of their lines' cost by which assignments may differ and yet change places as built."""
_FIRST_SETBACK = 0.02
"""The share of its profit that an exchange may typically lose, at the start."""


def assign_places(
    problem: SupplyProblem, source: IntArray, rounds: int, progress: Progress = SILENT
) -> list[Assignment]:
    """The best assignment and those nearly as good, from each place's `source` or `NONE`."""
    search = _Search(problem, source)
    for done in range(rounds):
        progress.step(done / rounds)
        left = 1 - done / rounds
        if len(search.sources) == 1:
            search.wander(_FIRST_SETBACK * left)
        else:
            search.relax(left)
            for at in search.draws.permutation(len(search.sources)).tolist():
                search.exchange(at, _FIRST_SETBACK * left)
        if (rounds - 1 - done) % max(rounds // _COMBINATIONS, 4) == 0:
            search.combine()
    best_m = _profit_m(search.best)
    lines_m = problem.prize_m @ _served(search.best).any(axis=0) - best_m
    good = [one for one in search.met.values() if _profit_m(one) >= best_m - _AS_GOOD * lines_m]
    return sorted(good or [search.best], key=_profit_m, reverse=True)


def _profit_m(areas: Assignment) -> float:
    return sum(area.profit_m for area in areas)


def _served(areas: Assignment) -> BoolArray:
    return np.array([area.served for area in areas])


def _taken_from(at: int, areas: Assignment) -> BoolArray:
    """Mask of the places that the other sources serve."""
    return np.asarray(_served(areas).sum(axis=0) > areas[at].served)


class _Search:
    def __init__(self, problem: SupplyProblem, source: IntArray) -> None:
        self.problem, self.draws = problem, np.random.RandomState(0)
        self.sources = [AreaSearch(problem, at, self.draws) for at in range(len(problem.opening_m))]
        self.met: dict[bytes, Assignment] = {}
        self.best = self.current = [one.closed for one in self.sources]
        self._note(
            [
                one.vary(one.closed, problem.prize_m * (source == at))
                for at, one in enumerate(self.sources)
            ]
        )
        # What a kW is worth to a full source: about what the places left out would give for it.
        per_kw = ratio(problem.prize_m, problem.peak_kw, 0.0)
        self.price_m_kw = float(np.median(per_kw[(source == NONE) | (source != NONE).all()]))
        self.price_m = 0.5 * self._worth_elsewhere(NONE, 0.5)

    def _note(self, areas: Assignment) -> None:
        self.met[_served(areas).tobytes()] = areas
        if _profit_m(areas) > _profit_m(self.best):
            self.best = self.current = areas

    def _filled(self, at: int, area: SupplyArea, taken: BoolArray) -> SupplyArea:
        """The source's best area without the `taken` places, after one more try from `area`."""
        self.sources[at].vary(area, self.problem.prize_m * ~taken)
        return self.sources[at].best_without(taken)

    def relax(self, left: float) -> None:
        """One subgradient step, and an assignment made from the areas wanted at its prices."""
        problem, wanted = self.problem, []
        for one in self.sources:
            one.vary(one.best_at(self.price_m), problem.prize_m - self.price_m)
            wanted.append(one.best_at(self.price_m))
        excess = _served(wanted).sum(axis=0) - 1.0
        excess[(excess < 0) & (self.price_m == 0)] = 0
        gap_m = _profit_m(wanted) - self.price_m @ excess - _profit_m(self.best)
        weight = np.sqrt(problem.peak_kw + 0.1 * problem.peak_kw.mean() + 1e-9)
        step_m = (0.2 + left) * abs(gap_m) / (weight @ excess**2 or 1.0)
        self.price_m = np.clip(self.price_m + step_m * weight * excess, 0, problem.prize_m)

        taken, areas = np.zeros(len(excess), dtype=bool), list(wanted)
        for at in self.draws.permutation(len(areas)).tolist():
            is_others = _served(areas).any(axis=0) & ~wanted[at].served
            areas[at] = self._filled(at, wanted[at], taken | is_others)
            taken = taken | areas[at].served
        self._note(areas)

    def _worth_elsewhere(self, at: int, scarcity: float) -> FloatArray:
        """Roughly what each place is worth to the sources in use other than this one."""
        problem, places = self.problem, len(self.problem.prize_m)
        worth_m = np.zeros(places)
        for other, area in enumerate(self.current):
            if other != at and len(area.nodes) > 1:
                gap_m = problem.priced_m[area.nodes, :places]
                gap_m = np.where(area.nodes[:, None] == np.arange(places), np.inf, gap_m)
                spare_kw = problem.capacity_kw[other] - area.sent_kw
                power_m = scarcity * self.price_m_kw * np.maximum(problem.peak_kw - spare_kw, 0)
                worth_m = np.maximum(worth_m, problem.prize_m - gap_m.min(axis=0) - power_m)
        return worth_m

    def exchange(self, at: int, setback: float) -> None:
        """Close a source or let it take places, refill those affected, and keep it if no worse."""
        problem, draws, one = self.problem, self.draws, self.sources[at]
        old, areas = self.current[at], list(self.current)
        kind, scarcity = draws.random_sample(2)
        closes = kind < 0.15 and len(old.nodes) > 1
        if closes:
            areas[at] = one.closed
        else:
            elsewhere_m = self._worth_elsewhere(at, min(1.3 * scarcity, 1.0))
            noise = draws.lognormal(0, 0.3 * kind, len(elsewhere_m))
            areas[at] = one.vary(old, (problem.prize_m - elsewhere_m) * noise)
        if areas[at] is old:
            return
        affected = [
            other
            for other in draws.permutation(len(areas)).tolist()
            if other != at and (areas[other].served & areas[at].served).any()
        ]
        dropped = np.flatnonzero(old.served & ~areas[at].served)
        if len(dropped):
            gap_m = np.array(
                [problem.priced_m[area.nodes, draws.choice(dropped)].min() for area in areas]
            )
            gap_m[at] = np.inf
            heirs = np.argsort(gap_m * draws.lognormal(0, 0.5, len(areas)))[: 1 + closes]
            affected += [heir for heir in heirs.tolist() if heir not in (at, *affected)]
        for other in (*affected, at):
            areas[other] = self._filled(other, areas[other], _taken_from(other, areas))
        self._note(areas)
        allowed_m = setback * draws.exponential() * _profit_m(self.best) / len(areas)
        if _profit_m(areas) > _profit_m(self.current) - allowed_m:
            self.current = areas

    def combine(self) -> None:
        """Pick among the known areas, source by source, keeping the best few at today's prices."""
        taken, profit_m = np.zeros((1, len(self.price_m))), np.zeros(1)
        picks = np.zeros((1, 0), dtype=int)
        for turn, one in enumerate(self.sources, start=1):
            served, own_m = one.found
            rows = np.argsort(served @ self.price_m - own_m, kind="stable")[:_AREAS_IN_BEAM]
            rows = np.union1d(rows, 0)
            price_m = self.price_m * (turn < len(self.sources))
            score_m = (profit_m - taken @ price_m)[:, None] + own_m[rows] - served[rows] @ price_m
            before, row = np.nonzero(taken @ served[rows].T == 0)
            kept = np.argsort(-score_m[before, row], kind="stable")[:_BEAM]
            before, row = before[kept], rows[row[kept]]
            taken, profit_m = taken[before] + served[row], profit_m[before] + own_m[row]
            picks = np.column_stack([picks[before], row])
        self._note([one.areas[row] for one, row in zip(self.sources, picks[0].tolist())])
        areas = list(self.best)
        for at, one in enumerate(self.sources):
            areas[at] = one.refined(areas[at], _taken_from(at, areas))
        self._note(areas)
        self.current = self.best

    def wander(self, setback: float) -> None:
        """With a single source there is nobody to exchange with: vary its area, even at a loss."""
        one, area = self.sources[0], self.current[0]
        for _ in range(_TRIES_ALONE):
            noise = self.draws.lognormal(0.05, 0.25, len(self.price_m))
            found = one.vary(area, self.problem.prize_m * noise)
            self._note([found])
            lines_m = self.problem.prize_m[area.served].sum() - area.profit_m
            if found.profit_m > area.profit_m - setback * self.draws.exponential() * lines_m:
                area = found
        self.current = [area]
