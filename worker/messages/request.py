"""Decoding a request. Whatever the bytes are, the outcome is a request or a `RequestError`."""

import codecs
import re
from typing import Any

import msgspec
from msgspec import UNSET, Raw, Struct, UnsetType

from graphstore.readers.json_text import is_nested_deeper
from lemon.errors import InvalidRequest, LimitExceeded, RequestError, shown
from lemon.request.options import NO_OPTIONS, RULES, Options, unknown_name
from worker.messages.limits import MAX_ID_LENGTH, MAX_NESTING, MAX_REQUEST_BYTES

FIELDS = ("seeds", "id", "context", *RULES)

_split_object = msgspec.json.Decoder(dict[str, Raw]).decode
_decode_value = msgspec.json.Decoder().decode
_NULL = Raw(b"null")
_SURROGATE_PAIR_OR_ESCAPE = re.compile(
    rb"\\ud[89ab]\w\w\\ud[c-f]\w\w|(\\ud[89a-f][0-9a-f]{2})|\\.", re.IGNORECASE
)


class Echo(Struct, gc=False):
    """What a result repeats. Decoding fills it in early, so that an error carries as much as was readable."""

    id: str | int
    context: Raw | UnsetType = UNSET


def decode(data: bytes, key: bytes | None, echo: Echo) -> tuple[list[str], Options]:
    """A request's seeds and options. Its id, or else the `key`, and its context go into `echo`."""
    key_error = _take_key(key, echo) if key else None
    fields = _fields(data)
    if (context := fields.pop("context", _NULL)) != _NULL:
        echo.context = context
    if (given_id := _value("id", fields.pop("id", _NULL))) is not None:
        echo.id = _checked_id(given_id)
    elif key_error:
        raise key_error
    raw_seeds = fields.pop("seeds", _NULL)
    options = _options(fields) if fields else NO_OPTIONS
    seeds = _value("seeds", raw_seeds)
    if seeds is None or seeds == []:
        raise InvalidRequest("seeds is required: a list of at least one vertex")
    return _labels("seeds", seeds), options


def with_defaults(data: bytes, defaults: Options) -> bytes:
    """The request with its options' gaps filled, as a worker would. One that is malformed stays as it is."""
    try:
        fields = _fields(data)
        own = _options({name: fields.pop(name) for name in RULES if name in fields})
    except RequestError:
        return data
    return msgspec.json.encode(fields | own.over(defaults).given())


def _take_key(key: bytes, echo: Echo) -> InvalidRequest | None:
    try:
        echo.id = _checked_id(key.decode())
    except (UnicodeDecodeError, LimitExceeded):
        return InvalidRequest(
            f"the request has no id, and its key {shown(key[:80])} cannot serve as one: "
            f"it is not UTF-8 text of at most {MAX_ID_LENGTH} characters"
        )
    return None


def _fields(data: bytes) -> dict[str, Raw]:
    if len(data) > MAX_REQUEST_BYTES:
        raise LimitExceeded(f"the request has {len(data)} bytes; the limit is {MAX_REQUEST_BYTES}")
    if not data.isascii():
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            data.decode()  # the parser does not look inside a context's strings
        except UnicodeDecodeError as error:
            raise InvalidRequest(f"the request is not UTF-8: {error.reason} at byte {error.start}") from None
    if is_nested_deeper(data, MAX_NESTING):
        raise LimitExceeded(f"the request is nested deeper than the limit of {MAX_NESTING} levels")
    try:
        return _split_object(data)
    except msgspec.ValidationError:
        raise InvalidRequest('the request must be a JSON object, such as {"seeds": ["a", "b"]}') from None
    except msgspec.DecodeError as error:
        raise InvalidRequest(f"the request is not JSON: {_why_malformed(data, error)}") from None


def _why_malformed(data: bytes, error: msgspec.DecodeError) -> str:
    if not data.strip():
        return "it is empty"
    if lone := next(filter(None, _SURROGATE_PAIR_OR_ESCAPE.findall(data)), None):
        return f"{lone.decode()} is a lone surrogate"
    reason = str(error).removeprefix("JSON is malformed: ").replace("Input data was", "it is")
    if (place := re.search(r"\(byte (\d+)\)", reason)) and int(place[1]) < len(data):
        return f"{reason}, at {shown(data[int(place[1]) :][:20].decode(errors='replace'))}"
    return reason


def _value(name: str, raw: Raw) -> Any:
    try:
        return _decode_value(raw)
    except msgspec.DecodeError:
        raise InvalidRequest(f"{name} holds a number that is out of range") from None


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
        value = _value(name, raw)
        if (
            type(value) is float and value.is_integer()
        ):  # 8.0 is an integer to JSON Schema, and pandas writes it
            value = int(value)
        if value is not None:
            values[name] = _labels(name, value) if RULES[name].kind == "labels" else value
    return Options.of(values)
