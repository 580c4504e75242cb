"""Graphs, answers, profiles and errors go to other processes and come back."""

import multiprocessing
import pickle

import networkx as nx
import pytest

import graphstore
import lemon
from graphstore.errors import WrongKind
from tests.support.data import ROOT
from tests.support.stores import make_store

NOVEL = nx.les_miserables_graph()
PROFILE = ROOT / "tests/release/df4c440/profile.json"
SECONDS = 300  # a first call may compile


class Relay:
    """A third party's adapter."""

    def __init__(self, inner):
        self.totals, self.graph_version, self.close = inner.totals, "theirs", inner.close
        self.locate, self.labels, self.neighbourhoods = inner.locate, inner.labels, inner.neighbourhoods


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.fixture(scope="module")
def pool():
    with multiprocessing.get_context("spawn").Pool(1) as started:
        yield started


def test_another_process_gives_the_same_answers_and_errors(pool, novel_store):
    options = {"profile": lemon.Profile.load(PROFILE), "max_size": 20}
    with graphstore.open(novel_store) as store:
        for graph in (store, graphstore.wrap(NOVEL)):
            expected = lemon.expand(graph, ["Fantine"], **options)
            asked = pool.apply_async(lemon.expand_many, (graph, [["Fantine"], ["Nobody"]]), options)
            found, error = asked.get(SECONDS)
            assert (found, type(error)) == (expected, lemon.UnknownSeeds)


@pytest.mark.parametrize(("is_replaced", "words"), [(True, "replaced by another"), (False, "does not exist")])
def test_a_lost_store_fails_the_request_and_not_the_pool(pool, novel_store, is_replaced, words):
    with graphstore.open(novel_store) as graph:
        novel_store.unlink()
        if is_replaced:
            make_store(novel_store, nx.path_graph(["Fantine", "Marius"]))
        with pytest.raises(graphstore.StoreError, match=words):
            pool.apply_async(lemon.expand, (graph, ["Fantine"])).get(SECONDS)
        with copied(graph) as lost:
            assert lost.graph_version == graph.graph_version
            make_store(novel_store, NOVEL)
            with copied(lost) as again:
                assert lemon.expand(again, ["Fantine"]) == lemon.expand(graph, ["Fantine"])


def test_a_store_is_reopened_by_its_path_from_any_folder(novel_store, monkeypatch):
    monkeypatch.chdir(novel_store.parent)
    with graphstore.open(novel_store.name, cache_bytes=12345) as graph:
        expected = lemon.expand(graph, ["Fantine"])
        monkeypatch.chdir(ROOT)
        data = pickle.dumps(graph)
    assert b"Fantine" not in data
    with pickle.loads(data) as again:
        assert (lemon.expand(again, ["Fantine"]), again.cache.limit_bytes) == (expected, 12345)


def test_a_graph_in_memory_is_copied_without_its_cache():
    graph = graphstore.wrap(nx.grid_2d_graph(9, 9))
    before = pickle.dumps(graph)
    expected = lemon.expand(graph, [(0, 0)])
    assert pickle.dumps(graph) == before
    assert lemon.expand(copied(graph), [(0, 0)]) == expected


def test_a_third_partys_adapter_is_pickled_as_itself():
    graph = copied(graphstore.Graph(Relay(graphstore.wrap(NOVEL).adapter)))
    assert type(graph.adapter) is Relay
    assert lemon.expand(graph, ["Fantine"]) == lemon.expand(NOVEL, ["Fantine"])


def test_answers_and_profiles_come_back_equal():
    found = lemon.Community([7], [1.0], 0.5, 1, "max_rounds", ["x"], 0.5, [7], [lemon.Reason(0, 1, 2, None)])
    for value in (found, lemon.Profile(), lemon.Profile.load(PROFILE)):
        assert (copied(value), type(copied(value))) == (value, type(value))


def test_every_error_comes_back_with_its_class_and_message():
    public = [getattr(package, name) for package in (lemon, graphstore) for name in package.__all__]
    errors = [kind("why") for kind in public if isinstance(kind, type) and issubclass(kind, Exception)]
    errors.append(WrongKind("why"))
    assert len(errors) >= 9
    assert [(type(each), str(each)) for each in copied(errors)] == [
        (type(each), str(each)) for each in errors
    ]
