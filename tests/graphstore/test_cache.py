import gc
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import graphstore
from graphstore.cache import ABSENT
from tests.support.stores import make_store

GRAPH = nx.gnm_random_graph(20_000, 60_000, seed=1)


@pytest.fixture(scope="module", params=["unweighted", "weighted"])
def store(request, tmp_path_factory):
    graph = GRAPH.copy()
    if request.param == "weighted":
        nx.set_edge_attributes(graph, {edge: sum(edge) % 7 + 1 for edge in graph.edges}, "weight")
    return make_store(tmp_path_factory.mktemp("cache") / "graph.db", graph), graph


def neighbours(cache, nodes):
    """What a request does: trim, locate, fetch in one batch what is missing, and name the result."""
    cache.trim()
    wanted = cache.slots_of(np.array([cache.locate_all([str(node)])[0] for node in nodes], np.int32))
    arrays = cache.lend()
    if len(missing := wanted[arrays.slots["start"][wanted] == ABSENT]):
        arrays = cache.fetch(missing)
    slots, _, targets, weights = arrays
    found = []
    for start, _, _, degree in slots[wanted].tolist():
        names = cache.labels(slots["vertex"][targets[start : start + degree]].tolist())
        found.append(
            dict(zip(map(int, names), weights[start : start + degree].tolist() or [1] * degree, strict=True))
        )
    cache.take_back(len(nodes))
    return found


@pytest.mark.parametrize("limit", [0, 300_000, 10**9])
def test_rows_are_right_and_the_limit_holds_between_requests(store, limit):
    path, graph = store
    rng = np.random.default_rng(2)
    with graphstore.open(path, cache_bytes=limit) as opened:
        empty = opened.cache.size_bytes
        for _ in range(30):
            nodes = rng.choice(len(graph), 100, replace=False).tolist()
            expected = [
                {other: data.get("weight", 1) for other, data in graph[node].items()} for node in nodes
            ]
            assert neighbours(opened.cache, nodes) == expected
            opened.cache.trim()
            assert opened.cache.size_bytes <= max(limit, empty)


def test_only_what_is_asked_for_is_fetched_and_only_once(store):
    with graphstore.open(store[0]) as opened:
        assert opened.cache.rows_fetched == 0
        neighbours(opened.cache, range(50))
        neighbours(opened.cache, range(60))
        assert opened.cache.rows_fetched == 60


def test_arrays_that_were_not_given_back_are_thrown_away(store):
    with graphstore.open(store[0]) as opened:
        expected = neighbours(opened.cache, range(50))
        opened.cache.lend().targets[:] = 0
        assert neighbours(opened.cache, range(50)) == expected


def test_the_size_that_it_reports_is_near_what_it_allocates(store):
    with graphstore.open(store[0]) as opened:
        neighbours(opened.cache, range(3000))  # compiles
        opened.cache.clear()
        tracemalloc.start()
        neighbours(opened.cache, range(3000))
        gc.collect()
        allocated, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        # Arrays are allocated at up to twice their use, but the spare half is never touched.
        assert 0.7 * opened.cache.size_bytes < allocated < 2 * opened.cache.size_bytes
