"""`mode: groups`."""

import random

import networkx as nx
import pytest

import graphstore
import lemon
from lemon import modes
from lemon.modes import groups
from lemon.request.options import Options
from tests.support.data import ROOT
from tests.support.graphs import SHAPES, accounts_and_devices, examples

RINGS = graphstore.wrap(accounts_and_devices())
PLANTED = nx.random_partition_graph([25] * 40, 0.5, 0.002, seed=1)


def ring(number):
    return {f"acct:{number}.{each}" for each in range(10)}


def watch_list(counts, rng):
    """So many seeds from each of as many planted groups."""
    homes = rng.sample(PLANTED.graph["partition"], len(counts))
    return homes, [rng.sample(sorted(home), count) for home, count in zip(homes, counts, strict=True)]


@pytest.mark.parametrize("number", range(5))
def test_a_watch_list_gives_its_groups_with_most_seeds_first(number):
    homes, seeds = watch_list([6, 5, 4, 3, 2, 1], random.Random(number))
    found = lemon.groups(PLANTED, [seed for some in seeds[::-1] for seed in some])
    assert [set(each.seeds) for each in found] == list(map(set, seeds))
    assert all(len(set(each.members) ^ home) <= 2 for each, home in zip(found, homes, strict=True))


def test_seeds_of_one_group_get_the_ordinary_answer():
    seeds = ["Enjolras", "Combeferre", "Courfeyrac"]
    (found,) = lemon.groups(nx.les_miserables_graph(), [*seeds, "Nobody"])
    ordinary = lemon.expand(nx.les_miserables_graph(), seeds)
    assert (found.members, found.scores, found.unknown_seeds) == (
        ordinary.members,
        ordinary.scores,
        ["Nobody"],
    )
    assert (set(found.seeds), ordinary.seeds) == (set(seeds), None)


def test_only_explain_and_exclude_hold_for_each_group():
    seeds = [f"acct:{number}.{each}" for number in (5, 30) for each in range(3)]
    found = lemon.groups(RINGS, seeds, only=["acct:"], explain=True, exclude=["acct:5.7", "acct:30.4"])
    assert {frozenset(each.members) for each in found} == {
        frozenset(ring(5) - {"acct:5.7"}),
        frozenset(ring(30) - {"acct:30.4"}),
    }
    for each in found:
        reasons = zip(each.members, each.reasons, strict=True)
        assert {member for member, reason in reasons if reason.hops == 0} == set(each.seeds)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_known_seed_is_in_one_group_whatever_their_order(shape, preset):
    for graph, _, rng in examples(shape, 10):
        seeds = rng.sample(list(graph), min(len(graph), rng.randint(1, 9)))
        excluded = [vertex for vertex in graph if vertex not in seeds and rng.random() < 0.05]
        options = {"preset": preset, "max_size": rng.choice([2, 12, 100]), "exclude": excluded}
        found = lemon.groups(graph, seeds, **options)
        assert sorted(seed for each in found for seed in each.seeds) == sorted(seeds)
        assert [len(each.seeds) for each in found] == sorted(
            (len(each.seeds) for each in found), reverse=True
        )
        for each in found:
            assert set(each.seeds) <= set(each.members) and not set(each.members) & set(excluded)
            assert len(each.members) <= options["max_size"]
        assert lemon.groups(graph, seeds[::-1], **options) == found


@pytest.mark.parametrize("file", sorted(ROOT.glob("tests/release/*/profile.json")), ids=str)
def test_a_released_profile_finds_groups_too(file):
    found = lemon.groups(nx.ring_of_cliques(9, 12), [2, 3, 4, 50, 51], profile=lemon.Profile.load(file))
    assert [each.seeds for each in found] == [[2, 3, 4], [50, 51]]


def test_under_a_cap_the_answer_is_the_uncapped_one_or_says_that_it_is_not():
    graph, options = graphstore.wrap(PLANTED), Options(mode="groups")
    seeds = random.Random(1).sample(list(PLANTED), 40)
    whole, outcomes = modes.find(graph, seeds, options), []
    with pytest.raises(lemon.LimitExceeded, match="telling the groups of 40 seeds apart"):
        modes.find(graph, seeds, options, max_cost=5)
    for max_cost in (30, 60, 10**6):
        found = modes.find(graph, seeds, options, max_cost=max_cost)
        assert found == whole or {each.stop_reason for each in found} == {"work_limit"}
        assert sorted(seed for each in found for seed in each.seeds) == sorted(seeds)
        graph.cache.clear()
        assert modes.find(graph, seeds, options, max_cost=max_cost) == found
        outcomes.append(found == whole)
    assert (outcomes[0], outcomes[-1]) == (False, True)


def test_once_the_work_is_used_up_the_other_groups_are_only_their_seeds(monkeypatch):
    monkeypatch.setattr(groups, "_WORK_TOGETHER", 1)
    found = lemon.groups(nx.ring_of_cliques(9, 12), [2, 3, 4, 50, 51])
    assert [each.stop_reason for each in found] == ["work_limit"] * 2
    assert sorted(found[-1].members) == [50, 51]
