"""Least-cost extensions within the limits, with the choice of substations."""

from __future__ import annotations

from dataclasses import replace

from ...progress import SILENT, Progress
from ..design.designer import MvDesigner
from ..design.repair import Repairer
from ..lines import Extensions
from ..pruning import GridSavings, reroute_best_subtree
from ..routing.router import Router
from .branch_exchange import designed_lines
from .candidates import candidate_lines
from .local_search import search_lines
from .milp import solve_milp
from .reassignment import SMALL_STUDY, reassign, with_joiners

_TRIED_ALONE = 4


def least_cost_lines(
    router: Router,
    everyone: Extensions,
    stakes: GridSavings,
    designer: MvDesigner,
    progress: Progress = SILENT,
) -> Extensions:
    """The most profitable lines found: chosen at the cheapest conductor's price, then repaired."""
    repairer = Repairer(designer, stakes, progress.part(0.6, 0.6))
    if not designer.scenario.grid.local_search:
        subtree = reroute_best_subtree(router, everyone, stakes, progress.part(0, 0.6))
        return repairer.repair(router, subtree)
    ideal = search_lines(router, everyone, stakes, progress.part(0, 0.6))
    is_small = len(router.xy) <= SMALL_STUDY
    judge = replace(repairer, designer=replace(designer, thorough=True)) if is_small else repairer
    best = designed_lines(router, ideal, repairer)
    best = reassign(router, best, ideal, everyone, repairer, judge, progress.part(0.6, 0.9))
    judge = replace(judge, progress=progress.part(0.9, 0.9))
    return with_joiners(router, best, everyone.served, judge, _TRIED_ALONE * is_small)


def optimal_lines(
    router: Router,
    everyone: Extensions,
    stakes: GridSavings,
    designer: MvDesigner,
    progress: Progress = SILENT,
) -> tuple[Extensions, float]:
    """The MILP's lines, never worse than the search's, and an upper bound on the yearly profit.

    The search's own lines are among the candidates, so the bound holds for its plan too.
    """
    found = least_cost_lines(router, everyone, stakes, designer, progress.part(0, 0.1))
    # Straight candidates cannot follow roads or pass barriers, so the routed ones go in as well.
    routes = [found, everyone.tidied()]
    substations = stakes.substations
    candidates = candidate_lines(
        router, everyone.served, routes, substations, substations.capacity_kw > 0
    )
    result = solve_milp(candidates, stakes, designer, progress.part(0.1, 1))
    if not result.is_finished:
        progress.warn(
            "The MILP reached its time limit, so the plan is the best found by then. "
            "A longer limit may find a better one, or prove this one."
        )
    repairer = Repairer(replace(designer, thorough=True), stakes)
    return repairer.better(repairer.mend(found), repairer.mend(result.lines)), result.most_profit
