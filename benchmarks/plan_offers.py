"""Whether the grid or a lower price makes a plan dearer. `ELECTRIPLAN_STUDIES` sets how many."""

import os
from collections.abc import Iterator

import numpy as np

from electriplan.core.plan.pipeline import make_plan
from support.close_calls import PRICES, cheaper, villages_case, without_grid

from .measure import Figure

_FACTORS = (0.98, 0.9, 0.7)
_PRICES_A_STUDY = 4


def run() -> Iterator[Figure]:
    by_grid, by_price = [], {}
    for seed in range(int(os.environ.get("ELECTRIPLAN_STUDIES", "12"))):
        (study, scenario), rng = villages_case(seed), np.random.default_rng(seed)
        cost_yr = make_plan(study, scenario).total_cost_yr
        by_grid.append(100 * (cost_yr / make_plan(without_grid(study), scenario).total_cost_yr - 1))
        for key in rng.permutation(PRICES)[:_PRICES_A_STUDY].tolist():
            factor = rng.choice(_FACTORS)
            lower_yr = make_plan(study, cheaper(scenario, key, factor)).total_cost_yr
            by_price[f"{key} times {factor} in study {seed}"] = 100 * (lower_yr / cost_yr - 1)
    yield Figure(
        f"Studies of {len(by_grid)} that the grid makes cheaper",
        np.count_nonzero(np.array(by_grid) < -1e-6),
    )
    yield Figure("Most that the grid adds", round(max(by_grid), 9), "%", at_most=0)
    dearer = sum(rise > 1e-6 for rise in by_price.values())
    yield Figure(f"Lower prices of {len(by_price)} that add anything", dearer)
    worst = max(by_price, key=by_price.__getitem__)
    yield Figure(f"Most that one adds: {worst}", by_price[worst], "%", at_most=0.1)
