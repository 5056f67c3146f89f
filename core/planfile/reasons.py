"""Each cluster's options and why one was chosen, as text that a click on the map shows."""

from __future__ import annotations

import numpy as np

from ..plan.model import Plan
from ..report.summary import option_title
from ..report.table import Column
from ..supply.option import Mode
from .state import Choices

_TIE = 0.5
"""Costs a year that are closer than this read the same in whole money."""


def reason_columns(plan: Plan, choices: Choices) -> list[Column]:
    titles = [option_title(option.name) for option in plan.options]
    unit = f"{plan.scenario.finance.currency} a year"
    costs_yr = np.array([option.cost.cost_yr for option in plan.options]).T
    reasons, lists = [], []
    for at, (chosen, cost_yr) in enumerate(zip(plan.choice.tolist(), costs_yr.tolist())):
        ranked = sorted((cost, one) for one, cost in enumerate(cost_yr) if cost < np.inf)
        lists.append("\n".join(f"{titles[one]}: {cost:,.0f} {unit}" for cost, one in ranked))
        rival = next((one for _, one in ranked if one != chosen), None)
        reason = f"{titles[chosen]} is {'forced' if choices.force[at] else 'its only option'}."
        if rival is not None:
            gap_yr = cost_yr[rival] - cost_yr[chosen]
            cause = "is the cheapest"
            if choices.force[at]:
                cause = "is forced"
            elif gap_yr < -_TIE:
                cause = _overruled(plan, choices, at, rival)
            amount = f"{abs(gap_yr):,.0f} {unit} {'less' if gap_yr < -_TIE else 'more'}"
            reason = f"{titles[chosen]} {cause}. {titles[rival]} would cost {amount}."
        reasons.append(reason)
    return [
        Column("why", "Why this supply", np.array(reasons, dtype=object)),
        Column("options", "All its options", np.array(lists, dtype=object)),
    ]


def _overruled(plan: Plan, choices: Choices, cluster: int, cheaper: int) -> str:
    """Why a cluster has a supply that is dearer for it than another."""
    if choices.needs_network[cluster] and plan.options[cheaper].mode is Mode.STANDALONE:
        return "keeps the network that an edit gave it"
    if plan.cluster_mode[cluster] == Mode.GRID:
        return "is set by the rule to connect all near it, or by MV lines that were kept"
    return "suits the plan as a whole, whose lines, plants and water are shared"
