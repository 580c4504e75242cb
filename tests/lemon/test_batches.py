"""`expand_many`, `to_table`, and a community in a notebook."""

import gc
import weakref
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest

import graphstore
import lemon
from lemon import Community, Reason

NOVEL = nx.les_miserables_graph()


def answer(members, **fields):
    plain = {"conductance": 0.25, "rounds": 1, "stop_reason": "max_rounds", "unknown_seeds": []}
    return Community(members, [1 / rank for rank in range(1, len(members) + 1)], **plain | fields)


def test_a_bad_seed_set_costs_only_its_own_answer():
    seed_sets = [["Fantine"], ["Nobody"], [], "Marius", None, range(1001), list(NOVEL)[:21], ["Marius"]]
    found = lemon.expand_many(NOVEL, iter(seed_sets), max_size=20)
    assert [found[0], found[-1]] == [
        lemon.expand(NOVEL, [seed], max_size=20) for seed in ("Fantine", "Marius")
    ]
    codes = ["unknown_seeds", *["invalid_request"] * 3, "limit_exceeded", "invalid_request"]
    assert [error.code for error in found[1:-1]] == codes
    assert "'Nobody'" in str(found[1])


def test_the_graph_and_the_options_are_read_once():
    found = lemon.expand_many(iter(NOVEL.edges), [["Fantine"]] * 2, exclude=iter(["Tholomyes"]))
    assert found == [lemon.expand(list(NOVEL.edges), ["Fantine"], exclude=["Tholomyes"])] * 2


def test_an_error_does_not_keep_the_graph_alive():
    graph = graphstore.wrap(NOVEL)
    errors, reference = lemon.expand_many(graph, [["Nobody"], [["unhashable"]]]), weakref.ref(graph)
    del graph
    gc.collect()
    assert reference() is None
    assert [(error.__traceback__, error.__context__) for error in errors] == [(None, None)] * 2


@pytest.mark.parametrize(
    ("seed_sets", "options", "words"),
    [
        ([], {"maxsize": 5}, "'max_size'"),
        ([["Marius"]], {"min_size": 9, "max_size": 5}, "greater than"),
        ([["Marius"]], {"mode": "hierarchy"}, "a function of its own"),
        ("Marius", {}, "seed_sets must be"),
        ({"ring": ["Marius"]}, {}, "seed_sets must be"),
    ],
)
def test_what_is_wrong_for_every_set_is_raised(seed_sets, options, words):
    with pytest.raises(lemon.InvalidRequest, match=words):
        lemon.expand_many(NOVEL, seed_sets, **options)


def test_a_table_numbers_answers_by_their_place_and_leaves_out_errors():
    found = [answer(["a", "b"], confidence=0.5), lemon.UnknownSeeds("none"), [answer(["c"]), answer(["d"])]]
    assert lemon.to_table(found).to_pydict() == {
        "id": [0, 0, 2, 2],
        "community": [1, 1, 1, 2],
        "rank": [1, 2, 1, 1],
        "member": ["a", "b", "c", "d"],
        "score": [1, 0.5, 1, 1],
        "confidence": [0.5, 0.5, None, None],
    }


def test_reasons_add_their_columns():
    explained = answer([7, 8], reasons=[Reason(0, 1, 2, None), Reason(1, 1, 3, 7)])
    table = lemon.to_table([explained, answer([9])]).to_pydict()
    assert list(table)[6:] == ["hops", "links", "degree", "via"]
    assert (table["hops"], table["degree"], table["via"]) == ([0, 1, None], [2, 3, None], [None, 7, None])


@pytest.mark.parametrize(
    ("members", "cells"),
    [
        ([7, np.int32(8)], [7, 8]),
        ([7, "a"], ["7", "a"]),
        ([2**64, 1], [str(2**64), "1"]),
        ([(0, 1), True], ["(0, 1)", "True"]),
        (["=1+1", "a\ud800"], ["=1+1", r"a\ud800"]),
    ],
)
def test_members_are_integers_or_else_text(members, cells):
    assert lemon.to_table(answer(members))["member"].to_pylist() == cells


def test_a_table_of_nothing_has_the_usual_columns():
    assert pa.concat_tables([lemon.to_table([]), lemon.to_table(answer(["a"]))]).num_rows == 1


def test_a_table_of_something_else_is_refused():
    with pytest.raises(TypeError, match="item 1 is a str"):
        lemon.to_table([answer(["a"]), "a"])


def shown(community):
    assert repr(community).startswith("Community(members=[")
    page = ElementTree.fromstring(community._repr_html_())
    return page.findtext("p"), [[cell.text for cell in row] for row in page.iter("tr")]


def test_a_notebook_shows_labels_as_text():
    label = "<script>&'\x1b\u202e"
    reasons = [Reason(0, 1, 2, None), Reason(1, 1, 3, label)]
    text, rows = shown(answer([label, 0], reasons=reasons, unknown_seeds=["<b>"], confidence=0.5))
    assert text == "2 members, conductance 0.250, confidence 0.50; unknown seeds: <b>"
    assert rows == [
        ["rank", "member", "score", "hops", "links", "degree", "via"],
        ["1", r"<script>&'\x1b\u202e", "1.0", "0", "1", "2", None],
        ["2", "0", "0.5", "1", "1", "3", r"<script>&'\x1b\u202e"],
    ]


def test_a_notebook_shows_only_the_start_of_a_large_answer():
    text, rows = shown(answer(["x" * 4000, *range(4999)], doubtful_seeds=list(range(900))))
    assert text.endswith("doubtful seeds: 0, 1, 2, 3, 4, …")
    assert (len(rows), rows[0], rows[-1]) == (22, ["rank", "member", "score"], ["and 4,980 more"])
    assert rows[1][1] == "x" * 79 + "…"
