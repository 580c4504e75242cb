"""`at_max_size`, and a `max_size` that is more than enough."""

import networkx as nx
import pytest

import graphstore
import lemon
from lemon.evaluation.scores import score
from lemon.modes import find
from lemon.request.options import Options

SEEDS = [1, 2, 3]


def blocks(size, count, inner_degree):
    odds = inner_degree / size
    return graphstore.wrap(nx.random_partition_graph([size] * count, odds, odds / 10 / count, seed=0))


@pytest.fixture(scope="module")
def medium():
    return blocks(150, 12, 16)


@pytest.fixture(scope="module")
def large():
    return blocks(2500, 3, 16)


@pytest.mark.parametrize(("most", "goes_on"), [(10, True), (60, True), (400, False), (None, False)])
def test_an_answer_says_whether_max_size_cut_it_short(medium, most, goes_on):
    assert lemon.expand(medium, SEEDS, max_size=most).at_max_size is goes_on


def test_a_whole_component_does_not_go_on_and_the_paper_does_not_say():
    assert lemon.expand(nx.complete_graph(30), SEEDS, max_size=30).at_max_size is False
    assert lemon.expand(nx.complete_graph(30), SEEDS, preset="paper").at_max_size is None


def test_room_that_is_not_needed_changes_nothing_and_costs_nothing(medium):
    before = medium.cache.rows_used
    plain, between = lemon.expand(medium, SEEDS), medium.cache.rows_used
    assert lemon.expand(medium, SEEDS, max_size=10_000) == plain
    assert medium.cache.rows_used - between == between - before


def test_following_the_advice_gives_the_rest(large):
    assert lemon.expand(large, SEEDS).at_max_size
    found = lemon.expand(large, SEEDS, max_size=10_000)
    assert score(found.members, range(2500)).f1 > 0.9 and not found.at_max_size


def test_a_cap_that_rules_out_the_larger_look_keeps_the_smaller_answer(large):
    (found,) = find(large, SEEDS, Options(max_size=10_000), max_cost=14)
    assert (found.members, found.at_max_size) == (lemon.expand(large, SEEDS).members, True)
    assert found.stop_reason == "work_limit"
