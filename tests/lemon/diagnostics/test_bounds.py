"""The paper's second lemma as theorems, and what goes wrong outside their conditions."""

from itertools import product

import networkx as nx
import numpy as np
import pytest

import lemon
from lemon.diagnostics import conductance_bounds
from lemon.diagnostics.bounds import bounds_of
from tests.support.graphs import SHAPES, examples

ROUNDING = 1e-9


def bounds_for(graph, members):
    inside = np.array([vertex in members for vertex in graph])
    return bounds_of(nx.to_scipy_sparse_array(graph, dtype=float), inside)


def test_the_bounds_hold_for_every_set_of_every_connected_graph_of_up_to_five_vertices():
    graphs = [graph for graph in nx.graph_atlas_g()[3:53] if nx.is_connected(graph)]
    assert len(graphs) == 1 + 2 + 6 + 21
    for graph in graphs:
        adjacency = nx.to_scipy_sparse_array(graph, dtype=float)
        for inside in list(product([False, True], repeat=len(graph)))[1:]:
            bounds = bounds_of(adjacency, np.array(inside))
            assert bounds.lower - ROUNDING <= bounds.sample_conductance <= bounds.upper + ROUNDING
            if bounds.volume_share <= 0.5:
                assert bounds.spectral_gap / 2 <= bounds.lower + ROUNDING
                assert bounds.upper == 1


@pytest.mark.parametrize("shape", SHAPES)
def test_the_bounds_hold_for_answers_and_the_lower_one_in_the_whole_graph_too(shape):
    for graph, seeds, rng in examples(shape, 12):
        options = {
            "preset": rng.choice(["default", "paper"]),
            "size": len(seeds) + rng.randint(0, 10),
            "sample_size": rng.choice([15, 3000]),
        }
        bounds = conductance_bounds(graph, seeds, **options)
        assert bounds.lower - ROUNDING <= bounds.sample_conductance <= bounds.upper + ROUNDING
        assert bounds.lower <= lemon.expand(graph, seeds, **options).conductance + ROUNDING


def test_the_terms_are_those_of_the_paper():
    graph = nx.les_miserables_graph()
    options = {"preset": "paper", "size": 12}
    members = lemon.expand(graph, ["Enjolras"], **options).members
    bounds = conductance_bounds(graph, ["Enjolras"], **options)
    values, vectors = np.linalg.eigh(nx.normalized_laplacian_matrix(graph).toarray())
    z = np.array([(vertex in members) * strength**0.5 for vertex, strength in graph.degree(weight="weight")])
    weights = (vectors.T @ z) ** 2 / (z @ z)
    assert bounds.spectral_gap == pytest.approx(values[1])
    assert bounds.volume_share == pytest.approx(weights[0])
    assert bounds.sample_conductance == pytest.approx(weights @ values)


def test_both_bounds_can_be_met():
    clique = bounds_for(nx.complete_graph(8), range(3))
    assert clique.sample_conductance == pytest.approx(clique.lower)
    side = bounds_for(nx.complete_bipartite_graph(3, 4), range(3))
    assert side.sample_conductance == pytest.approx(side.upper)


def test_the_printed_lower_bound_fails_with_the_unnormalised_laplacian():
    graph = nx.complete_graph(6)
    assert np.sort(nx.laplacian_spectrum(graph))[1] / 2 == pytest.approx(3)
    assert bounds_for(graph, range(3)).sample_conductance == pytest.approx(0.6)


def test_the_printed_lower_bound_fails_past_half_of_the_volume():
    bounds = bounds_for(nx.complete_graph(6), range(5))
    assert (bounds.spectral_gap / 2, bounds.sample_conductance) == pytest.approx((0.6, 0.2))


def test_the_upper_bound_fails_for_the_usual_conductance():
    graph = nx.complete_graph(6)
    assert (bounds_for(graph, range(5)).upper, nx.conductance(graph, range(5))) == pytest.approx((1 / 3, 1))


def test_the_upper_bound_fails_for_edges_that_leave_the_sample():
    graph, options = nx.barbell_graph(5, 0), {"preset": "paper", "size": 5, "sample_size": 5}
    assert conductance_bounds(graph, [0], **options).upper == 0
    assert lemon.expand(graph, [0], **options).conductance == pytest.approx(1 / 21)


@pytest.mark.parametrize("graph", [nx.random_regular_graph(4, 600, seed=0), nx.cycle_graph(3000)])
def test_the_gap_of_a_large_sample(graph):
    ring = len(graph) == graph.size()
    expected = 1 - np.cos(2 * np.pi / len(graph)) if ring else nx.normalized_laplacian_spectrum(graph)[1]
    assert bounds_for(graph, {0}).spectral_gap == pytest.approx(expected, rel=1e-6)


def test_other_modes_are_refused():
    with pytest.raises(lemon.InvalidRequest, match="one community"):
        conductance_bounds(nx.path_graph(3), [0], mode="hierarchy")
