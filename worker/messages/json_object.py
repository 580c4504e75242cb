"""A JSON object, split into its fields. Whatever the bytes are, the outcome is that or a `RequestError`."""

import codecs
import re
from typing import Any, NamedTuple

import msgspec
from msgspec import Raw

from graphstore.readers.json_text import is_nested_deeper
from lemon.errors import InvalidRequest, LimitExceeded, shown
from worker.messages.limits import MAX_NESTING, MAX_REQUEST_BYTES

NULL = Raw(b"null")

_split_object = msgspec.json.Decoder(dict[str, Raw]).decode
_decode_value = msgspec.json.Decoder().decode
_SURROGATE_PAIR_OR_ESCAPE = re.compile(
    rb"\\ud[89ab]\w\w\\ud[c-f]\w\w|(\\ud[89a-f][0-9a-f]{2})|\\.", re.IGNORECASE
)


class Kind(NamedTuple):
    """A kind of message. `mark` is a field that each has, and that no envelope does."""

    noun: str
    mark: str
    example: str


def check_size(data: bytes, noun: str) -> None:
    if len(data) > MAX_REQUEST_BYTES:
        raise LimitExceeded(f"the {noun} has {len(data)} bytes; the limit is {MAX_REQUEST_BYTES}")


def fields_of(data: bytes, kind: Kind) -> dict[str, Raw]:
    check_size(data, kind.noun)
    if not data.isascii():
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            data.decode()  # the parser does not look inside a context's strings
        except UnicodeDecodeError as error:
            raise InvalidRequest(
                f"the {kind.noun} is not UTF-8: {error.reason} at byte {error.start}"
            ) from None
    if is_nested_deeper(data, MAX_NESTING):
        raise LimitExceeded(f"the {kind.noun} is nested deeper than the limit of {MAX_NESTING} levels")
    try:
        return _split_object(data)
    except msgspec.ValidationError:
        raise InvalidRequest(f"the {kind.noun} must be a JSON object, such as {kind.example}") from None
    except msgspec.DecodeError as error:
        raise InvalidRequest(f"the {kind.noun} is not JSON: {_why_malformed(data, error)}") from None


def inner_fields(name: str, raw: Raw) -> dict[str, Raw]:
    """Those of a field of an object that `fields_of` has checked."""
    try:
        return _split_object(raw)
    except msgspec.DecodeError:
        raise InvalidRequest(f"{name} must be a JSON object") from None


def _why_malformed(data: bytes, error: msgspec.DecodeError) -> str:
    if not data.strip():
        return "it is empty"
    if lone := next(filter(None, _SURROGATE_PAIR_OR_ESCAPE.findall(data)), None):
        return f"{lone.decode()} is a lone surrogate"
    reason = str(error).removeprefix("JSON is malformed: ").replace("Input data was", "it is")
    if (place := re.search(r"\(byte (\d+)\)", reason)) and int(place[1]) < len(data):
        return f"{reason}, at {shown(data[int(place[1]) :][:20].decode(errors='replace'))}"
    return reason


def value_of(name: str, raw: Raw) -> Any:
    try:
        return _decode_value(raw)
    except msgspec.DecodeError:
        raise InvalidRequest(f"{name} holds a number that is out of range") from None
