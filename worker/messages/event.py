"""An edge event. Whatever the bytes are, the outcome is an edge and its weight, or a `RequestError`."""

import math
from contextlib import suppress
from typing import Any

import msgspec
from msgspec import Raw, Struct

from graphstore.readers.json_text import is_nested_deeper
from graphstore.readers.limits import MAX_LABEL_BYTES
from lemon.errors import InvalidRequest, shown
from worker.messages.envelopes import Decoding, Fields, unwrapped, unwrapped_key
from worker.messages.json_object import NULL, Kind, fields_of, value_of
from worker.messages.limits import MAX_REQUEST_BYTES, MAX_WEIGHT

DELETED = math.nan  # in place of a weight

_EVENT = Kind("event", "target", '{"source": "a", "target": "b"}')


class _Event(Struct, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    source: str | int
    target: str | int
    weight: float | None = None
    deleted: bool | None = None


_decode = msgspec.json.Decoder(_Event).decode
_UNREADABLE = (msgspec.DecodeError, UnicodeDecodeError)


def decode(value: bytes | None, key: bytes | None, decoding: Decoding) -> tuple[str, str, float]:
    """The two labels, and the weight or `DELETED`. The key counts only for a tombstone."""
    event = None
    if value is not None and len(value) <= MAX_REQUEST_BYTES:
        try:  # noqa: SIM105 (`suppress` would take as long as the decoding)
            event = _decode(value)
        except _UNREADABLE:
            pass
    event = event or _checked(_of_key(key, decoding) if value is None else _of_value(value, decoding))
    source, target, weight = str(event.source), str(event.target), event.weight
    if source == target:
        raise InvalidRequest(f"the event joins {shown(source)} to itself")
    for label in (source, target):
        if not label or "\0" in label or len(label.encode()) > MAX_LABEL_BYTES:
            raise InvalidRequest(
                f"a label has 1 to {MAX_LABEL_BYTES} bytes and no NUL, unlike {shown(label)}"
            )
    if event.deleted:
        return source, target, DELETED
    if weight is not None and not 0 <= weight <= MAX_WEIGHT:
        raise InvalidRequest(f"a weight is a number from 0 to {MAX_WEIGHT:g}, unlike {shown(weight)}")
    return source, target, 1.0 if weight is None else weight + 0.0  # -0.0 becomes 0.0


def encode(source: str, target: str, weight: float | None) -> tuple[bytes, bytes]:
    """The key and the value. A deletion is no tombstone, since a compacted topic forgets those."""
    is_deleted = weight is not None and math.isnan(weight)
    event = _Event(source, target, None, True) if is_deleted else _Event(source, target, weight)
    return msgspec.json.encode(sorted((source, target))), msgspec.json.encode(event)


def _of_value(value: bytes, decoding: Decoding) -> Fields:
    fields, _ = unwrapped(value, _EVENT, decoding)
    if "op" in fields and _EVENT.mark not in fields:  # Debezium's change to a row
        is_deleted = value_of("op", fields["op"]) == "d"
        fields = fields_of(bytes(fields.get("before" if is_deleted else "after", NULL)), _EVENT)
        if is_deleted:  # the row's other columns may hold anything
            fields = {name: fields.get(name, NULL) for name in ("source", "target")} | {
                "deleted": Raw(b"true")
            }
    elif value_of("__deleted", fields.pop("__deleted", NULL)) in ("true", True):  # the same, flattened
        fields["deleted"] = Raw(b"true")
    if decoding.ignores_unknown_fields:
        return {name: raw for name, raw in fields.items() if name in _Event.__struct_fields__}
    return fields


def _of_key(key: bytes | None, decoding: Decoding) -> dict[str, Any]:
    """A key is the array of the two labels or, as Debezium writes it, an object."""
    ends = unwrapped_key(key or b"", decoding)
    if isinstance(ends, str):
        with suppress(*_UNREADABLE):
            ends = None if is_nested_deeper(text := ends.encode(), 2) else msgspec.json.decode(text)
    if isinstance(ends, dict):
        ends = [ends.get("source"), ends.get("target")]
    if not isinstance(ends, list) or len(ends) != 2:
        raise InvalidRequest(f'a tombstone has a key such as ["a","b"], unlike {shown(key)}')
    return {"source": ends[0], "target": ends[1], "deleted": True}


def _checked(fields: dict[str, Any]) -> _Event:
    try:
        return _decode(msgspec.json.encode(fields))
    except _UNREADABLE as error:
        raise InvalidRequest(f"the event is not of the form {_EVENT.example}: {str(error)[:200]}") from None
