"""`subgraph`, against networkx's."""

import dataclasses
import json

import networkx as nx
import pytest

import graphstore
import lemon
from lemon import modes
from lemon.modes import subgraph
from lemon.request.limits import MAX_SUBGRAPH_EDGES
from lemon.request.options import NO_OPTIONS, Options
from tests.support.graphs import SHAPES, accounts_and_devices, examples
from worker.handler import Handler


def edges_of(found):
    labels = found.subgraph.vertices
    return {frozenset((labels[one], labels[other])): weight for one, other, weight in found.subgraph.edges}


def induced(network, vertices):
    edges = network.subgraph(vertices).edges(data="weight", default=1)
    return {frozenset((one, other)): weight for one, other, weight in edges}


@pytest.mark.parametrize("mode", ["community", "memberships", "hierarchy", "groups"])
@pytest.mark.parametrize("shape", SHAPES)
def test_it_has_each_edge_among_the_members_once_and_changes_nothing_else(shape, mode):
    for network, seeds, rng in examples(shape, 8):
        graph, seeds = graphstore.wrap(network), seeds[: 1 if mode == "memberships" else None]
        options = {"mode": mode, "preset": rng.choice(["default", "paper"])}
        drawn = modes.find(graph, seeds, Options(subgraph=True, **options))
        plain = modes.find(graph, seeds, Options(**options))
        assert [dataclasses.replace(each, subgraph=None) for each in drawn] == plain
        for found in drawn:
            assert found.subgraph.complete and found.subgraph.vertices == found.members
            assert edges_of(found) == pytest.approx(induced(network, found.members))
            assert len(found.subgraph.edges) == len(edges_of(found))


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_carriers_follow_the_members(preset):
    network, options = accounts_and_devices(), {"only": ["acct:"], "preset": preset, "size": 10}
    found = lemon.expand(network, ["acct:7.0", "acct:7.1"], subgraph=True, **options)
    members, carriers = found.subgraph.vertices[:10], found.subgraph.vertices[10:]
    assert members == found.members and len(set(carriers)) == len(carriers) >= 10
    assert all(label.startswith("device:") for label in carriers)
    assert edges_of(found) == induced(network, members + carriers)
    assert nx.is_connected(network.subgraph(members + carriers))


def test_past_the_limit_the_kept_edges_are_heavy_and_join_everyone(monkeypatch):
    monkeypatch.setattr(subgraph, "MAX_SUBGRAPH_EDGES", 45)
    network = nx.complete_graph(30)
    network.add_weighted_edges_from((vertex, vertex + 1, 9) for vertex in range(0, 30, 2))
    found = lemon.expand(network, [0], size=30, subgraph=True)
    kept = edges_of(found)
    assert not found.subgraph.complete and len(kept) == 45
    assert kept.items() <= induced(network, network).items() and list(kept.values()).count(9) == 15
    assert nx.is_connected(nx.Graph(map(tuple, kept))) and set().union(*kept) == set(network)


def test_the_communities_of_one_result_share_the_limit_so_that_it_fits_a_topic():
    network = nx.relabel_nodes(nx.ring_of_cliques(12, 90), lambda number: f"{number:040}")
    nx.set_edge_attributes(network, 1 / 3, "weight")
    request = {"seeds": list(network)[5::45], "mode": "groups", "subgraph": True, "explain": True}
    answer = Handler(graphstore.wrap(network), NO_OPTIONS, None).answer(json.dumps(request).encode(), 1)
    counts = [len(each.subgraph.edges) for each in answer.result.communities]
    assert sum(counts) == MAX_SUBGRAPH_EDGES and max(counts) - min(counts) <= 1
    assert len(answer.data) < 10**6


@pytest.mark.parametrize(("limit", "value"), [("MAX_CARRIERS", 4), ("MAX_CARRIER_BYTES", 45)])
def test_carriers_are_limited_in_number_and_in_bytes(monkeypatch, limit, value):
    monkeypatch.setattr(subgraph, limit, value)
    found = lemon.expand(accounts_and_devices(), ["acct:7.0", "acct:7.1"], only=["acct:"], subgraph=True)
    assert len(found.subgraph.vertices) == len(found.members) + 4 and not found.subgraph.complete
