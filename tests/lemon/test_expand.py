"""What a caller of `lemon.expand` may rely on."""

import copy
import doctest
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

import graphstore
import lemon
import lemon.api
from lemon.request import limits
from tests.lemon.paper import reference
from tests.support.graphs import SHAPES, examples
from tests.support.workers import environment

each_preset = pytest.mark.parametrize("preset", ["default", "paper"])


def triangles(*more):
    """a-b-c and d-e-f, joined by c-d."""
    return nx.Graph(map(tuple, ["ab", "bc", "ca", "de", "ef", "fd", "cd", *more]))


def members(graph, seeds, **options):
    return set(lemon.expand(graph, seeds, **options).members)


@pytest.mark.parametrize("options", [{}, {"max_size": 100}])
@pytest.mark.parametrize("more", [[], ["xy"], ["aa"], ["zz"]])
def test_a_graph_smaller_than_the_sample_is_still_cut(more, options):
    found = lemon.expand(triangles(*more), ["a"], **options)
    assert (sorted(found.members), found.conductance) == (["a", "b", "c"], pytest.approx(1 / 7))


@each_preset
@pytest.mark.parametrize("options", [{}, {"size": 5}, {"min_size": 5}])
def test_a_small_component_is_returned_as_it_is(preset, options):
    graph = triangles("xy")
    graph.add_node("z")
    for seed, component in ("x", ["x", "y"]), ("z", ["z"]):
        found = lemon.expand(graph, [seed], preset=preset, **options)
        assert (found.members, found.conductance, found.stop_reason) == (component, 0, "component_exhausted")
        assert found.scores[0] == 1


@pytest.mark.parametrize("scale", [1, 1e-9, 1e9])
def test_weights_alone_can_make_a_community(scale):
    graph = nx.complete_graph("abcdef")
    for one, other, data in graph.edges(data=True):
        data["weight"] = scale * (10 if (one < "d") == (other < "d") else 0.1)
    assert (members(graph, ["a"]), members(graph, ["e"])) == (set("abc"), set("def"))


@pytest.mark.parametrize("size", [4, 10, 40, 60, 100, 150, 400])
def test_a_clique_in_a_ring_is_found_from_one_seed(size):
    assert members(nx.ring_of_cliques(8, size), [size + 2]) == set(range(size, 2 * size))


def test_the_sample_grows_for_a_community_larger_than_the_first():
    graph = nx.random_partition_graph([450] * 8, 0.05, 0.0003, seed=1)
    assert len(members(graph, [1, 2, 3]) ^ set(range(450))) < 20
    assert len(members(graph, [1, 2, 3], sample_size=100)) <= 100


@each_preset
@pytest.mark.parametrize("shape", SHAPES)
def test_every_answer_keeps_the_contract(shape, preset):
    for graph, seeds, rng in examples(shape, 25):
        others = [vertex for vertex in graph if vertex not in seeds]
        excluded = rng.sample(others, min(len(others), rng.choice([0, 0, 3])))
        bound = rng.randint(len(seeds), 25)
        sizes = rng.choice(
            [{}, {"size": bound}, {"min_size": bound}, {"max_size": bound}, {"typical_size": bound}]
        )
        found = lemon.expand(graph, [*seeds, "nobody"], preset=preset, exclude=excluded, **sizes)
        allowed = nx.restricted_view(graph, excluded, [])
        reach = set().union(*(nx.node_connected_component(allowed, seed) for seed in seeds))
        assert set(seeds) <= set(found.members) <= reach
        assert len(set(found.members)) == len(found.members) == len(found.scores)
        assert found.scores == sorted(found.scores, reverse=True)
        assert found.scores[0] == 1 and found.scores[-1] >= 0
        assert found.conductance == pytest.approx(reference.conductance(graph, found.members), abs=1e-9)
        assert found.unknown_seeds == ["nobody"]
        assert set(found.doubtful_seeds) <= set(seeds) and 2 * len(found.doubtful_seeds) < len(seeds)
        assert found.confidence is None if preset == "paper" else 0 <= found.confidence <= 1
        if sizes.keys() & {"size", "min_size"}:
            assert len(found.members) >= min(bound, len(reach))
        if sizes.keys() & {"size", "max_size"}:
            assert len(found.members) <= bound


@pytest.mark.parametrize("heavy", [1e6, 1e30, 1e150])
@pytest.mark.parametrize("steps", [3, 30])
def test_a_walk_that_leaks_nearly_everything_does_not_underflow(heavy, steps):
    graph = nx.Graph([(0, 1, {"weight": heavy}), (0, 2, {"weight": 1 / heavy}), (1, 2, {"weight": heavy})])
    assert lemon.expand(graph, [0], exclude=[1], walk_steps=steps).members == [0, 2]


def test_a_size_that_the_limit_on_a_sample_puts_out_of_reach_is_refused():
    with pytest.raises(lemon.LimitExceeded, match="2010 members are out of reach"):
        lemon.expand(csr_array(np.ones((2010, 2010))), [0], size=2010)


def test_a_long_chain_is_followed_as_far_as_the_size_asks():
    assert members(nx.path_graph(3000), [0], size=1500) == set(range(1500))


@each_preset
def test_an_outsider_steers_the_answer_away_from_its_friends(preset):
    graph = nx.windmill_graph(2, 8)  # 0 is in both cliques
    for outsider, clique in (1, range(8, 15)), (8, range(1, 8)):
        steered = members(graph, [0], exclude=[outsider], size=7, preset=preset)
        assert outsider not in steered
        assert preset == "paper" or steered < {0, *clique}


def test_the_callers_graph_is_untouched_and_gives_the_same_answer_again():
    graph = nx.les_miserables_graph()
    before = copy.deepcopy(graph)
    assert lemon.expand(graph, ["Fantine"]) == lemon.expand(graph, ["Fantine"])
    assert nx.utils.graphs_equal(graph, before)


def test_a_matrix_gives_row_numbers():
    assert members(nx.to_scipy_sparse_array(nx.barbell_graph(5, 0)), [7]) == {5, 6, 7, 8, 9}


def test_reseeding_stops_at_the_limit_on_work(monkeypatch):
    graph = graphstore.wrap(nx.les_miserables_graph())
    assert lemon.expand(graph, ["Fantine"], preset="paper", max_size=30).rounds > 1
    monkeypatch.setattr(limits, "MAX_WORK", 1)
    found = lemon.expand(graph, ["Fantine"], preset="paper", max_size=30)
    assert (found.rounds, found.stop_reason) == (1, "work_limit")


@pytest.mark.parametrize(
    ("seeds", "options", "error", "words"),
    [
        ([], {}, lemon.InvalidRequest, "seeds is empty"),
        ("a", {}, lemon.InvalidRequest, "seeds must be a list"),
        ([["a"]], {}, lemon.InvalidRequest, "labels of vertices"),
        (np.arange(6) > 3, {}, lemon.InvalidRequest, "not a mask"),
        (["q"], {}, lemon.UnknownSeeds, "'q'"),
        (range(1001), {}, lemon.LimitExceeded, "the limit is 1000"),
        (["a"], {"exclude": ["a"]}, lemon.InvalidRequest, "also in exclude"),
        (["a", "b"], {"size": 1}, lemon.InvalidRequest, "less than the number of seeds"),
        (["a"], {"maxsize": 1}, lemon.InvalidRequest, "'max_size'"),
        (["a"], {"mode": "hierarchy"}, lemon.InvalidRequest, "a function of its own"),
        (["a"], {"profile": "profile.json"}, TypeError, "Profile.load"),
    ],
)
def test_a_wrong_call_names_its_cause(seeds, options, error, words):
    with pytest.raises(error, match=words):
        lemon.expand(triangles(), seeds, **options)


def test_a_misspelt_weight_is_not_taken_for_none():
    with pytest.raises(graphstore.InputError, match="'wieght'"):
        graphstore.wrap(nx.karate_club_graph(), weight="wieght")


INTERRUPTED_OFTEN = """
import signal, networkx, graphstore, lemon
graph = graphstore.wrap(networkx.les_miserables_graph())
expected = lemon.expand(graph, ["Marius"])
signal.signal(signal.SIGALRM, signal.default_int_handler)
for count in range(1, 1000):
    try:
        signal.setitimer(signal.ITIMER_REAL, 1e-4 + count / 1e6)
        for _ in range(100):
            graph.cache.clear()
            lemon.expand(graph, ["Marius"])
    except KeyboardInterrupt:
        assert lemon.expand(graph, ["Marius"]) == expected
"""


def test_ctrl_c_at_any_moment_is_an_exception_and_leaves_the_graph_usable():
    done = subprocess.run([sys.executable, "-c", INTERRUPTED_OFTEN], env=environment(), capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


def test_the_examples_in_the_docstrings():
    outcome = doctest.testmod(lemon.api)
    assert outcome.attempted and not outcome.failed
