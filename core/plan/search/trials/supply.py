"""The networks that are built, and what replacing some of them would save.

LV networks and supply are priced exactly. MV lines are the shortest tree over the sites, with its
sharp corners cut, and only the sites near a change are looked at.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations, product
from typing import Optional

import numpy as np

from ....arrays import NONE, BoolArray
from ....supply.option import Mode
from ..cost_model import ClusterCostModel
from .designs import Candidate

Modes = dict[Candidate, Mode]
"""The networks that are built, and how each is supplied."""
_Ties = dict[tuple[Optional[Candidate], Optional[Candidate]], float]
"""The length of the way between two sites, or between a site and the grid."""

_NEIGHBOURS = 5
_MOST_ENUMERATED = 3
"""All choices of modes are tried for up to so many new networks."""


@dataclass(frozen=True)
class MvPrices:
    """What decides the cost of MV lines."""

    metre_yr: float
    """On the study's usual ground."""
    is_cut_off: BoolArray
    """The consumers whom no line from the grid can reach."""


class Supply:
    """The state of a plan under trial."""

    def __init__(self, modes: Modes, cost_model: ClusterCostModel, prices: MvPrices) -> None:
        self.modes, self._prices = modes, prices
        self._terminal_yr = cost_model.terminal_yr
        self._may_link = cost_model.offer.scenario.grid.link_minigrids
        self._pricer = cost_model.offer.minigrid_pricer()
        self._index()

    def replace(self, old: list[Candidate], new: Modes) -> None:
        for one in old:
            del self.modes[one]
        self.modes.update(new)
        self._index()

    def gain_yr(self, old: list[Candidate], new: list[Candidate]) -> tuple[float, Modes]:
        """What the `new` networks save on the `old` a year, and those of them worth building."""
        choices = [self._choices(one) for one in new]
        places = [one.site for one in (*old, *new)]
        fed, plants = (self._near(mode, places, old) for mode in (Mode.GRID, Mode.MINIGRID))
        fed += [one for top in old for one in self._children.get(top, ()) if one not in old]
        fed = list(dict.fromkeys(fed))
        ties = self._ties([*fed, *old], fed)

        def saving_yr(built: Modes) -> float:
            on_grid = [one for one in built if built[one] is Mode.GRID]
            off_grid = [one for one in built if built[one] is Mode.MINIGRID]
            return (
                sum(one.grid_saving_yr for one in on_grid)
                - self._prices.metre_yr * _lines_m(fed + on_grid, ties)
                + sum(one.minigrid_saving_yr for one in off_grid)
                + self._pooling_yr(plants + off_grid)
            )

        def built(picks: tuple[Mode, ...]) -> Modes:
            return {one: mode for one, mode in zip(new, picks) if mode is not Mode.STANDALONE}

        def score(picks: tuple[Mode, ...]) -> float:
            return saving_yr(built(picks))

        if len(new) <= _MOST_ENUMERATED:
            best = max(product(*choices), key=score)
        else:
            best = max((tuple(one[end] for one in choices) for end in (0, -1)), key=score)
            for at, own in enumerate(choices):
                best = max(((*best[:at], mode, *best[at + 1 :]) for mode in own), key=score)
        return score(best) - saving_yr({one: self.modes[one] for one in old}), built(best)

    def _choices(self, one: Candidate) -> list[Mode]:
        """Its best supply off the grid, and then the grid if that could be better."""
        choices = [Mode.MINIGRID if one.minigrid_saving_yr > 0 else Mode.STANDALONE]
        is_cheaper = one.grid_saving_yr > max(one.minigrid_saving_yr, 0)
        if is_cheaper and self._prices.is_cut_off[one.members].mean() < 0.5:
            choices.append(Mode.GRID)
        return choices

    def _index(self) -> None:
        """List the networks by mode, and span those on the grid."""
        self._of_mode = {
            mode: [one for one, its in self.modes.items() if its is mode]
            for mode in (Mode.GRID, Mode.MINIGRID)
        }
        self._sites = {
            mode: np.array([one.site for one in found]) for mode, found in self._of_mode.items()
        }
        fed, site = self._of_mode[Mode.GRID], self._sites[Mode.GRID]
        self._parent: dict[Candidate, Candidate] = {}
        self._children: dict[Candidate, list[Candidate]] = {}
        way_m, source = np.array([one.to_grid_m for one in fed]), np.full(len(fed), NONE)
        is_open = np.ones(len(fed), dtype=bool)
        for _ in fed:
            at = int(np.where(is_open, way_m, np.inf).argmin())
            is_open[at] = False
            if source[at] != NONE:
                self._parent[fed[at]] = fed[source[at]]
                self._children.setdefault(fed[source[at]], []).append(fed[at])
            apart_m = np.abs(site - site[at])
            source[is_open & (apart_m < way_m)] = at
            way_m = np.minimum(way_m, apart_m)

    def _near(self, mode: Mode, places: list[complex], old: list[Candidate]) -> list[Candidate]:
        """The networks of a mode that stay, and are among the nearest to any of the `places`."""
        found = self._of_mode[mode]
        if len(found) > _NEIGHBOURS + len(old):
            apart_m = np.abs(self._sites[mode] - np.array(places)[:, None]).round(3)
            nearest = np.argsort(apart_m, axis=1, kind="stable")[:, : _NEIGHBOURS + 1]
            found = [found[at] for at in np.unique(nearest).tolist()]
        return [one for one in found if one not in old]

    def _ties(self, seen: list[Candidate], fed: list[Candidate]) -> _Ties:
        """The ways over sites out of sight, by which the `fed` hang on those `seen` or the grid."""
        ties: _Ties = {}
        for one in fed:
            first = above = self._parent.get(one)
            if first is not None and first not in seen:
                while above is not None and above not in seen:
                    above = self._parent.get(above)
                ties[one, above] = ties[above, one] = abs(one.site - first.site)
        return ties

    def _pooling_yr(self, plants: list[Candidate]) -> float:
        """What linking these mini-grids saves, trying the shortest links first."""
        if len(plants) < 2 or not self._may_link:
            return 0.0
        pool, saved_yr = list(range(len(plants))), 0.0
        load = [one.load for one in plants]
        cost_yr = [self._pricer(*row, row[1]) - self._terminal_yr for row in load]
        links = combinations(enumerate(one.site for one in plants), 2)
        for length_m, one, other in sorted((abs(a - b), i, j) for (i, a), (j, b) in links):
            one, other = pool[one], pool[other]
            if one == other:
                continue
            kwh_yr, kw, consumers, by_day = (a + b for a, b in zip(load[one], load[other]))
            joint_yr = self._pricer(kwh_yr, kw, consumers, by_day, kw)
            gain_yr = cost_yr[one] + cost_yr[other] - joint_yr - length_m * self._prices.metre_yr
            if gain_yr > 0:
                pool = [one if at == other else at for at in pool]
                load[one], cost_yr[one] = (kwh_yr, kw, consumers, by_day), joint_yr
                saved_yr += gain_yr
        return saved_yr


def _lines_m(fed: list[Candidate], ties: _Ties) -> float:
    """The length of the lines that join these sites to the grid."""
    way: dict[Candidate, tuple[float, Candidate | None]] = {
        one: (min(one.to_grid_m, ties.get((one, None), math.inf)), None) for one in fed
    }
    total_m, edges = 0.0, []
    while way:
        one = min(way, key=lambda other: way[other][0])
        length_m, source = way.pop(one)
        total_m += length_m
        if source is None and length_m == one.to_grid_m:
            edges.append((one.site, one.tap))
        elif source is not None and (one, source) not in ties:
            edges.append((one.site, source.site))
        for other, (known_m, _) in way.items():
            apart_m = min(abs(one.site - other.site), ties.get((one, other), math.inf))
            if apart_m < known_m:
                way[other] = (apart_m, one)
    return total_m - _cut_corners_m(edges)


def _cut_corners_m(edges: list[tuple[complex, complex]]) -> float:
    """What Fermat points save where two edges meet at under 120°. No edge is used twice."""
    meeting: dict[complex, list[tuple[int, complex]]] = {}
    for at, (start, end) in enumerate(edges):
        meeting.setdefault(start, []).append((at, end - start))
        meeting.setdefault(end, []).append((at, start - end))
    savings = []
    for arms in meeting.values():
        for (one, a), (other, b) in combinations(arms, 2):
            turn, (short, middle, long) = a.conjugate() * b, sorted(map(abs, (a, b, a - b)))
            if long**2 < short**2 + middle**2 + short * middle:
                squares = short**2 + middle**2 + long**2
                fermat_m = math.sqrt(squares / 2 + math.sqrt(3) * abs(turn.imag))
                savings.append((abs(a) + abs(b) - fermat_m, one, other))
    saved_m, used = 0.0, set[int]()
    for saving_m, one, other in sorted(savings, reverse=True):
        if used.isdisjoint((one, other)):
            used.update((one, other))
            saved_m += saving_m
    return saved_m
