import base64
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lemon import InvalidRequest, LimitExceeded
from lemon.request.options import Options
from tests.support.requests import any_json, check_decoding, valid_requests
from worker.messages.envelopes import Decoding
from worker.messages.request import Echo, decode, with_defaults

EVENT = b'"specversion": "1.0", "id": "e-1", "source": "/alerts", "type": "wanted", "tenant": "blue"'
ENVELOPES = {
    "connect": lambda data: b'{"schema": {"type": "struct"}, "payload": %s}' % data,
    "connect, of a string": lambda data: (
        b'{"payload": %s, "schema": null}' % json.dumps(data.decode()).encode()
    ),
    "event": lambda data: b'{%s, "data": %s}' % (EVENT, data),
    "event, in base 64": lambda data: b'{%s, "data_base64": "%s"}' % (EVENT, base64.b64encode(data)),
}
FRAME = b"\0\0\0\0\7"


def decoded(data, key=None, decoding=Decoding()):  # noqa: B008 (it never changes)
    echo = Echo("default")
    request = decode(data, key, echo, decoding)
    return request.seeds, request.options, echo, request.after


@given(
    valid_requests, st.lists(st.sampled_from(sorted(ENVELOPES)), max_size=2), st.sampled_from([b"", FRAME])
)
def test_a_wrapped_request_is_the_plain_one(request, envelopes, frame):
    data = plain = json.dumps({"id": 1} | request).encode()
    for name in envelopes:
        data = ENVELOPES[name](data)
    assert decoded(frame + data) == decoded(plain)


@given(
    st.dictionaries(
        st.sampled_from(["schema", "payload", "specversion", "data", "data_base64", "id"]), any_json
    )
)
def test_whatever_an_envelope_holds_the_outcome_is_an_error_that_can_be_written(fields):
    assert not check_decoding(json.dumps(fields).encode())
    assert not check_decoding(FRAME + json.dumps(fields).encode(), FRAME + json.dumps(fields).encode())


@pytest.mark.parametrize(
    ("envelope", "key", "expected"),
    [
        ("event", None, "e-1"),
        ("event", b"k", "k"),
        ("connect", None, "default"),
        ("connect", b'{"schema": {"type": "string"}, "payload": "k"}', "k"),
        ("connect", b'{"schema": {"type": "struct"}, "payload": {"row": 1}}', "default"),
        ("connect", FRAME + b'"k"', "k"),
        ("connect", FRAME + b"\x02\xff", "default"),
    ],
)
def test_the_id_of_a_wrapped_request_that_has_none(envelope, key, expected):
    assert decoded(ENVELOPES[envelope](b'{"seeds": [1]}'), key)[2].id == expected


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'{"schema": null, "payload": null}', "its payload is null"),
        (b"{%s}" % EVENT, "its data is null or absent"),
        (b'{%s, "data_base64": "!"}' % EVENT, "not base 64"),
        (b'{"schema": null, "payload": [1]}', "must be a JSON object"),
        (FRAME + b"\x02\x02a\x00", "--schema-registry"),
        (FRAME + b'{"seeds": ', "not JSON"),
        (b"\0", "zero byte"),
        (b'{"seeds": [1], "schema": 1, "payload": {"seeds": [2]}}', "unknown field 'schema'"),
    ],
)
def test_a_bad_envelope_is_named(data, words):
    with pytest.raises(InvalidRequest, match=words):
        decoded(data)


def test_the_limit_on_bytes_counts_the_envelope():
    with pytest.raises(LimitExceeded):
        decoded(FRAME + b'{"seeds": [1]}'.ljust(512 * 1024))


def test_unknown_fields_may_be_passed_over_but_known_ones_are_still_checked():
    lenient = Decoding(ignores_unknown_fields=True)
    assert decoded(b'{"seeds": [1], "tenant": 1e999, "size": 3}', None, lenient)[:2] == (
        ["1"],
        Options(size=3),
    )
    with pytest.raises(InvalidRequest, match="size must be"):
        decoded(b'{"seeds": [1], "tenant": 1, "size": "3"}', None, lenient)


def test_submits_flags_reach_the_request_inside_an_envelope():
    assert decoded(with_defaults(ENVELOPES["connect"](b'{"seeds": [1]}'), Options(size=3)))[1].size == 3
