"""Making several plans, to keep the cheapest."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable

from ..progress import Progress
from .model import Plan

Planner = Callable[[Progress], Plan]


def cheapest_plan(progress: Progress, *planners: tuple[float, Planner]) -> Plan:
    """Run each planner for its share of the progress. A tie goes to the earlier.

    Only what was said while the cheapest plan was made reaches the user.
    """
    entries: list[tuple[Plan, list[Callable[[], None]]]] = []
    done = 0.0
    for share, planner in planners:
        entries.append(_held_back(planner, progress.part(done, done + share)))
        entries = [min(entries, key=lambda entry: entry[0].total_cost_yr)]
        done += share
    plan, messages = entries[0]
    for say in messages:
        say()
    return plan


def _held_back(planner: Planner, progress: Progress) -> tuple[Plan, list[Callable[[], None]]]:
    messages: list[Callable[[], None]] = []
    quiet = replace(
        progress,
        info=lambda text: messages.append(partial(progress.info, text)),
        warn=lambda text: messages.append(partial(progress.warn, text)),
    )
    return planner(quiet), messages
