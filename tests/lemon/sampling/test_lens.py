"""Weights, carriers and hubs, as the default preset sees them."""

import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphstore
import lemon
from graphstore.cache import HUB_DEGREE
from lemon.diagnostics.trace import trace
from lemon.request.options import Options
from tests.lemon.paper import reference
from tests.support.data import data_path
from tests.support.graphs import accounts_and_devices

BLOCKS = nx.random_partition_graph([16] * 50, 0.6, 0.002, seed=1)
SEEDS = [33, 34, 35]
BLOCK = set(range(32, 48))


def weighted(graph, weight_of):
    copy = nx.Graph(graph.edges)
    nx.set_edge_attributes(copy, {edge: weight_of(edge) for edge in graph.edges}, "weight")
    return copy


def noisy(graph, spread=1.5, factor=1):
    rng = random.Random(0)
    return weighted(graph, lambda _: factor * rng.lognormvariate(0, spread))


@pytest.mark.parametrize("power", [0, 0.25, 0.5, 0.7, 1])
def test_a_sample_has_the_weights_of_the_plain_formula(power):
    network = accounts_and_devices(rings=4)
    network.add_edges_from(("device:common", f"acct:{'0.1' if at == 0 else at}") for at in range(2000))
    network.add_edges_from([("device:own", "acct:0.1"), ("device:0.3", "acct:0.0")])
    network = noisy(network, spread=0.2)
    seeds = ["acct:0.0", "device:0.3"]
    traced = trace(
        graphstore.wrap(network), seeds, Options(only=["acct:"], weight_power=power, sample_size=90)
    )
    sample, labels = traced.sample, traced.labels

    def factor(vertex):
        degree = network.degree[vertex]
        as_carrier = (
            1 if vertex.startswith("acct:") or vertex in seeds else degree**-0.25 if degree > 1 else 0
        )
        return as_carrier * min(1, HUB_DEGREE / degree)

    def seen(one, other):
        return network[one][other]["weight"] ** power * factor(one) * factor(other)

    strengths = [sum(seen(label, other) for other in network[label]) for label in labels]
    unit = sum(strengths) / sum(network.degree[label] for label in labels)
    assert "device:own" not in labels and "acct:0.1" in labels
    assert sample.strengths * unit == pytest.approx(strengths)
    assert sample.counted.tolist() == [label.startswith("acct:") or label in seeds for label in labels]
    for at, label in enumerate(labels):
        row = slice(sample.offsets[at], sample.offsets[at + 1])
        found = {
            labels[i]: weight * unit
            for i, weight in zip(sample.targets[row], sample.weights[row], strict=True)
        }
        assert found == pytest.approx(
            {other: seen(label, other) for other in network[label] if other in labels}
        )


@given(st.integers(0, 799), st.sampled_from(["default", "paper"]))
def test_a_power_of_0_ignores_the_weights_but_the_conductance_does_not(seed, preset):
    found = lemon.expand(NOISY_GRAPH, [seed], weight_power=0, preset=preset)
    plain = lemon.expand(PLAIN_GRAPH, [seed], preset=preset)
    assert (found.members, found.scores, found.confidence) == (plain.members, plain.scores, plain.confidence)
    assert found.conductance == pytest.approx(reference.conductance(NOISY, found.members))


NOISY = noisy(BLOCKS)
NOISY_GRAPH, PLAIN_GRAPH = graphstore.wrap(NOISY), graphstore.wrap(BLOCKS)


@pytest.mark.parametrize("power", [None, 0.3, 1])
@pytest.mark.parametrize("factor", [2.0**-200, 2.0**200])
def test_the_unit_of_the_weights_changes_nothing(power, factor):
    scaled = noisy(BLOCKS, factor=factor)
    assert lemon.expand(scaled, SEEDS, weight_power=power) == lemon.expand(NOISY, SEEDS, weight_power=power)


def test_weights_decide_where_the_edges_alone_cannot():
    graph = weighted(nx.complete_graph(60), lambda edge: 100 if edge[0] // 10 == edge[1] // 10 else 1)
    assert set(lemon.expand(graph, [1, 2]).members) == set(range(10))
    assert set(lemon.expand(graph, [1, 2], weight_power=0).members) != set(range(10))


@pytest.mark.parametrize("weight", [1e3, 1e6, 1e18])
@pytest.mark.parametrize(
    "heavy",
    [[(33, 403)], [(40, 403)], [(33, 34)], [(500, 700)], [(33, 403), (33, 600), (403, 600), (41, 90)]],
    ids=["at a seed", "at a member", "between seeds", "far away", "several"],
)
def test_a_very_heavy_edge_moves_no_member_but_its_own_ends(heavy, weight):
    graph = weighted(BLOCKS, lambda _: 1)
    graph.add_edges_from(heavy, weight=weight)
    found = lemon.expand(graph, SEEDS)
    assert BLOCK.difference(*heavy) <= set(found.members) <= BLOCK.union(*heavy)


def test_the_heavy_edge_of_the_traps(tmp_path):
    graphstore.load(data_path("traps", "heavy.csv"), tmp_path / "heavy.db")
    with graphstore.open(tmp_path / "heavy.db") as graph:
        assert len(lemon.expand(graph, [2, 3, 4]).members) <= 16


@pytest.mark.parametrize("power", [-0.1, 1.01, float("nan"), float("inf"), 10**400, "0.5", True, [1]])
def test_a_power_is_a_number_from_0_to_1(power):
    with pytest.raises(lemon.InvalidRequest, match="weight_power must be a number from 0 to 1"):
        lemon.expand(PLAIN_GRAPH, SEEDS, weight_power=power)
