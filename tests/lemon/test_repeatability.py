"""One request, one answer: whatever the cache, the order of things, or other threads."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import pytest

import graphstore
import lemon
from graphstore import cache
from lemon import modes
from lemon.request.options import Options

OPTIONS = [{}, {"preset": "paper"}, {"sample_size": 40}, {"exclude": ["5", "77"]}]


@pytest.fixture(params=[False, True], ids=["unweighted", "weighted"])
def lines(request):
    rng, graph = random.Random(0), nx.powerlaw_cluster_graph(1500, 3, 0.6, seed=0)
    return [
        f"{one} {other} {rng.lognormvariate(0, 1) if request.param else ''}" for one, other in graph.edges
    ]


@pytest.fixture
def requests():
    rng = random.Random(1)
    return [([str(seed) for seed in rng.sample(range(100, 1500), 3)], options) for options in OPTIONS * 8]


def load(folder, lines):
    (folder / "edges.txt").write_text("\n".join(lines))
    graphstore.load(folder / "edges.txt", folder / "graph.db")
    return folder / "graph.db"


def answers(graph, requests):
    return [lemon.expand(graph, seeds, **options) for seeds, options in requests]


def test_the_cache_and_the_order_of_requests_seeds_and_rows_do_not_matter(tmp_path, lines, requests):
    with graphstore.open(load(tmp_path, lines)) as graph:
        expected = answers(graph, requests)
    retyped = [([*map(int, seeds[::-1]), seeds[0]], options) for seeds, options in requests]
    for cache_bytes in (0, 150_000, 10**8):
        with graphstore.open(load(tmp_path, lines[::-1]), cache_bytes=cache_bytes) as graph:
            assert answers(graph, retyped[::-1]) == expected[::-1]


def test_a_store_answers_as_the_graph_in_memory_does(tmp_path, lines, requests):
    in_memory = graphstore.wrap(nx.parse_edgelist(lines, data=[("weight", float)]))
    with graphstore.open(load(tmp_path, lines)) as graph:
        assert answers(graph, requests) == answers(in_memory, requests)


def test_a_mapped_store_answers_alike_and_so_does_its_copy(tmp_path, lines, requests):
    store = load(tmp_path, lines)
    with graphstore.open(store) as graph:
        expected = answers(graph, requests)
        assert str(store) not in Path("/proc/self/maps").read_text()
    with graphstore.open(store, mmap=True) as graph:
        copy = pickle.dumps(graph)
    with pickle.loads(copy) as graph:
        assert answers(graph, requests) == expected
        assert str(store) in Path("/proc/self/maps").read_text()


def test_threads_may_share_a_graph(tmp_path, lines, requests):
    with graphstore.open(load(tmp_path, lines), cache_bytes=150_000) as graph, ThreadPoolExecutor(4) as pool:
        expected = answers(graph, requests)
        assert list(pool.map(lambda _: answers(graph, requests), range(4))) == [expected] * 4


@pytest.mark.parametrize("mode", ["community", "memberships", "hierarchy"])
def test_a_cache_that_is_emptied_within_a_request_changes_nothing_and_holds_one_sample(monkeypatch, mode):
    network = nx.powerlaw_cluster_graph(20_000, 3, 0.7, seed=5)
    seeds, options = [7, 19_000, 18_000][: 1 if mode == "memberships" else 3], Options(mode=mode, exclude=[3])
    roomy, tight = graphstore.wrap(network), graphstore.wrap(network)
    expected = modes.find(roomy, seeds, options)
    tight.cache.limit_bytes = 0
    monkeypatch.setattr(cache, "_SLACK_BYTES", 0)
    monkeypatch.setattr(cache, "_BATCH_ENTRIES", 100)
    assert modes.find(tight, seeds, options) == expected
    assert tight.cache.rows_fetched > roomy.cache.rows_fetched
    assert tight.cache.size_bytes < roomy.cache.size_bytes / (2 if mode == "memberships" else 0.99)
