import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from electriplan.core.arrays import NONE, members_by_label
from electriplan.core.clustering.costdriven.agglomeration import agglomerate
from electriplan.core.clustering.costdriven.arcs import Arcs, Limits, delaunay_arcs
from electriplan.core.clustering.costdriven.descent import connected, descend
from electriplan.core.clustering.costdriven.forest import Forest, Nodes
from electriplan.core.clustering.costdriven.groups import Groups
from electriplan.core.clustering.costdriven.hierarchy import Hierarchy
from electriplan.core.clustering.costdriven.moves import list_moves
from electriplan.core.clustering.costdriven.polish import polish
from electriplan.core.clustering.costdriven.search import search
from support.places import hamlets, partition, randoms, river_and_reserve

WIDE = Limits(4000, 8000)


class Costs:
    """A site for 300 and lines, or 100 for each unit of load."""

    def network_yr(self, groups):
        return 0.5 * groups.line_m + 0.03 * groups.load[:, 0] * groups.spread_m

    def cost_yr(self, groups):
        load = groups.load[:, 0]
        return np.minimum(100 * load, 300 + 40 * load + self.network_yr(groups))


def nodes_of(xy, load=None, *barriers):
    load = np.ones(len(xy)) if load is None else load
    return Nodes.of_consumers(xy, load, load[:, None], delaunay_arcs(xy, *barriers))


def total_yr(nodes, label):
    label = np.unique(label, return_inverse=True)[1]
    return Costs().cost_yr(Groups(nodes.group_sums(label, nodes.spanning_arcs(label)))).sum()


def test_sums_give_the_spanning_tree_and_the_spread():
    random = np.random.default_rng(0)
    xy, load = 5e5 + hamlets(random, 60), random.uniform(1, 5, 60)
    group = Groups(Forest.of(nodes_of(xy, load), np.zeros(60, dtype=int)).group_sums)
    offset = xy - np.average(xy, axis=0, weights=load)
    assert group.line_m[0] == pytest.approx(minimum_spanning_tree(cdist(xy, xy)).sum())
    assert group.spread_m[0] ** 2 == pytest.approx(np.average((offset**2).sum(1), weights=load))


@given(randoms, st.integers(2, 30))
@settings(max_examples=20, deadline=None)
def test_a_move_gains_at_least_what_is_listed(random, count):
    xy = hamlets(random, count)
    nodes = nodes_of(xy, random.uniform(1, 5, count))
    label = connected(nodes, (xy[:, 0] // 300).astype(int))
    forest, before_yr = Forest.of(nodes, label), total_yr(nodes, label)
    moves = list_moves(forest, Costs(), WIDE)
    assert len(moves.node)
    for node, target, gain_yr in zip(moves.node, moves.target, moves.gain_yr):
        moved = label.copy()
        moved[forest.branch(node)] = count if target == NONE else target
        assert len(partition(connected(nodes, moved))) == len(partition(moved))
        if target == NONE:
            assert before_yr - total_yr(nodes, moved) == pytest.approx(gain_yr, abs=1e-3)
        assert before_yr - total_yr(nodes, moved) >= gain_yr - 1e-3


@given(randoms, st.integers(1, 150))
@settings(max_examples=25, deadline=None)
def test_search_keeps_limits_and_barriers_and_beats_its_hierarchy(random, count):
    xy, limits = hamlets(random, count), Limits(random.integers(1, 80), random.uniform(100, 900))
    nodes = nodes_of(xy, random.uniform(1, 3, count), river_and_reserve(random)[0])
    label = search(nodes, Costs(), limits)
    assert partition(connected(nodes, label)) == partition(label)
    for members in members_by_label(label):
        assert len(members) <= limits.consumers
        assert np.ptp(xy[members], axis=0).max() <= limits.side_m
    hierarchy, sums = agglomerate(nodes, Costs(), limits)
    cut = hierarchy.best_cut(Costs().cost_yr(Groups(sums)))
    assert total_yr(nodes, label) <= total_yr(nodes, cut) + 1e-6


def two_villages():
    village = np.random.default_rng(0).uniform(0, 100, (20, 2))
    return np.concatenate([village, village + np.array([1500, 0]), [[50, 900]]])


@pytest.mark.parametrize(
    "start",
    [
        [0] * 41,
        [0] * 20 + [1] * 20 + [0],
        [0] * 10 + [1] * 10 + [2] * 20 + [3],
        [0] * 22 + [1] * 19,
    ],
    ids=["split", "shed", "merge", "move"],
)
def test_descent_mends(start):
    label = descend(nodes_of(two_villages()), np.array(start), Costs(), WIDE)
    assert partition(label) == partition([0] * 20 + [1] * 20 + [2])


def test_polish_follows_designed_costs_within_its_budget():
    nodes, designed = nodes_of(two_villages()), []
    start = search(nodes, Costs(), WIDE)

    def price(members, group):
        """The way to consumer 40 is cheap, which the estimate does not know."""
        designed.append(len(members))
        return np.where(np.bincount(group) == 1, 100.0, 300 + 40.0 * np.bincount(group))

    class Close(Costs):
        def network_yr(self, groups):
            return 100 * super().network_yr(groups)

        def cost_yr(self, groups):
            return Costs().cost_yr(groups)

    assert partition(polish(nodes, start, Close(), price, WIDE, 0)) == partition(start)
    assert not designed
    label = polish(nodes, start, Close(), price, WIDE, 2000)
    assert np.bincount(label)[label[40]] > 1
    assert price(np.arange(41), label).sum() < price(np.arange(41), start).sum()


@pytest.mark.parametrize("spacing_m", [20.0, 0.0], ids=["lattice", "one place"])
def test_ties_merge_in_few_rounds(spacing_m):
    xy = spacing_m * np.column_stack(np.divmod(np.arange(2500), 50))
    hierarchy = agglomerate(nodes_of(xy), Costs(), WIDE)[0]
    assert len(hierarchy.merges) == 2499
    assert hierarchy.tree.sum_upstream(np.ones(len(hierarchy))).max() < 30


def test_arcs_stay_distinct_under_the_32_bit_labels_of_windows():
    # In 32 bits, 65,536 times 131,072 labels wraps round to 0.
    label = np.array([0, 65_536, 131_071], dtype=np.int32)
    arcs = Arcs(np.array([[0, 2], [1, 2]]), np.array([1.0, 2.0]))
    assert arcs.between(label).ends.tolist() == [[0, 131_071], [65_536, 131_071]]


@pytest.mark.parametrize("together", [0.3, 0.1 + 0.2, np.nextafter(0.1 + 0.2, 1)])
def test_rounding_does_not_decide_a_tie_in_the_best_cut(together):
    pair = Hierarchy(2, np.array([[0, 1]]))
    assert pair.best_cut(np.array([0.1, 0.2, together])).tolist() == [0, 0]
    assert pair.best_cut(np.array([0.1, 0.2, 0.3001])).tolist() == [0, 1]
