"""Least-cost plans against the optimum. `ELECTRIPLAN_STUDIES` sets how many."""

import os
from collections.abc import Iterator

import numpy as np

from electriplan.core.plan.pipeline import make_plan
from reference.optimum import least_cost_yr
from support.close_calls import tiny_case

from .measure import Figure


def run() -> Iterator[Figure]:
    gaps, modes, mixed = [], np.zeros(3), 0
    for seed in range(int(os.environ.get("ELECTRIPLAN_STUDIES", "200"))):
        plan = make_plan(*tiny_case(seed))
        gaps.append(100 * (plan.total_cost_yr / least_cost_yr(plan.study, plan.offer) - 1))
        modes += np.bincount(plan.consumer_mode, minlength=3)
        mixed += len(set(plan.consumer_cluster.tolist())) > 1
    gap_pct = np.array(gaps)
    yield Figure("Studies", len(gaps))
    yield Figure("With more than one kind or source of supply", mixed)
    for name, share in zip(("the grid", "mini-grids", "stand-alone systems"), modes / modes.sum()):
        yield Figure(f"Consumers on {name}", 100 * share, "%")
    yield Figure("Within 0.01% of the optimum", np.count_nonzero(gap_pct < 0.01))
    yield Figure("Mean gap", gap_pct.mean(), "%", at_most=0.5)
    yield Figure(f"Worst gap, of study {gap_pct.argmax()}", gap_pct.max(), "%")
    # A plan designs a network round its neighbours' lines, which by luck can cost a little less.
    yield Figure("Least gap", gap_pct.min(), "%", at_least=-0.5)
