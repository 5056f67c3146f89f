from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

from electriplan.core.grid.allocation import allocate_by_saving
from electriplan.core.grid.pruning import (
    GridSavings,
    best_subtree,
    iterate_published,
    route_everyone,
)
from electriplan.core.grid.routing.grouping import Grouping
from electriplan.core.grid.routing.straight import StraightRouter
from electriplan.core.grid.selection import local_search
from electriplan.core.grid.selection.local_search import search_lines
from reference import routing as reference
from support.grid import profit
from support.places import hamlets, random_grid, randoms


def random_case(random, count):
    router = StraightRouter(hamlets(random, count, 20_000), random_grid(random), Grouping())
    stakes = GridSavings(random.exponential(1500, count) - 200, random.uniform(1, 50, count), 1.0)
    return router, route_everyone(router), stakes


@settings(max_examples=15)
@given(randoms)
def test_published_iteration_matches_the_paper(random):
    router, everyone, stakes = random_case(random, 14)
    kept = reference.iterate(router.xy, router.sources, stakes.peak_kw, stakes.saving, 1.0)
    extensions, share = iterate_published(router, everyone, stakes)
    assert np.flatnonzero(extensions.served).tolist() == kept.tolist()
    assert ((share < stakes.saving) == extensions.served).all()


@settings(max_examples=10)
@given(randoms)
def test_best_subtree_is_the_best_of_all_subsets(random):
    _, everyone, stakes = random_case(random, 7)
    subsets = (np.array(subset) for subset in product([False, True], repeat=7))
    best = max(profit(stakes, everyone.serving(subset)) for subset in subsets)
    assert profit(stakes, best_subtree(everyone, stakes)) == pytest.approx(best)


def test_the_few_steps_of_a_country_come_near_all_steps():
    router, everyone, stakes = random_case(np.random.default_rng(1), 400)
    with patch.object(local_search, "_MOST_FOR_ALL_STEPS", 0):
        quick = search_lines(router, everyone, stakes)
    assert profit(stakes, quick) > 0.99 * profit(stakes, search_lines(router, everyone, stakes))
    assert (stakes.saving <= stakes.spur_cost(router, quick) + 1e-3)[~quick.served].all()


@settings(max_examples=5)
@given(randoms)
def test_least_cost_beats_the_published_iteration_and_leaves_no_gain(random):
    router, everyone, stakes = random_case(random, 60)
    # As on a large study, where the published iteration's result is not among those tried.
    with patch.object(local_search, "_MOST_FOR_PUBLISHED", 0):
        chosen = search_lines(router, everyone, stakes)
    published = iterate_published(router, everyone, stakes)[0]
    assert profit(stakes, chosen) >= profit(stakes, published) - 1e-6
    assert (stakes.saving <= stakes.spur_cost(router, chosen) + 1e-3)[~chosen.served].all()

    share = allocate_by_saving(chosen, stakes.saving, stakes.line_cost(chosen))[chosen.served]
    assert share.sum() == pytest.approx(stakes.line_cost(chosen).sum())
    assert ((share >= 0) & (share <= stakes.saving[chosen.served])).all()
