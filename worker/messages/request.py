"""Decoding a request. Whatever the bytes are, the outcome is a request or a `RequestError`."""

import re
from collections.abc import Mapping
from typing import Any

import msgspec
from msgspec import UNSET, Raw, Struct, UnsetType

from lemon.errors import InvalidRequest, LimitExceeded, RequestError, shown
from lemon.request.options import NO_OPTIONS, RULES, Options, unknown_name
from worker.messages.envelopes import PLAIN, Decoding, unwrapped, unwrapped_key
from worker.messages.json_object import NULL, Kind, value_of
from worker.messages.limits import MAX_ID_LENGTH

FIELDS = ("seeds", "id", "context", "after", *RULES)

_PARTITION = re.compile("0|[1-9][0-9]{0,8}")
_REQUEST = Kind("request", "seeds", '{"seeds": ["a", "b"]}')


class Echo(Struct, gc=False):
    """What a result repeats. Decoding fills it in early, so that an error carries as much as was readable."""

    id: str | int
    context: Raw | UnsetType = UNSET


class Request(Struct, gc=False):
    seeds: list[str]
    options: Options
    after: dict[int, int] | None


def decode(data: bytes, key: bytes | None, echo: Echo, decoding: Decoding = PLAIN) -> Request:
    """Its id, or else the `key`, and its context go into `echo`."""
    default_id = echo.id
    key_error = _take_key(key, echo) if key else None
    fields, envelope = unwrapped(data, _REQUEST, decoding)
    if envelope is not None and fields.get("id", NULL) == NULL:
        # A producer that wraps its values wraps its keys too, and a CloudEvent has an id of its own.
        name = unwrapped_key(key, decoding) if key else value_of("id", envelope.get("id", NULL))
        is_usable = type(name) in (str, int) and len(str(name)) <= MAX_ID_LENGTH
        echo.id, key_error = name if is_usable else default_id, None
    if (context := fields.pop("context", NULL)) != NULL:
        echo.context = context
    if (given_id := value_of("id", fields.pop("id", NULL))) is not None:
        echo.id = _checked_id(given_id)
    elif key_error:
        raise key_error
    raw_seeds, raw_after = fields.pop("seeds", NULL), fields.pop("after", NULL)
    if decoding.ignores_unknown_fields:
        fields = {name: raw for name, raw in fields.items() if name in RULES}
    options = _options(fields) if fields else NO_OPTIONS
    seeds = value_of("seeds", raw_seeds)
    if seeds is None or seeds == []:
        raise InvalidRequest("seeds is required: a list of at least one vertex")
    after = None if raw_after == NULL else checked_after(value_of("after", raw_after))
    return Request(_labels("seeds", seeds), options, after)


def checked_after(value: Any) -> dict[int, int]:
    """Offsets by partition, from an object such as {"0": 41}."""
    if isinstance(value, Mapping):
        offsets = {
            str(name): int(at) if type(at) is float and at.is_integer() else at for name, at in value.items()
        }
        if all(_PARTITION.fullmatch(name) and type(at) is int and at >= -1 for name, at in offsets.items()):
            return {int(name): offset for name, offset in offsets.items()}
    raise InvalidRequest(
        f'after must give an offset for each partition, as {{"0": 41}} does, not {shown(value)}'
    )


def with_defaults(data: bytes, defaults: Options, after: dict[int, int] | None = None) -> bytes:
    """The request with its options' gaps filled, as a worker would. One that is malformed stays as it is."""
    try:
        fields, _ = unwrapped(data, _REQUEST, PLAIN)
        own = _options({name: fields.pop(name) for name in RULES if name in fields})
    except RequestError:
        return data
    own_after = {"after": after} if after and fields.get("after", NULL) == NULL else {}
    return msgspec.json.encode(fields | own.over(defaults).given() | own_after)


def _take_key(key: bytes, echo: Echo) -> InvalidRequest | None:
    try:
        echo.id = _checked_id(key.decode())
    except (UnicodeDecodeError, LimitExceeded):
        return InvalidRequest(
            f"the request has no id, and its key {shown(key[:80])} cannot serve as one: "
            f"it is not UTF-8 text of at most {MAX_ID_LENGTH} characters"
        )
    return None


def _checked_id(value: Any) -> str | int:
    if type(value) is not str and type(value) is not int:
        raise InvalidRequest(f"id must be a string or an integer, not {shown(value)}")
    if len(str(value)) > MAX_ID_LENGTH:
        raise LimitExceeded(f"id has {len(str(value))} characters; the limit is {MAX_ID_LENGTH}")
    return value


def _labels(name: str, values: Any) -> list[str]:
    if type(values) is not list:
        raise InvalidRequest(f"{name} must be a list of strings or integers, not {shown(values)}")
    for value in values:
        if type(value) is not str and type(value) is not int:
            raise InvalidRequest(f"{name} must hold strings or integers, not {shown(value)}")
    return list(map(str, values))


def _options(fields: dict[str, Raw]) -> Options:
    values = {}
    for name, raw in fields.items():
        if name not in RULES:
            raise InvalidRequest(unknown_name("field", name, FIELDS))
        value = value_of(name, raw)
        # 8.0 is an integer to JSON Schema, and pandas writes it.
        if type(value) is float and value.is_integer():
            value = int(value)
        if value is not None:
            values[name] = _labels(name, value) if RULES[name].kind == "labels" else value
    return Options.of(values)
