"""The wide look, confidence, doubtful seeds and `typical_size`, on graphs that no fit has seen."""

import itertools
import json
from statistics import fmean

import networkx as nx
import pytest

import graphstore
import lemon
from lemon.diagnostics import conductance_bounds
from lemon.diagnostics.trace import trace
from lemon.evaluation.scores import score
from lemon.guided.constants import ALWAYS_WIDE
from lemon.modes.expansion import Expansion
from lemon.request import limits
from lemon.request.options import NO_OPTIONS, Options
from tests.lemon.paper import reference

BLOCKS = nx.random_partition_graph([30] * 40, 0.4, 0.002, seed=3)


@pytest.fixture(scope="module")
def camps():
    """Two large, sparse and noisy communities."""
    return graphstore.wrap(nx.random_partition_graph([600, 600], 0.025, 0.003, seed=0))


def test_a_community_far_larger_than_the_first_sample_is_found(camps):
    found = lemon.expand(camps, [1, 2, 3])
    assert score(found.members, range(600)).f1 > 0.9 and found.confidence > 0.6


def test_a_plain_small_community_takes_only_a_glance():
    traced = trace(graphstore.wrap(nx.ring_of_cliques(200, 12)), [26, 27, 28], NO_OPTIONS)
    assert sorted(traced.members()) == list(range(24, 36)) and 56 < len(traced.labels) < 100
    assert traced.confidence > 0.85 and traced.reseedings == 1


def test_a_wide_look_reads_more_rows_only_for_a_community_that_may_be_large(camps):
    noisy = graphstore.wrap(nx.random_partition_graph([40] * 100, 0.25, 0.0015, seed=0))
    traces = {at: trace(noisy, [at, at + 1, at + 2], NO_OPTIONS) for at in range(0, 4000, 40)}
    near = {
        at: its for at, its in traces.items() if len(its.rounds) > its.reseedings and len(its.labels) == 300
    }
    assert len(near) >= 10
    assert fmean(score(its.members(), range(at, at + 40)).f1 for at, its in near.items()) > 0.85
    assert len(trace(camps, [1, 2, 3], NO_OPTIONS).labels) == 1200


def test_a_given_sample_size_is_drawn_whole():
    traced = trace(graphstore.wrap(nx.ring_of_cliques(200, 12)), [26, 27, 28], Options(sample_size=300))
    assert (sorted(traced.members()), len(traced.labels)) == (list(range(24, 36)), 300)


def test_a_profile_that_always_looks_wide_takes_no_glance(monkeypatch):
    graph, profile = (
        graphstore.wrap(nx.connected_caveman_graph(200, 12)),
        lemon.Profile(networks=(ALWAYS_WIDE,)),
    )
    sizes, draw = [], Expansion.draw

    def noted(*given):
        sizes.append(len((sample := draw(*given)).vertices))
        return sample

    monkeypatch.setattr(Expansion, "draw", noted)
    lemon.expand(graph, [26, 27, 28])
    assert sizes.pop() < 300
    lemon.expand(graph, [26, 27, 28], profile=profile)
    assert sizes[0] == 300


def test_a_glance_that_is_not_clear_leaves_no_trace_in_the_answer(monkeypatch):
    graph = graphstore.wrap(nx.connected_caveman_graph(200, 12))
    glanced = lemon.expand(graph, [26, 27, 28], typical_size=200)
    read = graph.cache.rows_used
    run = Expansion.run
    monkeypatch.setattr(Expansion, "run", lambda *given, may_glance=False: run(*given))
    assert lemon.expand(graph, [26, 27, 28], typical_size=200) == glanced
    assert graph.cache.rows_used - read < read


def test_an_answer_in_a_graph_without_communities_doubts_itself():
    graph = graphstore.wrap(nx.gnm_random_graph(5000, 30_000, seed=0))
    assert all(lemon.expand(graph, [at, at + 1, at + 2]).confidence < 0.4 for at in range(0, 30, 3))


def test_the_wide_look_gives_way_to_the_limit_on_work(camps, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORK", 1)
    found = lemon.expand(camps, [1, 2, 3])
    assert len(found.members) <= 300 and found.stop_reason == "work_limit"


@pytest.mark.parametrize(
    ("right", "wrong"),
    [([1, 2, 3], [700]), ([1, 2, 3, 4, 5, 6, 7], [700]), ([1, 2, 3, 4, 5, 6], [400, 800]), ([1, 2, 3], [])],
)
def test_a_wrong_seed_stays_a_member_but_brings_in_nobody(right, wrong):
    found = lemon.expand(BLOCKS, right + wrong)
    assert found.doubtful_seeds == wrong
    assert found.members[: len(right + wrong)] == right + wrong
    assert set(found.members) == {*range(30), *wrong}
    assert found.scores == sorted(found.scores, reverse=True) and len(found.scores) == len(found.members)
    assert found.conductance == pytest.approx(reference.conductance(BLOCKS, found.members))


@pytest.mark.parametrize(("name", "size"), [("size", 20), ("size", 45), ("max_size", 12), ("min_size", 31)])
def test_a_doubtful_seed_counts_towards_a_size(name, size):
    found = lemon.expand(BLOCKS, [1, 2, 3, 700], **{name: size})
    assert found.doubtful_seeds == [700]
    assert len(found.members) == size or (name == "max_size" and len(found.members) < size)


def test_a_seed_is_not_doubted_if_the_others_cannot_reach_the_size():
    graph = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(40))
    assert lemon.expand(graph, [0, 1, 2, 20]).doubtful_seeds == [20]
    found = lemon.expand(graph, [0, 1, 2, 20], size=30)
    assert (len(found.members), found.doubtful_seeds) == (30, [])


def test_of_two_seeds_neither_is_doubted_and_the_paper_doubts_none():
    assert lemon.expand(BLOCKS, [1, 700]).doubtful_seeds == []
    found = lemon.expand(BLOCKS, [1, 2, 3, 700], preset="paper")
    assert (found.doubtful_seeds, found.confidence) == ([], None)


def test_every_level_and_the_bounds_hold_the_doubtful_seed():
    seeds = [1, 2, 3, 700]
    assert all(
        each.doubtful_seeds == [700] and 700 in each.members for each in lemon.hierarchy(BLOCKS, seeds)
    )
    sample = BLOCKS.subgraph([*trace(graphstore.wrap(BLOCKS), seeds, NO_OPTIONS).labels, 700])
    share = nx.volume(sample, lemon.expand(BLOCKS, seeds).members) / (2 * sample.size())
    assert conductance_bounds(BLOCKS, seeds).volume_share == pytest.approx(share)


@pytest.fixture(scope="module")
def levels():
    """Blocks of 20, in groups of eight, in twelve groups."""
    odds = [[0.5 if i == j else 0.025 if i // 8 == j // 8 else 0.0005 for j in range(96)] for i in range(96)]
    return graphstore.wrap(nx.stochastic_block_model([20] * 96, odds, seed=0))


@pytest.mark.parametrize(("size", "factor"), list(itertools.product([20, 160], [0.5, 1, 2])))
def test_a_typical_size_picks_the_level_though_it_is_off_by_two(levels, size, factor):
    found = lemon.expand(levels, [1], typical_size=int(size * factor))
    assert score(found.members, range(size)).f1 > 0.85


def test_a_typical_size_raises_the_default_greatest_size_but_not_a_given_one():
    graph = graphstore.wrap(nx.random_partition_graph([2500] * 3, 0.006, 0.0002, seed=0))
    assert score(lemon.expand(graph, [1, 2, 3], typical_size=2000).members, range(2500)).f1 > 0.9
    assert len(lemon.expand(graph, [1, 2, 3], typical_size=10**9, max_size=500).members) <= 500


def test_a_profile_of_format_1_looks_wide_only_for_a_typical_size(camps, tmp_path):
    (tmp_path / "old.json").write_text(json.dumps({"format_version": 1}))
    old = lemon.Profile.load(tmp_path / "old.json")
    traced = trace(camps, [1, 2, 3], NO_OPTIONS, old)
    assert len(traced.rounds) == traced.reseedings
    assert score(lemon.expand(camps, [1, 2, 3], profile=old, typical_size=500).members, range(600)).f1 > 0.9


def test_confidence_falls_when_the_seeds_are_neighbours():
    """In a large and sparse community, where seeds that lie apart show how far it reaches."""
    network = nx.random_partition_graph([300] * 8, 0.02, 0.0003, seed=0)
    graph, centres = graphstore.wrap(network), range(0, 2400, 80)
    apart = [[at, at + 1, at + 2] for at in centres]
    beside = [[at, *[other for other in network[at] if other // 300 == at // 300][:2]] for at in centres]
    high, low = (
        fmean(each.confidence for each in lemon.expand_many(graph, sets)) for sets in (apart, beside)
    )
    assert low < high - 0.05
