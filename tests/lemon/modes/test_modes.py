"""`memberships` and `hierarchy`."""

import itertools

import networkx as nx
import pytest

import lemon
from tests.lemon.paper import reference
from tests.support.graphs import SHAPES, examples


def sets(communities):
    return [set(each.members) for each in communities]


def test_a_vertex_in_three_cliques_has_three_communities_the_largest_first():
    cliques = [{0, *range(1, 12)}, {0, *range(20, 28)}, {0, *range(30, 35)}]
    graph = nx.compose_all(map(nx.complete_graph, cliques))
    assert sets(lemon.memberships(graph, 0)) == cliques
    assert sets(lemon.memberships(graph, 21)) == [cliques[1]]


def test_one_edge_into_a_group_does_not_make_a_member():
    assert sets(lemon.memberships(nx.ring_of_cliques(6, 8), 8)) == [set(range(8, 16))]


def test_memberships_is_for_one_vertex():
    with pytest.raises(lemon.InvalidRequest, match="exactly one seed"):
        lemon.memberships(nx.path_graph(4), [0, 1])


def test_the_levels_of_a_planted_hierarchy():
    """Cliques of 10, in groups of four, in a ring of eight groups."""
    graph = nx.disjoint_union_all([nx.complete_graph(10)] * 32)
    for group in range(0, 320, 40):
        for one, other in itertools.combinations(range(group, group + 40, 10), 2):
            graph.add_edges_from((one + at, other + at) for at in range(0, 10, 2))
        graph.add_edge(group + 1, (group + 43) % 320)
    levels = sets(lemon.hierarchy(graph, [45, 47]))
    assert levels[0] == set(range(40, 50)) and set(range(40, 80)) in levels


def test_the_seed_leads_every_level():
    options = {"preset": "paper", "sample_size": 10, "min_size": 3}
    levels = lemon.hierarchy(nx.les_miserables_graph(), ["Gillenormand"], **options)
    assert len(levels) > 1 and {each.members[0] for each in levels} == {"Gillenormand"}


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("shape", SHAPES)
def test_both_keep_the_contract(shape, preset):
    for graph, seeds, rng in examples(shape, 12):
        excluded = [vertex for vertex in graph if vertex not in seeds and rng.random() < 0.05]
        options = {"preset": preset, "max_size": rng.choice([4, 12, 100]), "exclude": excluded}
        levels = lemon.hierarchy(graph, seeds, **options)
        homes = lemon.memberships(graph, seeds[0], **options)
        assert all(lower < upper for lower, upper in itertools.pairwise(sets(levels)))
        assert lemon.expand(graph, seeds, **options) in levels
        assert set(seeds) <= set(levels[0].members)
        assert homes and all(seeds[0] in each.members for each in homes)
        for each in levels + homes:
            assert each.scores[each.members.index(seeds[0])] == 1
            assert len(each.members) <= options["max_size"] and not set(each.members) & set(excluded)
            assert each.conductance == pytest.approx(reference.conductance(graph, each.members), abs=1e-9)
