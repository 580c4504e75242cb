"""The files of an `update`, against `load` of them beside the store's sources."""

from contextlib import closing
from pathlib import Path

import networkx as nx
import pytest

import graphstore
from graphstore import InputError
from graphstore.builder.updating import read_update
from graphstore.readers.settings import ReadSettings
from graphstore.stores import store_at
from tests.support.stores import make_store

NUMBERS = "source,target\n1,2\n2,3\n3,100000\n"
LINKS = "account,device\n1,10\n2,10\n3,11\n"
SPACES = ":START_ID(User),:END_ID(Device)\n"
PREFIXES = {"prefix": {"account": "acct:", "device": "device:"}}
TRANSFERS = "ref,a,b\n" + "".join(f"2026-01-0{n + 1},u{n % 5},u{(n + 1) % 5}\n" for n in range(5))


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text):
    Path(name).write_text(text)
    return name


def read(text, store=None, **settings):
    """The edges with their weights, the deletions, and the warnings."""
    opened = store and store_at(store).open()
    update = read_update([saved("new", text)], ReadSettings(**settings), opened, lambda *_: None)
    weights = [1] * len(update.ends) if update.weights is None else update.weights.tolist()
    edges = dict(zip(update.pairs(update.ends), weights, strict=True))
    return edges, [tuple(sorted(pair)) for pair in update.pairs(update.deleted)], update.warnings


def edges_of(store):
    return read_update([store], ReadSettings(), None, lambda *_: None)


@pytest.mark.parametrize(
    ("old", "settings", "new"),
    [
        (NUMBERS, {}, "source,target\n20,1.0\n21,7.0\n"),
        (NUMBERS, {}, "source,target\n20,1e+05\n"),
        (NUMBERS, {"as_written": True}, "source,target\n20,1.0\n"),
        ("source,target\na,1\nb,x\n", {}, "source,target\nc,1.0\n"),
        (SPACES + "1,1\n2,1\n", {}, SPACES + "3,2\n"),
        (SPACES + "1,10\n2,10\n", {}, SPACES + "3,10\n"),
        (LINKS, PREFIXES, "account,device\n7,41\n"),
        (LINKS, PREFIXES, "device,account\n41,7\n"),
        (LINKS, PREFIXES, '{"account": 7, "device": 41}\n{"account": 7, "device": 42}\n'),
        (LINKS, {"bipartite": True}, "account,device\n7,7\n8,7\n"),
        (LINKS, {"missing": ["none"], "header": True}, "account,device\n7,none\n7,8\n9,8\n"),
        ("when,x,y,n\n1,a,b,2\n", {"columns": ("x", "y"), "weights": "n"}, "n,y,x\n5,c,a\n"),
        ("a::b\nb::c\n", {"delimiter": "::"}, "c::d\n"),
    ],
)
def test_with_a_store_it_gives_the_labels_that_load_gives_beside_the_sources(old, settings, new):
    graphstore.load(saved("old", old), "old.db", **settings)
    edges, _, _ = read(new, "old.db")
    graphstore.load(["old", "new"], "both.db", **settings)
    before, after = edges_of("old.db"), edges_of("both.db")
    assert edges and set(edges) == set(after.pairs(after.ends)) - set(before.pairs(before.ends))


@pytest.mark.parametrize(
    ("old", "new", "pair"),
    [
        (LINKS, "account,device\n1,12\n", ("1", "12")),
        (LINKS, "account,device\n1,NA\n1,12\n", ("1", "12")),
        ("account,device\n1,10.0\n2,10.0\n", "account,device\n3,10\n", ("10.0", "3")),
        (TRANSFERS, "ref,a,b\nt9,u1,u3\n", ("u1", "u3")),
    ],
)
def test_it_knows_what_a_small_file_cannot_show(old, new, pair):
    graphstore.load(saved("old", old), "old.db")
    assert read(new, "old.db") == ({pair: 1}, [], [])


def test_what_a_store_remembers_goes_with_a_copy_and_into_postgresql(database):
    graphstore.load(saved("old", LINKS), "old.db", **PREFIXES)
    graphstore.load("old.db", f"{database}#g")
    graphstore.load([f"{database}#g", saved("more", "a b\n")], "more.db")
    for store in (f"{database}#g", "more.db"):
        assert list(read("account,device\n7,41\n", store)[0]) == [("acct:7", "device:41")]
        with closing(store_at(store).open()) as opened:
            assert opened.mapping.tables_for(["account", "device"])


def test_a_store_that_remembers_nothing_still_shows_its_labels():
    make_store("old.db", nx.Graph([("User:1", "Device:1"), ("1", "2")]))
    assert list(read(SPACES + "3,2\n", "old.db")[0]) == [("Device:2", "User:3")]
    assert list(read("source,target\n20,1.0\n", "old.db")[0]) == [("1", "20")]


def test_ids_that_would_merge_two_vertices_are_refused_and_labels_without_a_prefix_are_pointed_out():
    graphstore.load(saved("old", SPACES + "1,10\n"), "old.db")
    with pytest.raises(InputError, match="id in common"):
        read(SPACES + "3,3\n", "old.db")
    graphstore.load(saved("old", LINKS), "old.db", **PREFIXES)
    assert "none of the store's prefixes" in read("7,41\n", "old.db")[2][0]
    assert read("acct:7,device:41\n", "old.db")[2] == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source,target\n20,1.0\n21,2.0\n", "spelled '1.0'"),
        (SPACES + "3,2\n", "leave out their id space"),
        ("source,target\n1,NA\n", "'NA' is taken for a label"),
        ("who,whom\nann,bo\n", "not for a header"),
        ("t9,u1,u3,x\n", "its ends are taken"),
    ],
)
def test_without_a_store_each_guess_is_a_warning(text, words):
    assert [words in warning for warning in read(text, weights="none")[2]] == [True]


@pytest.mark.parametrize("text", ["source,target\n1,2\n", "1 2 0.5\n", "ann bo\n", "a,b\nb,c\n"])
def test_but_a_plain_file_has_none(text):
    edges, _, warnings = read(text)
    assert edges and not warnings


def test_a_header_above_one_row_is_no_edge():
    with pytest.raises(InputError, match="--header or --no-header"):
        read("account,device\n1,10\n")
    assert list(read("account,device\n1,10\n", header=True)[0]) == [("1", "10")]


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight,deleted\n1,2,5,\n2,1,,true\n3,4,5,f\n4,3,,t\n3,4,2,0\n",
        "source,target,weight,__deleted\n1,2,5,TRUE\n3,4,2,false\n",
        '{"source": 1, "target": 2, "weight": 1}\n' * 2000
        + '{"source": 3, "target": 4, "weight": 2}\n{"source": 1, "target": 2, "deleted": true}\n',
    ],
    ids=["in order", "flattened", "late"],
)
def test_a_row_that_is_marked_deleted_undoes_those_above_it(text):
    assert read(text) == ({("3", "4"): 2}, [("1", "2")], [])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source,target,deleted\n1,2,maybe\n", "true or false"),
        ("source,target,add\n1,2,5\n", "--add"),
        ('{"nodes": [], "links": [{"source": "a", "target": "b", "deleted": true}]}', "--delete"),
    ],
)
def test_a_row_that_may_mean_something_else_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_column_that_the_store_knows_by_number_may_not_move():
    graphstore.load(saved("old", LINKS), "old.db", prefix={1: "acct:", 2: "device:"})
    with pytest.raises(InputError, match="column 1 is 'device' here"):
        read("device,account\n41,7\n", "old.db")
    assert list(read("device,account\n41,7\n", "old.db", **PREFIXES)[0]) == [("acct:7", "device:41")]
    assert list(read('{"account": 7, "device": 41}', "old.db")[0]) == [("acct:7", "device:41")]


def test_a_file_without_the_stores_weights_is_pointed_out():
    graphstore.load(saved("old", "payer,payee,amount\n1,2,5\n"), "old.db", weights="amount")
    assert "weighs 1" in read("payer,payee\n1,2\n", "old.db")[2][0]


def test_only_a_table_with_a_header_may_be_empty():
    with pytest.raises(InputError, match="--allow-empty"):
        graphstore.load(saved("old", "source,target,weight\n"), "old.db")
    with pytest.raises(InputError, match="--allow-empty"):
        graphstore.load(saved("counted", "payer,payee,amount\n"), "old.db", count_rows=True)
    report = graphstore.load("old", "old.db", allow_empty=True)
    assert (report.vertices, report.weighted) == (0, True)
    graphstore.load(saved("old", "who;whom\n"), "old.db", allow_empty=True)
    assert read("who;whom\nann;bo\n", "old.db") == ({("ann", "bo"): 1}, [], [])
    with pytest.raises(InputError, match="no vertices or edges"):
        graphstore.load(saved("old", ""), "old.db", allow_empty=True)
