"""Requests good and bad, and a check of the decoder against the standard library's parser."""

import json

from hypothesis import strategies as st

from lemon import RequestError
from lemon.request.options import RULES
from worker.messages.request import FIELDS, Echo, decode
from worker.messages.result import encode

INVALID, LIMIT = "invalid_request", "limit_exceeded"


def _with(fields):
    return b'{"seeds": ["Fantine"], %s}' % fields


# The bytes, the error's code, and words of its message. The decoder alone finds these.
BAD_REQUESTS = {
    "empty": (b"", INVALID, "it is empty"),
    "not JSON": (b"Fantine, Javert", INVALID, "not JSON"),
    "cut short": (b'{"seeds": ["Fan', INVALID, "truncated"),
    "two requests": (b'{"seeds": [1]}{"seeds": [2]}', INVALID, "trailing characters"),
    "Latin-1": (b'{"seeds": ["Th\xe9nardier"]}', INVALID, "not UTF-8"),
    "Latin-1 in the context": (_with(b'"context": "\xe9"'), INVALID, "not UTF-8"),
    "UTF-16": ('{"seeds": [1]}'.encode("utf-16"), INVALID, "not UTF-8"),
    "a list": (b'["Fantine"]', INVALID, "must be a JSON object"),
    "no seeds": (b"{}", INVALID, "seeds is required"),
    "empty seeds": (b'{"seeds": []}', INVALID, "seeds is required"),
    "seeds as text": (b'{"seeds": "Fantine"}', INVALID, "seeds must be a list"),
    "a fraction as a seed": (b'{"seeds": [1.0]}', INVALID, "strings or integers, not 1.0"),
    "true as a seed": (b'{"seeds": [true]}', INVALID, "strings or integers, not True"),
    "a list as a seed": (b'{"seeds": [["a"]]}', INVALID, "strings or integers"),
    "an endless number": (b'{"seeds": [%s]}' % (b"9" * 5000), INVALID, "seeds holds a number"),
    "exclude as an object": (_with(b'"exclude": {"a": 1}'), INVALID, "exclude must be a list"),
    "an object as the id": (_with(b'"id": {}'), INVALID, "id must be a string or an integer"),
    "a size as text": (_with(b'"size": "5"'), INVALID, "size must be an integer"),
    "a fraction as a size": (_with(b'"size": 5.5'), INVALID, "not 5.5"),
    "a negative size": (_with(b'"size": -5'), INVALID, "at least 1"),
    "NaN": (_with(b'"size": NaN'), INVALID, "at 'NaN}'"),
    "NaN in the context": (_with(b'"context": [NaN]'), INVALID, "at 'NaN]}'"),
    "infinity": (_with(b'"size": 1e999'), INVALID, "size holds a number that is out of range"),
    "a lone surrogate": (b'{"seeds": ["\\ud800"]}', INVALID, "\\ud800 is a lone surrogate"),
    "a lone surrogate in the id": (_with(b'"id": "a\\uDC00"'), INVALID, "\\uDC00 is a lone surrogate"),
    "a lone surrogate in the context": (_with(b'"context": "\\ud83d!"'), INVALID, "lone surrogate"),
    "an unknown mode": (_with(b'"mode": "all"'), INVALID, "mode must be one of"),
    "a misspelt field": (_with(b'"maxsize": 5'), INVALID, "'maxsize'; the nearest known one is 'max_size'"),
    "misspelt seeds": (b'{"seed": [1]}', INVALID, "the nearest known one is 'seeds'"),
    "bounds crossed": (
        _with(b'"min_size": 9, "max_size": 5'),
        INVALID,
        "min_size (9) is greater than max_size",
    ),
    "deep nesting": (_with(b'"context": ' + b"[" * 100_000 + b"]" * 100_000), LIMIT, "nested deeper"),
    "one level too many": (_with(b'"context": ' + b"[" * 64 + b"]" * 64), LIMIT, "limit of 64"),
    "endless escapes": (b"[" * 70 + b'"' + b'\\"' * 200_000, LIMIT, "nested deeper"),
    "too many bytes": (_with(b'"context": "%s"' % (b"x" * 600_000)), LIMIT, "the limit is 524288"),
    "a long id": (_with(b'"id": "%s"' % (b"x" * 257)), LIMIT, "id has 257 characters"),
    "a huge size": (_with(b'"size": 10001'), LIMIT, "the limit is 10000"),
    "a huge sample": (_with(b'"sample_size": 1000000000'), LIMIT, "sample_size is 1000000000"),
}

_labels = st.lists(st.text() | st.integers(), min_size=1, max_size=5)
any_json = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=6,
)
near_requests = st.dictionaries(st.sampled_from(FIELDS), any_json, max_size=3).map({"seeds": [1]}.__or__)


def _values(rule):
    return {
        "integer": lambda: st.integers(rule.least, rule.most),
        "fraction": lambda: st.floats(0, 1),
        "boolean": st.booleans,
        "choice": lambda: st.sampled_from(rule.choices),
        "prefixes": lambda: st.lists(st.text(max_size=3), max_size=3),
        "labels": lambda: _labels,
    }[rule.kind]()


valid_requests = st.fixed_dictionaries(
    {"seeds": _labels},
    optional={
        "id": st.text(max_size=20) | st.integers(),
        "after": st.dictionaries(st.integers(0, 99).map(str), st.integers(-1, 2**63 - 1)),
        "context": st.dictionaries(st.text(), st.text() | st.integers()),
        **{name: _values(rule) for name, rule in RULES.items() if name not in ("min_size", "size")},
    },
)


def check_decoding(data, key=None):
    """Whether the request was accepted. Either way its result can be written, and says what was sent."""
    echo = Echo("default")
    try:
        request = decode(data, key, echo)
    except RequestError as error:
        assert encode([echo.id, echo.context or None, str(error)]).decode()
        return False
    plain = {} if data[:1] == b"\0" else json.loads(data.decode("utf-8-sig"), parse_int=_integer)
    if "seeds" not in plain:  # it came in an envelope, which has tests of its own
        return True
    assert request.seeds == [str(seed) for seed in plain.pop("seeds")]
    given_id = plain.pop("id", None)
    assert echo.id == (given_id if given_id is not None else key.decode() if key else "default")
    assert json.loads(encode(echo.context or None), parse_int=_integer) == plain.pop("context", None)
    if plain.get("exclude") is not None:
        plain["exclude"] = tuple(dict.fromkeys(map(str, plain["exclude"])))
    if plain.get("only") is not None:
        plain["only"] = tuple(sorted(set(plain["only"])))
    after = plain.pop("after", None)
    assert request.after == (after and {int(name): offset for name, offset in after.items()})
    assert request.options.given() == {name: value for name, value in plain.items() if value is not None}
    return True


def _integer(digits):
    return int(digits) if len(digits) <= 4300 else digits  # a context may hold one that Python will not read
