"""`--max-cost` in every mode, on a graph large enough to feel it."""

import itertools

import networkx as nx
import pytest

import graphstore
from lemon import LimitExceeded, Profile, modes
from lemon.modes import finding
from lemon.modes.cap import Cap
from lemon.request.options import NO_OPTIONS, Options

NETWORK = nx.powerlaw_cluster_graph(6000, 8, 0.5, seed=3)
HUB, PLAIN = 8, 5000
CAPS = (1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 10**6)

every_mode = pytest.mark.parametrize("mode", ["community", "memberships", "hierarchy"])


@pytest.fixture(scope="module")
def graph():
    return graphstore.wrap(NETWORK)


@pytest.fixture
def caps(monkeypatch):
    """Each request's `Cap`, as it ended."""
    made = []
    monkeypatch.setattr(finding, "Cap", lambda *given: made.append(Cap(*given)) or made[-1])
    return made


@every_mode
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"preset": "paper"},
        {"size": 500},
        {"walk_steps": 30, "dimensions": 16, "exclude": [0, 1]},
        {"typical_size": 900},
    ],
    ids=str,
)
def test_an_answer_is_the_uncapped_one_or_says_that_it_is_not(graph, caps, mode, options):
    options, outcomes = Options(mode=mode, **options), set()
    for seeds in [[HUB], [PLAIN], [PLAIN, 17, 4000, 2500]][: 2 if mode == "memberships" else 3]:
        whole = modes.find(graph, seeds, options)
        for max_cost in CAPS:
            try:
                found = modes.find(graph, seeds, options, max_cost=max_cost)
            except LimitExceeded as error:
                assert f"--max-cost is {max_cost}" in str(error)
                continue
            stops = {community.stop_reason for community in found}
            assert found == whole or stops == {"work_limit"}
            outcomes.add(found == whole)
            assert caps[-1].left >= -0.25e6 * max_cost  # a first round is always run
            for community in found:
                assert set(seeds) <= set(community.members)
                cut = nx.conductance(NETWORK, community.members)
                assert community.conductance == pytest.approx(cut)
    assert outcomes == {True, False}


@every_mode
def test_a_capped_answer_does_not_depend_on_the_cache(graph, mode):
    for max_cost in (3, 10, 30):
        warm = modes.find(graph, [HUB], Options(mode=mode), max_cost=max_cost)
        graph.cache.clear()
        assert modes.find(graph, [HUB], Options(mode=mode), max_cost=max_cost) == warm


@every_mode
def test_a_tighter_cap_reads_less(graph, mode):
    def bytes_read(max_cost):
        graph.cache.clear()
        modes.find(graph, [HUB], Options(mode=mode, max_size=5000), max_cost=max_cost)
        return graph.cache.size_bytes

    assert bytes_read(1) < bytes_read(10) <= bytes_read(10**6)


@pytest.mark.parametrize(
    ("seeds", "options", "words"),
    [
        ([0], {"sample_size": 50_000}, "a sample of 50000"),
        ([0], {"size": 10_000}, "a sample of 30000"),
        ([1], {"sample_size": 3_000, "walk_steps": 30, "dimensions": 16}, "30 walk steps in 16 dimensions"),
        ([1], {"exclude": range(2, 5_000)}, "4999 seeds and excluded vertices"),
        ([0], {}, "the seeds' 100000 neighbours"),
    ],
)
def test_what_is_past_the_cap_from_the_start_is_refused_before_any_row_is_read(star, seeds, options, words):
    with pytest.raises(LimitExceeded, match=words):
        modes.find(star, seeds, Options(**options), max_cost=10)
    assert star.cache.rows_fetched == 0


@pytest.fixture(scope="module")
def star():
    return graphstore.wrap(nx.star_graph(100_000))


def test_a_hub_that_the_cap_cannot_pay_for_is_passed_over():
    network = nx.star_graph(30_000)
    network.add_edges_from(itertools.combinations(range(1, 6), 2))
    reads_hubs = Profile(format_version=2)
    (found,) = modes.find(graphstore.wrap(network), [1], NO_OPTIONS, reads_hubs, max_cost=2)
    assert (sorted(found.members), found.stop_reason) == ([1, 2, 3, 4, 5], "work_limit")
