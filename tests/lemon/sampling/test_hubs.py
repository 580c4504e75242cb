"""A hub neither spoils an answer nor has its row read, whatever the store."""

import random

import networkx as nx
import pytest

import graphstore
import lemon
from graphstore.adapters.memory import MemoryAdapter
from graphstore.live.graph import LiveGraph
from graphstore.stores import store_at
from lemon.sampling import lens
from tests.lemon.paper import reference
from tests.support.stores import make_store

RING = {str(at) for at in range(120, 132)}
SEEDS = ["121", "122", "123"]


def with_hubs(is_weighted):
    rng, graph = random.Random(0), nx.relabel_nodes(nx.ring_of_cliques(1000, 12), str)
    members = list(graph)
    graph.add_edges_from((f"hub{hub}", at) for hub in range(3) for at in members if rng.random() < 0.5)
    for *_, data in graph.edges(data=True) if is_weighted else ():
        data["weight"] = rng.uniform(1, 3)
    return graph


@pytest.fixture(scope="module", params=[False, True], ids=["unweighted", "weighted"])
def network(request):
    return with_hubs(request.param)


def rows_read(adapter, monkeypatch):
    """The length of each row that is read from now on."""
    lengths, read = [], adapter.neighbourhoods

    def noted(ids):
        rows = read(ids)
        lengths.extend((rows.offsets[1:] - rows.offsets[:-1]).tolist())
        return rows

    monkeypatch.setattr(adapter, "neighbourhoods", noted)
    return lengths


@pytest.mark.parametrize("kind", ["SQLite", "PostgreSQL"])
def test_no_mode_reads_a_hubs_row(network, kind, tmp_path, request, monkeypatch):
    store = make_store(tmp_path / "graph.db", network)
    if kind == "PostgreSQL":
        graphstore.load(store, store := request.getfixturevalue("database"))
    with graphstore.open(store) as graph:
        lengths = rows_read(graph.adapter, monkeypatch)
        found = lemon.expand(graph, SEEDS, explain=True)
        assert set(found.members) == RING
        assert found.conductance == pytest.approx(reference.conductance(network, RING))
        assert found in lemon.hierarchy(graph, SEEDS, explain=True)
        assert set(lemon.memberships(graph, SEEDS[0])[0].members) == RING
        assert len(lemon.expand(graph, SEEDS, size=100).members) == 100
    assert 0 < max(lengths) < 20


def test_a_hub_among_the_seeds_is_a_member_that_brings_in_nobody(network, monkeypatch):
    graph = graphstore.wrap(network)
    lengths = rows_read(graph.adapter, monkeypatch)
    found = lemon.expand(graph, [*SEEDS, "hub1"])
    assert (set(found.members), found.doubtful_seeds, max(lengths) < 20) == (RING | {"hub1"}, [], True)
    assert found.members[:4] == [*SEEDS, "hub1"] and found.scores[:4] == [1] * 4
    assert found.conductance == pytest.approx(reference.conductance(network, found.members))
    assert len(lemon.expand(graph, [*SEEDS, "hub1"], size=9).members) == 9


def test_hubs_that_are_seeds_count_in_the_conductance_however_they_are_joined(network):
    network = network.copy()
    network.remove_edges_from(("hub2", member) for member in RING)
    network.add_edge("hub0", "hub1", **next(iter(network["0"].values())))
    for hubs in (["hub2"], ["hub0", "hub1"], ["hub0", "hub1", "hub2"]):
        found = lemon.expand(network, SEEDS + hubs, explain=True)
        assert set(found.members) == RING.union(hubs) and len(found.reasons) == len(found.members)
        assert found.conductance == pytest.approx(reference.conductance(network, found.members))


def test_a_hub_is_read_if_there_is_no_other_way_to_the_least_size(monkeypatch):
    graph = graphstore.wrap(nx.star_graph(6000))
    lengths = rows_read(graph.adapter, monkeypatch)
    assert (lemon.expand(graph, [1, 2, 3]).members, max(lengths)) == ([1, 2, 3], 1)
    assert len(lemon.expand(graph, [1, 2, 3], size=5).members) == 5
    assert len(lemon.expand(graph, [0], size=5).members) == 5


@pytest.mark.parametrize("seeds", [["hub0"], ["hub0", "hub1"]])
def test_a_walk_that_is_too_wide_for_the_lens_does_without_it(network, seeds, monkeypatch):
    monkeypatch.setattr(lens, "MOST_VERTICES", 3000)
    graph = graphstore.wrap(network)
    members = lemon.expand(graph, seeds, only=["1"], size=20).members
    assert len(members) == 20 and all(member.startswith(("1", "hub")) for member in members)
    assert lemon.expand(graph, SEEDS) == lemon.expand(network, SEEDS)


def test_a_live_graph_reads_no_hub_that_is_paid_and_still_answers_as_a_rebuilt_one(tmp_path, monkeypatch):
    network, rng = with_hubs(is_weighted=True), random.Random(1)
    with LiveGraph(store_at(make_store(tmp_path / "graph.db", network)).open()) as live:
        lengths = rows_read(live.overlay.base, monkeypatch)
        for time in range(3):
            for payer in (rng.choice(sorted(RING)), f"new{time}"):
                network.add_edge(payer, "hub0", weight=(weight := rng.uniform(1, 3)))
                live.apply([(payer, "hub0", weight, time, 0)])
            rebuilt = graphstore.Graph(MemoryAdapter.from_networkx(network))
            lengths.clear()
            assert lemon.expand(live, SEEDS) == lemon.expand(rebuilt, SEEDS)
            assert max(lengths, default=0) < 20
            seeds, options = [([*SEEDS, "hub0"], {}), (SEEDS, {"preset": "paper"})][time % 2]
            assert lemon.expand(live, seeds, **options) == lemon.expand(rebuilt, seeds, **options)
