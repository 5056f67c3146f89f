import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from electriplan.core.tree import RadialTree
from support.places import randoms


def random_forest(random, count=60):
    parent = np.array([random.integers(max(node - 4, -1), node) for node in range(count)])
    order = random.permutation(count)
    shuffled = np.empty(count, dtype=int)
    shuffled[order] = np.append(order, -1)[parent]
    graph = nx.DiGraph([(p, node) for node, p in enumerate(shuffled) if p >= 0])
    graph.add_nodes_from(range(count))
    return RadialTree(shuffled), graph


@given(randoms)
def test_sums_and_roots_match_networkx(random):
    tree, graph = random_forest(random)
    values = random.random(len(tree))
    down, up = tree.sum_downstream(values), tree.sum_upstream(values)
    for node in graph:
        above = [node, *nx.ancestors(graph, node)]
        assert down[node] == pytest.approx(values[[node, *nx.descendants(graph, node)]].sum())
        assert up[node] == pytest.approx(values[above].sum())
        assert [tree.root[node]] == [one for one in above if not graph.in_degree[one]]


@given(randoms)
def test_edges_are_oriented_away_from_the_roots(random):
    tree, graph = random_forest(random)
    edges = random.permuted(np.array(graph.edges), axis=1)
    again = RadialTree.from_edges(len(tree), edges, np.flatnonzero(tree.is_root))
    assert again.parent.tolist() == tree.parent.tolist()


def test_keep_bridges_removed_nodes():
    tree, new_index = RadialTree(np.array([-1, 0, 1, 2, 0])).keep(np.array([0, 1, 0, 1, 0], bool))
    assert tree.parent.tolist() == [-1, 0]
    assert new_index.tolist() == [-1, 0, 0, 1, -1]


def test_a_loop_is_refused():
    with pytest.raises(ValueError, match="loop"):
        RadialTree(np.array([1, 2, 0])).sum_upstream(np.ones(3))
