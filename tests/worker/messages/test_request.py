import codecs
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lemon import RequestError
from lemon.request.options import NO_OPTIONS, RULES, Options
from tests.support.requests import BAD_REQUESTS, any_json, check_decoding, near_requests, valid_requests
from worker.messages.limits import MAX_NESTING, MAX_REQUEST_BYTES
from worker.messages.request import Echo, decode, with_defaults


def decoded(data, key=None):
    echo = Echo("default")
    request = decode(data, key, echo)
    return request.seeds, request.options, echo


@pytest.mark.parametrize(("data", "code", "words"), BAD_REQUESTS.values(), ids=BAD_REQUESTS)
def test_a_bad_request_gets_a_precise_error(data, code, words):
    with pytest.raises(RequestError) as refusal:
        decoded(data)
    assert refusal.value.code == code
    assert words in str(refusal.value)
    assert len(str(refusal.value)) < 300


def test_integers_are_labels_and_null_is_absent():
    nulls = dict.fromkeys(["id", "context", *RULES])
    seeds, options, echo = decoded(json.dumps({"seeds": [7, "07", -1, 10**30]} | nulls).encode())
    assert (seeds, options, echo) == (["7", "07", "-1", str(10**30)], NO_OPTIONS, Echo("default"))


def test_a_whole_number_may_have_a_point():
    assert decoded(b'{"seeds": [1], "size": 8.0}')[1] == Options(size=8)


def test_a_byte_order_mark_is_accepted():
    assert decoded(codecs.BOM_UTF8 + '{"seeds": ["é"]}'.encode())[0] == ["é"]


def test_the_context_is_kept_byte_for_byte():
    context = b'{ "b": 1.10, "a": [1e999, "\\u00e9"], "b": 12345678901234567890123 }'
    assert bytes(decoded(b'{"seeds": [1], "context": %s}' % context)[2].context) == context


@pytest.mark.parametrize(
    ("data", "key", "expected"),
    [
        (b'{"seeds": [1], "id": 0}', b"key", 0),
        (b'{"seeds": [1], "id": ""}', b"key", ""),
        (b'{"seeds": [1], "id": "own"}', b"\xff\x00", "own"),
        (b'{"seeds": [1]}', "clé".encode(), "clé"),
        (b'{"seeds": [1]}', b"", "default"),
    ],
)
def test_the_id_is_the_requests_or_else_the_key(data, key, expected):
    assert decoded(data, key)[2].id == expected


@pytest.mark.parametrize("key", [b"\xff\x00", b"k" * 257])
def test_a_key_that_is_needed_as_the_id_must_be_short_text(key):
    with pytest.raises(RequestError, match="cannot serve as one"):
        decoded(b'{"seeds": [1]}', key)


def test_an_error_keeps_the_id_and_the_context():
    echo = Echo("default")
    with pytest.raises(RequestError):
        decode(b'{"sedes": [1], "id": "r-1", "context": [2]}', None, echo)
    assert (echo.id, bytes(echo.context)) == ("r-1", b"[2]")


def test_the_limits_themselves_are_allowed():
    deepest = b'{"seeds": [1], "context": %s}' % (b"[" * (MAX_NESTING - 1) + b"]" * (MAX_NESTING - 1))
    assert decoded(deepest.ljust(MAX_REQUEST_BYTES))[0] == ["1"]


def test_brackets_in_strings_or_side_by_side_are_not_nesting():
    seeds = ['\\"' + "[{" * 100, "\\", "[" * 100]
    assert decoded(json.dumps({"seeds": seeds, "context": [[]] * 100}).encode())[0] == seeds


def test_defaults_fill_only_the_gaps():
    filled = with_defaults(
        b'{"seeds": [1], "min_size": 3, "max_size": null}', Options(min_size=5, max_size=9)
    )
    assert decoded(filled)[1] == Options(min_size=3, max_size=9)
    assert with_defaults(b'{"seeds":[1],"size":50}', Options(max_size=9)) == b'{"seeds":[1],"size":50}'
    assert with_defaults(b"{oops", Options(size=3)) == b"{oops"


@given(valid_requests, st.booleans(), st.sampled_from([None, 2]))
def test_a_valid_request_is_read_as_the_standard_library_reads_it(request, ascii_only, indent):
    assert check_decoding(json.dumps(request, ensure_ascii=ascii_only, indent=indent).encode())


@settings(max_examples=300)
@given(
    st.one_of(near_requests, any_json).map(json.dumps).map(str.encode) | st.binary(), st.none() | st.binary()
)
def test_anything_is_a_request_or_a_request_error(data, key):
    check_decoding(data, key)


@settings(max_examples=200)
@given(valid_requests, st.integers(0), st.integers(0, 3), st.binary(max_size=3))
def test_so_is_a_request_with_some_bytes_changed(request, place, dropped, put):
    data = json.dumps(request).encode()
    place %= len(data)
    check_decoding(data[:place] + put + data[place + dropped :])


@pytest.mark.parametrize(
    "after", ["[41]", '{"0": "41"}', '{"00": 1}', '{"-1": 1}', '{"0": -2}', '{"0": true}', '{"0": 1.5}']
)
def test_after_has_an_offset_for_each_partition(after):
    with pytest.raises(RequestError, match="after must give an offset"):
        decoded(b'{"seeds": [1], "after": %s}' % after.encode())
