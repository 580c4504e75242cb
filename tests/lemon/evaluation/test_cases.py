from itertools import combinations

import networkx as nx
import pytest

import graphstore
from graphstore import InputError
from lemon.evaluation.cases import Case, draw_cases, within_graph
from lemon.evaluation.cases_file import read_cases
from lemon.evaluation.names import SEEDINGS

PLANTED = nx.random_partition_graph([3, 12, 30, 60], 0.5, 0.05, seed=0)
NETWORK = nx.relabel_nodes(PLANTED, str)
GRAPH = graphstore.wrap(NETWORK)
KNOWN = [frozenset(map(str, part)) for part in PLANTED.graph["partition"]]


def test_members_that_the_graph_lacks_are_left_out_and_numbers_are_kept():
    assert within_graph(GRAPH, [["x"], ["0", "x", "1"]]) == [set(), {"0", "1"}]


@pytest.mark.parametrize("seeding", SEEDINGS)
def test_every_seeding_meets_the_same_communities_with_distinct_members_as_seeds(seeding):
    cases = draw_cases(GRAPH, KNOWN, 30, seeding=seeding)
    assert [case.community for case in cases] == [case.community for case in draw_cases(GRAPH, KNOWN, 30)]
    assert {case.community for case in cases} == {2, 3, 4}  # the first would be all seeds
    for case in cases:
        assert case.truth == KNOWN[case.community - 1]
        assert len(case.truth.intersection(case.seeds)) == len(case.seeds) == 3


@pytest.mark.parametrize(
    ("seeding", "merit"),
    [
        ("high-degree", lambda vertex, _: NETWORK.degree(vertex)),
        ("low-degree", lambda vertex, _: -NETWORK.degree(vertex)),
        ("inward-ratio", lambda vertex, truth: len(truth & set(NETWORK[vertex])) / NETWORK.degree(vertex)),
    ],
)
def test_ranked_seedings_draw_from_all_of_the_top_third_and_nowhere_else(seeding, merit):
    merits = {vertex: merit(vertex, KNOWN[2]) for vertex in KNOWN[2]}
    tenth = sorted(merits.values())[-10]
    seeds = {seed for case in draw_cases(GRAPH, KNOWN[2:3], 80, seeding=seeding) for seed in case.seeds}
    assert seeds == {vertex for vertex in merits if merits[vertex] >= tenth}


def test_triangle_seeds_are_triangles_and_communities_without_one_are_replaced():
    network = nx.relabel_nodes(nx.lollipop_graph(5, 5), str)
    graph, clique, path = graphstore.wrap(network), frozenset("01234"), frozenset("56789")
    cases = draw_cases(graph, [path, clique], 20, seeding="triangle")
    assert [case.community for case in cases] == [2] * 20
    assert all(network.has_edge(*pair) for case in cases for pair in combinations(case.seeds, 2))
    with pytest.raises(InputError, match="triangle"):
        draw_cases(graph, [path], 1, seeding="triangle")


def test_seed_count_ratio_and_least_size():
    def drawn(**how):
        return {(len(case.truth), len(case.seeds)) for case in draw_cases(GRAPH, KNOWN, 40, **how)}

    assert drawn(seed_ratio=0.08) == {(3, 1), (12, 1), (30, 2), (60, 5)}
    assert drawn(seed_count=12, seeding="high-degree") == {(30, 12), (60, 12)}
    assert drawn(least_size=30) == {(30, 3), (60, 3)}
    with pytest.raises(InputError, match=r"61 or more members.*the largest has 60"):
        drawn(least_size=61)


def test_the_random_seed_alone_decides_the_draw():
    assert (
        draw_cases(GRAPH, KNOWN, 9)
        == draw_cases(GRAPH, KNOWN, 9)
        != draw_cases(GRAPH, KNOWN, 9, random_seed=1)
    )


@pytest.mark.parametrize(
    "data",
    [
        b"1\t1\t2\n2\t4\n",
        b"# community, seeds\r\n\r\n1, 1, 2,\r\n2,4,,\r\n",
        b'\xef\xbb\xbf"1";"1";"2"\n2;4',
        "1  1 2\n 2 4 4\n".encode("utf-16"),
    ],
)
def test_a_file_of_cases_as_people_save_it(tmp_path, data):
    (tmp_path / "cases").write_bytes(data)
    assert read_cases(tmp_path / "cases", KNOWN) == [Case(1, ("1", "2"), KNOWN[0]), Case(2, ("4",), KNOWN[1])]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "no cases"),
        ("1\t1\n0\t1", "line 2.*'0' is not the number of a community, from 1 to 4"),
        ("5\t1", "line 1.*'5' is not the number"),
        ("1\t1\n2", "line 2.*no seeds"),
        ("1\t1\t50", "line 1.*'50' is not in community 1"),
    ],
)
def test_a_case_that_does_not_fit_is_named(tmp_path, text, problem):
    (tmp_path / "cases").write_text(text)
    with pytest.raises(InputError, match=problem):
        read_cases(tmp_path / "cases", KNOWN)
