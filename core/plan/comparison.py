"""Making several plans, to keep the cheapest."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable

from ..progress import Progress
from .model import Plan

Planner = Callable[[Progress], Plan]


class Comparison:
    """Plans made one after another. Only the messages of the cheapest reach the user."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._done = progress, 0.0
        self._messages: list[Callable[[], None]] = []
        self._best: list[tuple[Plan, list[Callable[[], None]]]] = []

    def start(self, share: float = 1.0) -> Progress:
        """The progress of the next plan, which takes this share of the whole, or what is left."""
        start, self._done = self._done, min(self._done + share, 1.0)
        progress = self._progress.part(start, self._done)
        messages = self._messages = []
        return replace(
            progress,
            info=lambda text: messages.append(partial(progress.info, text)),
            warn=lambda text: messages.append(partial(progress.warn, text)),
        )

    def add(self, plan: Plan) -> None:
        """The plan that was last started. A tie goes to the earlier."""
        entries = [*self._best, (plan, self._messages)]
        self._best = [min(entries, key=lambda entry: entry[0].total_cost_yr)]

    @property
    def best(self) -> Plan:
        """The cheapest so far."""
        return self._best[0][0]

    def cheapest(self) -> Plan:
        ((plan, messages),) = self._best
        for say in messages:
            say()
        return plan


def cheapest_plan(progress: Progress, *planners: tuple[float, Planner]) -> Plan:
    """The `Comparison` of planners, each with its share of the progress."""
    plans = Comparison(progress)
    for share, planner in planners:
        plans.add(planner(plans.start(share)))
    return plans.cheapest()
