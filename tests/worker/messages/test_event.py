import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lemon import RequestError
from tests.support.requests import any_json
from worker.messages.changes import Decoder
from worker.messages.envelopes import PLAIN, Decoding
from worker.messages.event import encode, plain

EDGE = b'{"source": "a", "target": 7, "weight": 2}'
ROW = b'{"source": "a", "target": 7, "seen": null}'
CONNECT = b'{"schema": {}, "payload": %s}'


def decode(value, key, decoding):
    """By the quick way too, where that takes it."""
    (change,), _ = Decoder(decoding, None, is_weighted=True).decode(value, key)
    assert repr(plain(value) or change) == repr(change)
    return change[:3]


@pytest.mark.parametrize(
    "value",
    [
        EDGE,
        b"\xef\xbb\xbf" + EDGE,
        b"\0\0\0\0\1" + EDGE,
        CONNECT % EDGE,
        b'{"schema":{},"payload":%s}' % EDGE,
        b'{"schema":{},"payload":{"specversion":"1.0","data":%s}}' % EDGE,
        b'{"schema":{"a":1,"payload":{}},"payload":%s,"more":{}}' % EDGE,
        b'{"specversion": "1.0", "id": "1", "source": "/logins", "type": "seen", "data": %s}' % EDGE,
        CONNECT % b'{"op": "u", "before": null, "after": %s, "source": {"table": "edges"}}' % EDGE,
        b'{"source": "a", "target": 7, "weight": 2.0, "deleted": null, "__deleted": "false"}',
        b'{"source": "a", "target": 7.0, "weight": "2.00", "__op": "c"}',
    ],
)
def test_an_edge_is_set(value):
    assert decode(value, b'["the key","does not count"]', PLAIN) == ("a", "7", 2)


@pytest.mark.parametrize(
    ("value", "key"),
    [
        (b'{"source": "a", "target": 7, "deleted": true, "weight": -1}', None),
        (b'{"source": "a", "target": 7, "__deleted": "true"}', None),
        (b'{"op": "d", "before": %s, "after": null, "source": {}}' % ROW, None),
        (None, b'["a","7"]'),
        (None, b'\0\0\0\0\1["a", 7]'),
        (None, b'{"source": "a", "target": 7}'),
        (None, CONNECT % b'{"source": "a", "target": 7}'),
        (b"null", b' {"source": "a", "target": 7}'),
        (b"\0\0\0\0\1null", b'["a","7"]'),
        (CONNECT % b"null", CONNECT % b'{"source": "a", "target": 7}'),
        (b'{"specversion": "1.0", "source": "/x", "data": null}', b'["a","7"]'),
    ],
)
def test_an_edge_is_deleted(value, key):
    source, target, weight = decode(value, key, PLAIN)
    assert (source, target) == ("a", "7") and math.isnan(weight)


BAD = [
    *(
        b'{"source": "a", "target": "b", "weight": %s}' % each
        for each in (b"-1", b"1e101", b"1e999", b'"two"', b"true")
    ),
    *(
        b'{"source": "a", "target": %s}' % each
        for each in (b'"a"', b'""', b'"\\u0000"', b"1.5", b"null", b'"\\ud800"')
    ),
    json.dumps({"source": "a", "target": "é" * 2049}).encode(),
    b'{"source": "a", "target": "b", "delete": true}',
    b'{"source": "a", "target": "b", "deleted": 1}',
    b'{"source": "a", "target": "\xff"}',
    b'{"source": "a", "target": "b"}'.ljust(600_000),
    b'{"source": "a", "target": "b", "weight": 1, "add": 1}',
    b'{"source": "a", "target": "b", "add": -1e101}',
    b'{"op": "t", "source": {}}',
    b"[" * 100_000,
    b"",
]


@pytest.mark.parametrize("value", BAD, ids=lambda value: str(value[-30:]))
def test_a_bad_event_is_refused(value):
    with pytest.raises(RequestError):
        plain(value) or decode(value, b'["a","b"]', PLAIN)


@pytest.mark.parametrize(
    "key", [None, b"", b"a", b'["a"]', b'["a","a"]', b'["a",["b"]]', b"\xff", b"[" * 100_000]
)
def test_so_is_a_tombstone_whose_key_is_no_edge(key):
    with pytest.raises(RequestError, match=r"tombstone|event"):
        decode(None, key, PLAIN)


def test_a_producers_own_fields_may_be_passed_over():
    assert decode(ROW, None, Decoding(ignores_unknown_fields=True)) == ("a", "7", 1)


@given(
    st.dictionaries(st.sampled_from(["source", "target", "weight", "deleted", "op", "after"]), any_json),
    st.binary(),
)
def test_nothing_raises_anything_else(fields, noise):
    for value, key in (
        (json.dumps(fields).encode(), None),
        (None, json.dumps(fields).encode()),
        (noise, None),
        (None, noise),
    ):
        try:
            changes, _ = Decoder(PLAIN, None, is_weighted=True).decode(value, key)
        except RequestError as error:
            assert str(error)
        else:
            assert all(source != target and not weight < 0 for source, target, weight, _ in changes)


def test_the_key_is_the_sorted_labels_without_blanks():
    assert encode("é", "10", None) == ('["10","é"]'.encode(), '{"source":"é","target":"10"}'.encode())
    assert encode("a", "b", math.nan)[1] == b'{"source":"a","target":"b","deleted":true}'
    assert decode(encode("a", "b", 0.0)[1], None, PLAIN) == ("a", "b", 0)
