"""Rows as events. worker/live/test_debezium.py has the messages of a real connector."""

import json
import math
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphstore
from graphstore.live.claims import ADD
from graphstore.stores import store_at
from lemon import RequestError
from tests.support.requests import any_json
from worker.messages.changes import Decoder
from worker.messages.envelopes import PLAIN, NotSetUp

PREFIXES = {"prefix": {"account": "acct:", "device": "device:"}}
LINKS = "account,device\n1,10\n2,10\n"
PAYMENTS = "id,payer,payee,amount\n1,1,2,5\n2,2,3,5\n"


@pytest.fixture
def reader(tmp_path):
    """From some tables' texts and `load`'s settings, to a function from an event to edges and a doubt."""

    def of(*tables, **settings):
        paths = [tmp_path / f"{number}.csv" for number in range(len(tables))]
        for path, text in zip(paths, tables, strict=True):
            path.write_text(text)
        graphstore.load(paths, tmp_path / "graph.db", **settings)
        with closing(store_at(tmp_path / "graph.db").open()) as store:
            decoder = Decoder(PLAIN, store.mapping, store.totals.weighted)

        def read(value, key=None):
            changes, doubt = decoder.decode(as_bytes(value), as_bytes(key))
            edges = {
                (source, target): "gone" if math.isnan(weight) else ("add", weight) if kind == ADD else weight
                for source, target, weight, kind in changes
            }
            return (edges, doubt) if doubt else edges

        return read

    return of


def as_bytes(value):
    return value if value is None or type(value) is bytes else json.dumps(value).encode()


def change(op, before=None, after=None):
    return {"before": before, "after": after, "source": {"table": "t"}, "op": op}


@pytest.mark.parametrize(
    ("tables", "settings", "row", "edges"),
    [
        ([LINKS], PREFIXES, {"account": 7, "device": 41, "seen": [1]}, {("acct:7", "device:41"): 1}),
        ([LINKS], PREFIXES, {"Device": "41.0", "ACCOUNT": 7.0}, {("acct:7", "device:41"): 1}),
        ([LINKS], PREFIXES, {"account": 7, "device": None}, {}),
        ([LINKS], PREFIXES, {"account": 7, "device": 41, "deleted": True}, {("acct:7", "device:41"): "gone"}),
        ([LINKS], {}, {"account": 7, "device": 41, "Is_Deleted": "t"}, {("7", "41"): "gone"}),
        ([LINKS], {}, {"account": 7, "device": "anna", "deleted": 0}, {("7", "anna"): 1}),
        (
            [LINKS, "account,card,n\n1,5,x\n2,5,x\n3,5,x\n"],
            {"header": True},
            {"account": 7, "device": 41, "card": 3, "n": "x"},
            {("7", "41"): 1, ("7", "3"): 1},
        ),
        ([LINKS], PREFIXES, {"source": 7, "target": "41"}, {("7", "41"): 1}),
        ([LINKS], {"bipartite": True}, {"account": 7, "device": 7}, {("left:7", "right:7"): 1}),
        ([LINKS], {}, {"account": 7, "device": 7}, {}),
        ([LINKS], {"missing": ["unknown"]}, {"account": 7, "device": "unknown"}, {}),
        (["account,device\n1,10.0\n2,10.0\n"], {}, {"account": 7, "device": 41}, {("7", "41.0"): 1}),
        (["account,device\n1,2.0\n2,10.0\n"], {}, {"account": 7, "device": 41.0}, {("7", "41"): 1}),
        (
            ["account,device\n1,a\n2,1.0\n"],
            {"header": True},
            {"account": 7, "device": "4.0  "},
            {("7", "4.0"): 1},
        ),
        (["from,to,deleted\na,b,true\n"], {}, {"from": "a", "to": "c", "deleted": True}, {("a", "c"): 1}),
        (["source,target,seen\n1,2,x\n"], {}, {"source": 1, "target": 3, "seen": "y"}, {("1", "3"): 1}),
        (["source,target\n1,2\n"], {"prefix": {"source": "u:"}}, {"source": 1, "target": 3}, {("1", "3"): 1}),
        (["source,target,n\n1,2,3\n"], {"weights": "n"}, {"source": 1, "target": 3, "n": 4}, {("1", "3"): 4}),
        ([PAYMENTS], {"weights": "amount"}, {"payer": 1, "payee": 9, "amount": "2.50"}, {("1", "9"): 2.5}),
        ([PAYMENTS], {"count_rows": True}, {"payer": 1, "payee": 9, "add": -1}, {("1", "9"): ("add", -1)}),
        (
            [LINKS, "account,card\n1,5\n2,5\n"],
            {"columns": ("account", "device", "card"), "prefix": {"card": "c"}},
            {"account": 7, "device": 41, "card": 3},
            {("7", "41"): 1, ("7", "c3"): 1},
        ),
        (
            [LINKS, PAYMENTS],
            {"weights": "amount"},
            {"id": 1, "payer": 1, "payee": 9, "amount": 3, "account": 5, "device": 6},
            {("1", "9"): 3},
        ),
        (
            ["account,device\n", "low,high,amount\n"],
            {"allow_empty": True, "weights": "amount", **PREFIXES},
            {"low": 1, "high": 2, "amount": {"scale": 2, "value": "AV4="}},
            {("1", "2"): 3.5},
        ),
    ],
)
def test_a_row_stands_for_the_edges_that_load_makes(reader, tables, settings, row, edges):
    assert reader(*tables, **settings)(row) == edges


PAIR, OLD, NEW = {"account": 7, "device": 41}, ("acct:7", "device:41"), ("acct:7", "device:42")


@pytest.mark.parametrize(
    ("value", "key", "edges"),
    [
        (change("u", PAIR, PAIR | {"device": 42}), {"account": 7}, {OLD: "gone", NEW: 1}),
        (change("u", PAIR, PAIR | {"device": None}), {"account": 7}, {OLD: "gone"}),
        (change("u", None, PAIR), PAIR, {OLD: 1}),
        (change("c", None, PAIR | {"id": 1}), {"id": 1}, {OLD: 1}),
        (change("d"), PAIR, {OLD: "gone"}),
        (PAIR | {"__op": "d"}, PAIR | {"__dbz__physicalTableIdentifier": "t"}, {OLD: "gone"}),
        (change("m"), {"prefix": "p"}, {}),
        ({"ts_ms": 1}, {"serverName": "bank"}, {}),
    ],
)
def test_a_change_that_can_be_followed(reader, value, key, edges):
    assert reader(LINKS, **PREFIXES)(value, key) == edges


@pytest.mark.parametrize(
    ("value", "key", "cure"),
    [
        (change("d", PAIR | {"id": 1}), {"id": 1}, "table of pairs"),
        (change("d", PAIR), None, "table of pairs"),
        (None, PAIR | {"day": 3}, "table of pairs"),
        (change("u", None, PAIR | {"id": 1}), {"id": 1}, "REPLICA IDENTITY FULL"),
        (PAIR | {"id": 1}, {"id": 1}, "REPLICA IDENTITY FULL"),
        (PAIR | {"id": 1}, {"id": 1, "__dbz__physicalTableIdentifier": "t"}, "REPLICA IDENTITY FULL"),
        (PAIR | {"id": 1}, b"Struct{id=1}", "REPLICA IDENTITY FULL"),
        (PAIR | {"__op": "u"}, 1, "REPLICA IDENTITY FULL"),
    ],
)
def test_one_that_may_be_wrong_is_applied_and_says_so(reader, value, key, cure):
    edges, doubt = reader(LINKS, **PREFIXES)(value, key)
    assert list(edges) == [OLD] and cure in doubt


@pytest.mark.parametrize("more", ["3,1,2,7\n", "3,2,1,7\n"])
def test_so_is_a_payment_on_a_store_that_has_added_some_up(reader, more):
    edges, doubt = reader(PAYMENTS + more, weights="amount")({"payer": 1, "payee": 2, "amount": 1})
    assert edges == {("1", "2"): 1} and "send `add`" in doubt


@pytest.mark.parametrize(
    ("value", "key", "cure"),
    [
        (change("t"), None, "truncated"),
        (change("d", {"id": 1, "account": 0, "device": 0}), {"id": 1}, "REPLICA IDENTITY FULL"),
        (change("d", {"id": 1, "account": None, "device": None}), {"id": 1}, "REPLICA IDENTITY FULL"),
        ({"id": 1, "account": 0, "device": 0, "__deleted": "true"}, {"id": 1}, "REPLICA IDENTITY FULL"),
        ({"schema": {}, "payload": None}, {"id": 1}, "REPLICA IDENTITY FULL"),
        (change("c", None, {"account": "Bw==", "device": 1}), PAIR, "decimal.handling.mode"),
        (change("c", None, {"account": "AIAA", "device": 1}), PAIR, "decimal.handling.mode"),
        ({"account": 1.2345678901234568e17, "device": 1}, None, "rounded"),
        ({"account": True, "device": 1}, None, "string or a number"),
        (PAIR | {"deleted": "2026-01-01"}, None, "true or false"),
        ({"account": "Bw==", "device": 1}, None, "decimal.handling.mode"),
        (PAIR | {"add": 1}, None, "weighted store"),
        ({"account": 7, "card": 1}, None, "'account' and 'device'"),
    ],
)
def test_one_that_cannot_be_followed_is_refused_with_its_cure(reader, value, key, cure):
    with pytest.raises(RequestError, match=cure) as refusal:
        reader(LINKS, **PREFIXES)(value, key)
    assert refusal.type is not NotSetUp


def test_a_row_that_load_would_read_otherwise_says_so(reader):
    assert "lacks the column 'amount'" in reader(PAYMENTS, weights="amount")({"payer": 1, "payee": 2})[1]
    pair = {"source": 1, "target": 3}
    assert (
        "no prefix"
        in reader("source,target\n1,2\n", prefix={"source": "u:"})(change("c", None, pair), pair)[1]
    )
    assert "other rows" in reader(LINKS, LINKS, **PREFIXES)(change("d", PAIR), PAIR)[1]


def test_the_rows_of_two_tables_and_those_of_one_both_ways_round_are_of_different_kinds():
    def kind(table, source, target):
        row = {"source": source, "target": target}
        value = change("c", None, row) | {"source": {"table": table}}
        return Decoder(PLAIN, None, is_weighted=False).decode(as_bytes(value), as_bytes(row)).changes[0][3]

    kinds = [kind("logins", 1, 2), kind("logins", 1, 2), kind("logins", 2, 1), kind("trusted", 1, 2)]
    assert kinds[0] == kinds[1] and len(set(kinds)) == 3 and min(kinds) > 0


def test_a_misspelled_field_does_not_set_an_edge_unless_the_columns_were_named(reader):
    event = {"source": 1, "target": 2, "delete": True}
    with pytest.raises(NotSetUp, match="--ignore-unknown-fields"):
        reader("source,target\n1,2\n")(event)
    assert reader("source,target\n1,2\n", columns=("source", "target"))(event) == {("1", "2"): 1}


ROWS = st.dictionaries(st.sampled_from(["payer", "payee", "amount", "add", "deleted", "__op"]), any_json)


@given(ROWS, ROWS, any_json, any_json)
def test_nothing_raises_anything_else(reader, one, other, schema, op):
    read = reader(PAYMENTS, weights="amount")
    one |= {name: 1 for name in ("payer", "payee") if name not in one}
    for value in (one, change(op, other, one), {"schema": schema, "payload": change("u", one, other)}, None):
        try:
            assert read(value, other or None) is not None
        except RequestError as error:
            assert str(error)
