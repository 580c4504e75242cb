import dataclasses
import random

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

import graphstore
import lemon
from lemon import Reason
from lemon.modes import find
from lemon.request.options import Options
from tests.support.graphs import accounts_and_devices


@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["community", "memberships", "hierarchy"]))
def test_reasons_are_those_of_the_plain_definitions(seed, weighted, mode):
    network, rng = nx.connected_watts_strogatz_graph(80, 4, 0.1, seed=seed), random.Random(seed)
    if weighted:
        nx.set_edge_attributes(network, {edge: rng.choice([0.5, 1, 3]) for edge in network.edges}, "weight")
    *seeds, outsider = rng.sample(sorted(network), 2 if mode == "memberships" else 4)
    graph, options = graphstore.wrap(network), {"mode": mode, "exclude": [outsider]}
    explained = find(graph, seeds, Options(explain=True, **options))
    assert [dataclasses.replace(each, reasons=None) for each in explained] == find(
        graph, seeds, Options(**options)
    )
    open_part = network.subgraph(set(network) - {outsider})
    hops = nx.multi_source_dijkstra_path_length(open_part, seeds, weight=lambda *_: 1)
    for found in explained:
        for member, reason in zip(found.members, found.reasons, strict=True):
            links = len(set(network[member]) & set(found.members))
            assert (reason.hops, reason.links, reason.degree) == (hops[member], links, network.degree[member])
            nearer = {
                other: edge.get("weight", 1)
                for other, edge in open_part[member].items()
                if hops[other] == hops[member] - 1
            }
            assert nearer[reason.via] == max(nearer.values()) if nearer else reason.via is None


def test_an_account_is_explained_by_the_rarest_device_that_it_shares_with_a_seed():
    network = nx.Graph([(f"acct:{n}", "device:busy") for n in range(4)])
    network.add_edges_from([("acct:0", "device:rare"), ("acct:1", "device:rare")])
    found = lemon.expand(network, ["acct:0"], only=["acct:"], size=4, explain=True)
    reasons = dict(zip(found.members, found.reasons, strict=True))
    assert reasons["acct:0"] == Reason(0, 2, 2, None)
    assert reasons["acct:1"] == Reason(2, 2, 2, "device:rare")
    assert reasons["acct:2"] == Reason(2, 1, 1, "device:busy")


def test_a_doubtful_seed_has_its_reason_in_its_place_whatever_the_cache_holds():
    network = accounts_and_devices()
    seeds = ["acct:3.0", "acct:3.1", "acct:3.2", "acct:3.3", "acct:40.0"]
    graphs = graphstore.wrap(network), graphstore.Graph(graphstore.wrap(network).adapter, cache_bytes=0)
    found, again = (
        lemon.expand(graph, seeds, explain=True, max_size=40, typical_size=200) for graph in graphs
    )
    assert found == again and found.doubtful_seeds == ["acct:40.0"]
    assert found.reasons[found.members.index("acct:40.0")] == Reason(0, 0, network.degree["acct:40.0"], None)


def test_a_vertex_without_edges():
    assert lemon.expand(nx.empty_graph(2), [0], explain=True).reasons == [Reason(0, 0, 0, None)]
