"""`expand` as a person sees it."""

import dataclasses
import json
import re

import networkx as nx
import pytest
from click.testing import CliRunner

import graphstore
import lemon
from lemon.community import STOP_REASONS
from lemon.diagnostics import conductance_bounds
from tests.support.stores import make_store
from worker.cli import cli
from worker.cli.near_matches import near_matches
from worker.cli.view import WHY_IT_STOPPED

NOVEL = nx.les_miserables_graph()


def expand(*arguments):
    return CliRunner().invoke(cli, ["expand", *map(str, arguments)], catch_exceptions=False, color=True)


def test_members_scores_links_conductance_and_the_stop(novel_store):
    community = lemon.expand(NOVEL, ["Enjolras"], size=9)
    text = expand(novel_store, "Enjolras", "--size", 9).stdout
    inside = NOVEL.subgraph(community.members)
    assert [line.split() for line in text.splitlines()[1:10]] == [
        [f"{score:.3f}", str(inside.degree(name)), "of", str(NOVEL.degree(name))]
        + ["seed"] * (name == "Enjolras")
        + [name]
        for name, score in zip(community.members, community.scores, strict=True)
    ]
    assert f"9 members, conductance {nx.conductance(NOVEL, community.members, weight='weight'):.3f}" in text
    assert f"round {community.rounds}: {WHY_IT_STOPPED[community.stop_reason]}" in text


def test_the_confidence_and_a_doubtful_seed(tmp_path):
    ring = nx.ring_of_cliques(60, 8)
    text = expand(make_store(tmp_path / "ring.db", ring), 2, 3, 4, 203).stdout
    assert f"confidence {lemon.expand(ring, [2, 3, 4, 203]).confidence:.2f}" in text
    assert re.search(r"0 of 7  doubtful  203\n", text) and "brought in nobody: 203" in text
    assert "confidence" not in expand(tmp_path / "ring.db", 2, "--preset", "paper").stdout


def test_reasons_stand_beside_the_members_and_give_the_links_under_only(tmp_path):
    edges = [("a:1", "d\x1b[2J"), ("a:日本", "d\x1b[2J"), ("a:1", "a:2")]
    call = make_store(tmp_path / "graph.db", nx.Graph(edges)), "a:1", "--only", "a:", "--size", 3
    lines = [line[7:] for line in expand(*call, "--explain").stdout.splitlines()[1:4]]
    assert sorted(lines) == [
        "      1 of 1        a:2     linked to the seed a:1",
        r"      1 of 1        a:日本  2 hops from a seed, via d\x1b[2J",
        "      2 of 2  seed  a:1     a seed",
    ]
    assert "links inside" not in expand(*call).stdout


def test_each_request_of_a_file_can_have_a_table(novel_store, tmp_path):
    lines = ['{"id": "x", "seeds": ["Javert"], "only": ["M"]}', "oops", '{"seeds": ["Javert"]}']
    (file := tmp_path / "requests.jsonl").write_text("\n".join(lines))
    outcome = expand(novel_store, "--requests", file, "--format", "table")
    _, first, last = re.split("Request [x3]", outcome.stdout)
    assert "links inside" not in first and "links inside" in last and "seed  Javert" in first
    assert outcome.stderr.startswith("request 2: invalid_request: ")


def test_each_stop_reason_has_its_words():
    assert set(WHY_IT_STOPPED) == set(STOP_REASONS)


def test_labels_do_not_act_on_the_terminal(tmp_path):
    store = make_store(tmp_path / "graph.db", nx.complete_graph(["a", "\x1b[2Jwipe", "two\nlines"]))
    text = expand(store, "a", "\x1b[2Jwipes").stdout
    assert "\x1b[2J" not in text
    assert r"did you mean '\x1b[2Jwipe'" in text
    assert r"two\nlines" in text


def test_a_mistyped_seed_gets_near_matches(novel_store):
    some, every = expand(novel_store, "Enjolras", "valjaen", "qqq"), expand(novel_store, "Enjolrass")
    assert re.findall(r"For (.*), did you mean (.*)\?", some.stdout) == [("'valjaen'", "'Valjean'")]
    assert (every.exit_code, every.stdout) == (1, "")
    assert "did you mean 'Enjolras'?" in every.stderr


def test_a_mistyped_outsider_is_pointed_out(novel_store):
    said = expand(novel_store, "Fantine", "--exclude", "Favorite", "--exclude", "Dahlia", "--json").stderr
    assert "not excluded: 'Favorite'\n" in said and "did you mean 'Favourite'" in said


def test_near_matches_in_a_large_graph_read_few_labels():
    names = [f"{letter}-{number}" for letter in "aMz" for number in range(8000)] + ["Marius Pontmercy", "42"]
    adapter, read = graphstore.wrap(nx.empty_graph(names)).adapter, []
    labels = adapter.labels
    adapter.labels = lambda ids: read.extend(ids) or labels(ids)
    for typed in ("marius pontmercy", "Marius Pontmerci", "aMrius Pontmercy", "xMarius Pontmercy"):
        read.clear()
        assert near_matches(adapter, typed) == ["Marius Pontmercy"]
        assert len(read) < 2000
    assert [near_matches(adapter, typed) for typed in ("042", "42.0", "421", "")] == [["42"], ["42"], [], []]


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("acct:10234", "acct:10235"),
        ("acct:7", "acct:8"),
        ("user_8812", "user_881"),
        ("user12", "user13"),
        ("order 1234", "order 1235"),
        ("ACC-00123", "ACD-00123"),
        ("9f86d081884c7d65", "9f86d081884c7e65"),
        ("deadbeefcafe", "deadbeefcaff"),
        ("f" * 120 + "1", "f" * 120 + "2"),
        ("cus_NffrFeUfNVbHib", "cus_NffrFeUfNVbHic"),
        ("123e4567-e89b-12d3-a456-426614174000", "123e4567-e89c-12d3-a456-426614174000"),
        ("10.0.0.17", "10.0.0.71"),
        ("fe80::1ff:fe23", "fe80::1fe:fe23"),
        ("+44 20 7946 0958", "+44 20 7946 0959"),
        ("GB82 WEST 1234 5698 7654 32", "GB82 WAST 1234 5698 7654 32"),
        ("jsmith84@example.com", "jsmith@example.com"),
        ("B00X4WHP5E", "B00X4WHP5F"),
    ],
)
def test_an_id_is_matched_only_in_another_case_or_without_blanks(typed, label):
    adapter = graphstore.wrap(nx.empty_graph([label])).adapter
    assert near_matches(adapter, typed) == []
    assert near_matches(adapter, f" {label.swapcase()} ") == [label]


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("Chlid1", "Child1"),
        ("Child", "Child1"),
        ("Enj0lras", "Enjolras"),
        ("Apolo 13", "Apollo 13"),
        ("MmeDeRr", "MmeDeR"),
        ("user:alcie", "user:alice"),
        ("Zoe Müler", "Zoë Müller"),
    ],
)
def test_a_name_is_not_taken_for_an_id(typed, label):
    assert near_matches(graphstore.wrap(nx.empty_graph([label, "Apollo 12"])).adapter, typed) == [label]


def test_bounds_in_the_table_and_in_json(novel_store):
    bounds = conductance_bounds(NOVEL, ["Enjolras"], size=9)
    call = novel_store, "Enjolras", "--size", 9
    assert f"between the bounds {bounds.lower:.3f} and {bounds.upper:.3f}" in expand(*call, "--bounds").stdout
    result = json.loads(expand(*call, "--bounds", "--json").stdout)
    assert result.pop("conductance_bounds") == pytest.approx(dataclasses.asdict(bounds))
    assert result == json.loads(expand(*call, "--json").stdout)


@pytest.mark.parametrize("more", [["--requests", "-"], ["Enjolras", "--mode", "hierarchy"]])
def test_bounds_are_for_one_community(novel_store, more):
    ran = expand(novel_store, "--bounds", *more)
    assert ran.exit_code == 2
    assert "one community" in ran.stderr


def test_it_advises_a_higher_max_size_only_where_the_community_goes_on(tmp_path):
    store = make_store(tmp_path / "ring.db", nx.ring_of_cliques(10, 40))
    assert "Raise --max-size" in expand(store, 2, 3, "--max-size", 12).stdout
    assert "--max-size" not in expand(store, 2, 3, "--max-size", 60).stdout
