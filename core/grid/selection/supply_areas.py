"""The places that one source serves best within its capacity: a knapsack problem on a tree.

Prizes and costs are in metres of the cheapest line on plain ground.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from .shortening import disjoint_pairs

_CAPACITY_STEPS = 300
_STEPS_OVER = 3
"""Loads are rounded to steps, so a choice that seems this far over the capacity may fit."""
_OFFERED_CAPACITIES = 2.5
_LEAST_OFFERED = 16
_FIRST_M = 1e10
"""Taken off a node's distance, so that it joins a tree before the others."""

FlowCosts = Callable[[IntArray, IntArray, FloatArray], tuple[float, float]]
"""From lines' two ends and their flows: what conductors and losses add, and the kW lost."""


@dataclass(frozen=True)
class SupplyProblem:
    """Places, then forks, then sources, and the cheapest way between any two of them."""

    priced_m: FloatArray
    prize_m: FloatArray
    """What each place saves."""
    peak_kw: FloatArray
    capacity_kw: FloatArray
    """Of each source."""
    opening_m: FloatArray
    """What each source costs if it is used."""
    flow_costs: FlowCosts | None = None


@dataclass(frozen=True)
class SupplyArea:
    """The places that one source serves, and its tree."""

    served: BoolArray
    nodes: IntArray
    """The source first, and each other node after its parent."""
    parent: IntArray
    """By position in `nodes`."""
    profit_m: float
    sent_kw: float


class AreaSearch:
    """Finds supply areas for one source, and remembers all that keep its capacity."""

    def __init__(self, problem: SupplyProblem, source: int, random: np.random.RandomState) -> None:
        self.problem, self.random = problem, random
        places, first_source = len(problem.prize_m), len(problem.priced_m) - len(problem.opening_m)
        self.root, self.forks = first_source + source, np.arange(places, first_source)
        self.capacity_kw, self.opening_m = problem.capacity_kw[source], problem.opening_m[source]
        self.fork_m = np.ascontiguousarray(problem.priced_m[:, self.forks])
        self.can_serve = np.isfinite(problem.priced_m[self.root, :places])
        self.can_serve &= problem.peak_kw <= self.capacity_kw
        self.load_kw = np.append(problem.peak_kw, np.zeros(len(problem.priced_m) - places))
        nobody = np.zeros(places, dtype=bool)
        self.closed = SupplyArea(nobody, np.array([self.root]), np.zeros(1, dtype=int), 0.0, 0.0)
        self.areas, self._known = [self.closed], {nobody.tobytes(): self.closed}
        self._served, self._profit_m = np.zeros((64, places)), np.zeros(64)

    @property
    def found(self) -> tuple[FloatArray, FloatArray]:
        """For each of the `areas`, a row with a one for each place served; and its profit."""
        return self._served[: len(self.areas)], self._profit_m[: len(self.areas)]

    def best_at(self, price_m: FloatArray) -> SupplyArea:
        """The most profitable area found so far, if each place has this price."""
        served, profit_m = self.found
        return self.areas[(profit_m - served @ price_m).argmax()]

    def best_without(self, taken: BoolArray) -> SupplyArea:
        """The most profitable area found so far that serves none of the `taken` places."""
        served, profit_m = self.found
        return self.areas[np.where(served @ taken > 0, -1.0, profit_m).argmax()]

    def vary(self, area: SupplyArea, prize_m: FloatArray) -> SupplyArea:
        """The best part at these prizes of a random tree that starts much like the `area`'s."""
        nodes, parent = self._random_tree(area, prize_m)
        prize_m = np.append(prize_m, np.zeros(len(self.load_kw) - len(prize_m)))
        cost_m = self.problem.priced_m[nodes[parent], nodes]
        knapsack = _Knapsack(parent, cost_m, prize_m[nodes], self.load_kw[nodes], self.capacity_kw)
        load_kw = self.problem.peak_kw[area.served].sum()
        most_kw = self.capacity_kw * (load_kw / area.sent_kw if area.sent_kw else 1.0)
        for _ in range(3):
            served = np.zeros(len(area.served), dtype=bool)
            served[nodes[knapsack.chosen(most_kw)]] = True
            found = self._area(served)
            if found.sent_kw <= self.capacity_kw:
                return found
            most_kw = self.problem.peak_kw[served].sum() * self.capacity_kw / found.sent_kw
        return self.closed

    def refined(self, area: SupplyArea, taken: BoolArray) -> SupplyArea:
        """The area after adding or dropping one place at a time, where its new tree gains by it."""
        problem, places = self.problem, np.arange(len(taken))
        gap_m = problem.priced_m[area.nodes[:, None], places]
        gap_m = np.where(area.nodes[:, None] == places, np.inf, gap_m).min(axis=0)
        # A place that lies by a line costs far less than its gap to the nearest node.
        is_doubtful = np.where(
            area.served, problem.prize_m < 1.5 * gap_m, problem.prize_m > gap_m / 5
        )
        for place in np.flatnonzero(is_doubtful & self.can_serve & ~taken).tolist():
            served = area.served ^ (places == place)
            if problem.peak_kw[served].sum() <= self.capacity_kw:
                found = self._area(served)
                if found.profit_m > area.profit_m and found.sent_kw <= self.capacity_kw:
                    area = found
        return area

    def _random_tree(self, area: SupplyArea, prize_m: FloatArray) -> tuple[IntArray, IntArray]:
        """Most of the area's nodes and a few others first; then the rest, large ones sooner."""
        random, priced_m = self.random, self.problem.priced_m
        is_wanted = (prize_m > 0) & self.can_serve
        is_left = np.append(~is_wanted, np.zeros(len(priced_m) - len(prize_m), dtype=bool))
        held = area.nodes[1:][~is_left[area.nodes[1:]]]
        others = np.flatnonzero(is_wanted & ~area.served)
        gap_m = priced_m[area.nodes[:, None], others].min(axis=0)
        keeps, joins, weight, pull = random.random_sample(4)
        rank = gap_m / prize_m[others] ** weight * random.lognormal(0, 0.4, len(others))
        others = others[np.argsort(rank, kind="stable")]
        offered_kw = self.load_kw[held].sum() + np.cumsum(self.load_kw[others])
        fitting = np.count_nonzero(offered_kw <= _OFFERED_CAPACITIES * self.capacity_kw)
        others = others[: max(fitting, _LEAST_OFFERED)]

        chance = random.random_sample(len(held) + len(others))
        early = np.append(
            chance[: len(held)] > 0.6 * keeps**3,
            chance[len(held) :] < joins**2 * 6 / (4 + np.arange(len(others))),
        )
        lead_m = np.append(np.zeros(len(held)), np.minimum(prize_m[others], _FIRST_M / 2) * pull**4)
        nodes = np.concatenate([[self.root], held, others])
        return _spanning_tree(priced_m, nodes, np.append(0, np.where(early, _FIRST_M, lead_m)))

    def _area(self, served: BoolArray) -> SupplyArea:
        if served.tobytes() in self._known:
            return self._known[served.tobytes()]
        problem = self.problem
        nodes, parent = self._steiner_tree(np.append(self.root, np.flatnonzero(served)))
        cost_m = self.opening_m + problem.priced_m[nodes[parent], nodes].sum()
        cost_m -= self._junctions_gain_m(nodes, parent)
        sent_kw = problem.peak_kw[served].sum()
        if problem.flow_costs is not None:
            flow_kw, above = self.load_kw[nodes].tolist(), parent.tolist()
            for at in range(len(nodes) - 1, 0, -1):
                flow_kw[above[at]] += flow_kw[at]
            extra_m, lost_kw = problem.flow_costs(nodes[parent], nodes, np.array(flow_kw))
            cost_m, sent_kw = cost_m + extra_m, sent_kw + lost_kw
        area = SupplyArea(served, nodes, parent, problem.prize_m[served].sum() - cost_m, sent_kw)
        self._known[served.tobytes()] = area
        if sent_kw <= self.capacity_kw:
            if len(self.areas) == len(self._profit_m):
                self._served = np.tile(self._served, (2, 1))
                self._profit_m = np.tile(self._profit_m, 2)
            self._served[len(self.areas)], self._profit_m[len(self.areas)] = served, area.profit_m
            self.areas.append(area)
        return area

    def _steiner_tree(self, nodes: IntArray) -> tuple[IntArray, IntArray]:
        """The spanning tree, with the forks that shorten two lines that meet."""
        priced_m = self.problem.priced_m
        nodes, parent = _spanning_tree(priced_m, nodes, np.zeros(len(nodes)))
        if len(nodes) < 3 or not len(self.forks):
            return nodes, parent
        pairs, (one, middle, other) = _corners(nodes, parent)
        star_m = self.fork_m[one] + self.fork_m[middle] + self.fork_m[other]
        gain_m = priced_m[one, middle] + priced_m[middle, other] - star_m.min(axis=1)
        chosen = disjoint_pairs(pairs, gain_m, len(nodes))
        if not len(chosen):
            return nodes, parent
        nodes = np.append(nodes, self.forks[np.unique(star_m[chosen].argmin(axis=1))])
        return _spanning_tree(priced_m, nodes, np.zeros(len(nodes)))

    def _junctions_gain_m(self, nodes: IntArray, parent: IntArray) -> float:
        """What Steiner points will save where lines meet at under 120 degrees, as on a plane."""
        if len(nodes) < 3:
            return 0.0
        pairs, (one, middle, other) = _corners(nodes, parent)
        priced_m = self.problem.priced_m
        a, b, c = priced_m[one, middle], priced_m[middle, other], priced_m[one, other]
        c = np.minimum(c, a + b)
        four_areas = np.sqrt(np.maximum(4 * a * a * b * b - (a * a + b * b - c * c) ** 2, 0))
        star_m = np.sqrt((a * a + b * b + c * c + np.sqrt(3) * four_areas) / 2)
        is_sharp = (c * c < a * a + b * b + a * b) & (star_m >= np.maximum(a, b))
        # Two lines from the free grid need not start at one point.
        if np.isinf(self.capacity_kw) and not self.opening_m:
            is_sharp &= middle != self.root
        gain_m = (a + b - star_m) * is_sharp
        return float(gain_m[disjoint_pairs(pairs, gain_m, len(nodes))].sum())


def _corners(nodes: IntArray, parent: IntArray) -> tuple[IntArray, list[IntArray]]:
    """Each line paired with the one above it and with a sibling, and the pairs' three nodes.

    A line is known by the position of its lower node.
    """
    below = 1 + np.argsort(parent[1:], kind="stable")
    is_twin, lower = parent[below[1:]] == parent[below[:-1]], np.flatnonzero(parent)
    one, twin = np.concatenate([lower, below[1:][is_twin]]), below[:-1][is_twin]
    far = np.concatenate([parent[parent[lower]], twin])
    pairs = np.column_stack([one, np.concatenate([parent[lower], twin])])
    return pairs, [nodes[one], nodes[parent[one]], nodes[far]]


def _spanning_tree(
    priced_m: FloatArray, nodes: IntArray, lead_m: FloatArray
) -> tuple[IntArray, IntArray]:
    """Prim's tree from the first node, in which each node seems nearer by its `lead_m`.

    Returns the nodes in the order in which they join, and the position of each one's parent.
    """
    between_m = priced_m[nodes[:, None], nodes]
    gap_m, handicap_m, order = between_m[0].copy(), -lead_m, [0]
    for _ in range(len(nodes) - 1):
        handicap_m[order[-1]] = np.inf
        order.append(int((gap_m + handicap_m).argmin()))
        np.minimum(gap_m, between_m[order[-1]], out=gap_m)
    position = np.arange(len(nodes))
    earlier_m = np.where(position < position[:, None], between_m[order][:, order], np.inf)
    return nodes[order], earlier_m.argmin(axis=1)


class _Knapsack:
    """The most profitable rooted subtree for each load. A line may pass a place unserved.

    In depth-first order, leaving out a node skips its branch. So one row a node, of the best
    profit from there on for each load, is enough. Johnson and Niemi (1983), doi:10.1287/moor.8.1.1.
    """

    def __init__(
        self,
        parent: IntArray,
        cost_m: FloatArray,
        prize_m: FloatArray,
        load_kw: FloatArray,
        capacity_kw: float,
    ) -> None:
        count, above = len(parent), parent.tolist()
        size, position, free = [1] * count, [0] * count, [1] * count
        for node in range(count - 1, 0, -1):
            size[above[node]] += size[node]
        for node in range(1, count):
            position[node] = free[above[node]]
            free[above[node]] += size[node]
            free[node] = position[node] + 1
        self.order = order = np.argsort(position)
        self.after = (np.arange(count) + np.array(size)[order]).tolist()
        self.step_kw = min(capacity_kw, load_kw.sum()) / _CAPACITY_STEPS or 1.0
        self.steps = np.round(load_kw[order] / self.step_kw).astype(int).tolist()
        self.load_kw, self.prize_m = load_kw[order].tolist(), prize_m[order].tolist()
        self.width = width = _CAPACITY_STEPS + _STEPS_OVER + 1
        if load_kw.sum() <= capacity_kw:
            self.steps = (load_kw[order] / self.step_kw).astype(int).tolist()
        self.best = best = np.zeros((count + 1, width))
        costs_m = cost_m[order].tolist()
        for at in range(count - 1, 0, -1):
            row, onward, steps = best[at], best[at + 1], self.steps[at]
            np.subtract(onward, costs_m[at], out=row)
            if self.prize_m[at] > 0:
                np.maximum(row[steps:], row[: width - steps] + self.prize_m[at], out=row[steps:])
            np.maximum(row, best[self.after[at]], out=row)

    def chosen(self, most_kw: float) -> IntArray:
        """The nodes served in the best subtree whose true load is at most this."""
        best = self.best.item
        for limit in range(int(min(most_kw / self.step_kw + _STEPS_OVER, self.width - 1)), -1, -1):
            at, room, load_kw, served = 1, limit, 0.0, []
            while at < len(self.order):
                if best(at, room) == best(self.after[at], room):
                    at = self.after[at]
                    continue
                left = room - self.steps[at]
                if left >= 0 and best(at + 1, left) + max(self.prize_m[at], 0) > best(at + 1, room):
                    room, load_kw = left, load_kw + self.load_kw[at]
                    served.append(at)
                at += 1
            if load_kw <= most_kw:
                return self.order[served]
        return self.order[:0]
