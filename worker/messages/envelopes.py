"""What others wrap a message in: Schema Registry's five bytes, Kafka Connect's schema, a CloudEvent."""

import base64
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import msgspec
from msgspec import Raw

from graphstore.readers.json_text import is_nested_deeper
from lemon.errors import InvalidRequest, RequestError
from worker.messages.json_object import NULL, Kind, check_size, fields_of, value_of
from worker.messages.limits import MAX_NESTING

Fields = dict[str, Raw]
ReadAvro = Callable[[int, bytes], bytes]  # from a schema's id and a datum to JSON

_FRAME_BYTES = 5  # a zero, and the id of a schema
_MOST_ENVELOPES = 4
_KEY = Kind("key", "", "")


class Decoding(NamedTuple):
    """How a worker reads other systems' messages."""

    ignores_unknown_fields: bool = False
    avro: ReadAvro | None = None


PLAIN = Decoding()


def unwrapped(data: bytes, kind: Kind, decoding: Decoding) -> tuple[Fields, Fields | None]:
    """A message's own fields, and those of its envelopes if it had any. Raises `RequestError`."""
    envelope: Fields | None = None
    for _ in range(_MOST_ENVELOPES):
        if data[:1] == b"\0":
            check_size(data, kind.noun)
            data, envelope = unframed(data, kind.noun, decoding.avro), envelope or {}
        fields = fields_of(data, kind)
        if kind.mark in fields or (inner := _content(fields, kind)) is None:
            break
        data, envelope = inner, fields | (envelope or {})
    return fields, envelope


def unwrapped_key(key: bytes, decoding: Decoding) -> Any:
    """What a key holds: the JSON inside its envelope, or else its text. None if it cannot be read."""
    with suppress(RequestError, UnicodeDecodeError):
        if key[:1] == b"\0":
            key = unframed(key, _KEY.noun, decoding.avro)
            return None if is_nested_deeper(key, MAX_NESTING) else value_of("key", Raw(key))
        with suppress(RequestError):
            if (fields := fields_of(key, _KEY)).keys() == {"schema", "payload"}:
                return value_of("key", fields["payload"])
        return key.decode()
    return None


def unframed(data: bytes, noun: str, avro: ReadAvro | None) -> bytes:
    """The JSON behind the five bytes, or the Avro there as JSON. Only the latter needs the registry."""
    body = data[_FRAME_BYTES:]
    # A short Avro datum can be a digit, but hardly a whole string, array or object.
    looks_like_json = body.lstrip()[:1] in (b"{", b"[", b'"')
    if looks_like_json and (avro is None or _is_json(body)):
        return body
    if avro is None or not body:
        raise InvalidRequest(
            f"the {noun} is not JSON: it starts with a zero byte, as Schema Registry's messages do, "
            "and reading Avro needs --schema-registry URL"
        )
    return avro(int.from_bytes(data[1:_FRAME_BYTES]), body)


def _is_json(data: bytes) -> bool:
    with suppress(msgspec.DecodeError):
        return is_nested_deeper(data, MAX_NESTING) or bool(msgspec.json.decode(data, type=Raw))
    return False


def _content(fields: Fields, kind: Kind) -> bytes | None:
    """None if these are not the fields of an envelope."""
    if "schema" in fields and "payload" in fields:
        name = "payload"
    elif "specversion" in fields:
        name = "data_base64" if fields.get("data_base64", NULL) != NULL else "data"
    else:
        return None
    if (raw := fields.get(name, NULL)) == NULL:
        raise InvalidRequest(f"the envelope holds no {kind.noun}: its {name} is null or absent")
    if not (content := bytes(raw)).startswith(b'"'):
        return content
    text: str = value_of(name, raw)  # a connector that knows nothing of the message passes it on as a string
    try:
        return base64.b64decode(text, validate=True) if name == "data_base64" else text.encode()
    except ValueError:
        raise InvalidRequest("the CloudEvent's data_base64 is not base 64") from None
