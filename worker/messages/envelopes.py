"""What others wrap a message in: a schema's id, Kafka Connect's schema, a CloudEvent."""

import base64
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from msgspec import Raw

from graphstore.readers.json_text import is_nested_deeper
from lemon.errors import InvalidRequest, RequestError
from worker.messages.json_object import NULL, Kind, check_size, fields_of, value_of
from worker.messages.limits import MAX_NESTING

Fields = dict[str, Raw]
SchemaId = int | uuid.UUID
ReadAvro = Callable[[SchemaId, bytes], bytes]  # from a schema's id and a datum to JSON

_FRAME_BYTES = {b"\0": 5, b"\1": 17}  # that byte, and a schema's number or its GUID
_MOST_ENVELOPES = 4
_KEY = Kind("key", "", "")


class NotSetUp(InvalidRequest):
    """Another flag, or a right at the registry, may make the message readable."""


class NoContent(InvalidRequest):
    """The message, or what its envelope holds, is null."""


class Decoding(NamedTuple):
    """How a worker reads other systems' messages."""

    ignores_unknown_fields: bool = False
    avro: ReadAvro | None = None


PLAIN = Decoding()


def unwrapped(data: bytes, kind: Kind, decoding: Decoding) -> tuple[Fields, Fields | None]:
    """A message's own fields, and those of its envelopes if it had any. Raises `RequestError`."""
    envelope: Fields | None = None
    for _ in range(_MOST_ENVELOPES):
        if is_framed(data):
            check_size(data, kind.noun)
            data, envelope = unframed(data, kind.noun, decoding.avro), envelope or {}
        if data == b"null":
            raise NoContent(f"the {kind.noun} must be a JSON object, such as {kind.example}")
        fields = fields_of(data, kind)
        if kind.mark in fields or (inner := _content(fields, kind)) is None:
            break
        data, envelope = inner, fields | (envelope or {})
    return fields, envelope


def unwrapped_key(key: bytes, decoding: Decoding) -> Any:
    """What a key holds: the JSON inside its envelope, or else its text. None if it cannot be read."""
    with suppress(RequestError, UnicodeDecodeError):
        if is_framed(key):
            try:
                key = unframed(key, _KEY.noun, decoding.avro)
            except NotSetUp:  # no schema says what it is
                key = _body(key) if _body(key).lstrip()[:1] in (b"[", b'"') else b""
            return None if is_nested_deeper(key, MAX_NESTING) else value_of("key", Raw(key))
        with suppress(RequestError):
            if (fields := fields_of(key, _KEY)).keys() == {"schema", "payload"}:
                return value_of("key", fields["payload"])
        return key.decode()
    return None


def is_framed(data: bytes) -> bool:
    return data[:1] in _FRAME_BYTES


def unframed(data: bytes, noun: str, avro: ReadAvro | None) -> bytes:
    """What follows a schema's id, as JSON. The schema says whether that is Avro, if there is a registry."""
    body = _body(data)
    if avro and body:
        name = data[1 : len(data) - len(body)]
        return avro(int.from_bytes(name) if data[0] == 0 else uuid.UUID(bytes=name), body)
    if is_surely_json(body):
        return body
    raise (NotSetUp if body else InvalidRequest)(
        f"the {noun} is not JSON: it starts with a zero byte or a GUID, as Schema Registry's messages do, "
        "and reading Avro needs --schema-registry URL"
    )


def is_surely_json(data: bytes) -> bool:
    """A few bytes of Avro can be a JSON number, string or array, but hardly an object with a field."""
    with suppress(RequestError):
        return data == b"null" or is_nested_deeper(data, MAX_NESTING) or bool(fields_of(data, _KEY))
    return False


def _body(data: bytes) -> bytes:
    return data[_FRAME_BYTES[data[:1]] :]


def _content(fields: Fields, kind: Kind) -> bytes | None:
    """None if these are not the fields of an envelope."""
    if "schema" in fields and "payload" in fields:
        name = "payload"
    elif "specversion" in fields:
        name = "data_base64" if fields.get("data_base64", NULL) != NULL else "data"
    else:
        return None
    if (raw := fields.get(name, NULL)) == NULL:
        raise NoContent(f"the envelope holds no {kind.noun}: its {name} is null or absent")
    if not (content := bytes(raw)).startswith(b'"'):
        return content
    text: str = value_of(name, raw)  # a connector that knows nothing of the message passes it on as a string
    try:
        return base64.b64decode(text, validate=True) if name == "data_base64" else text.encode()
    except ValueError:
        raise InvalidRequest("the CloudEvent's data_base64 is not base 64") from None
