"""A plain edge event, as `update` writes it. `changes.py` reads all other forms."""

import math

import msgspec
from msgspec import Struct

from graphstore.live.claims import SET
from worker.messages.limits import MAX_REQUEST_BYTES, MAX_WEIGHT
from worker.messages.rows import DELETED, Change, check_ends


class _Event(Struct, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    source: str | int
    target: str | int
    weight: float | None = None
    deleted: bool | None = None
    add: float | None = None


_decode = msgspec.json.Decoder(_Event).decode


def encode(source: str, target: str, weight: float | None, *, adds: bool = False) -> tuple[bytes, bytes]:
    """The key and the value. A deletion is no tombstone, since a compacted topic forgets those."""
    if weight is not None and math.isnan(weight):
        event = _Event(source, target, deleted=True)
    else:
        event = _Event(source, target, add=weight) if adds else _Event(source, target, weight)
    return msgspec.json.encode(sorted((source, target))), msgspec.json.encode(event)


def plain(value: bytes | None) -> Change | None:
    """The quick way, for a sound event that sets or deletes and has no envelope. None for any other."""
    if value is None or len(value) > MAX_REQUEST_BYTES:
        return None
    try:
        event = _decode(value)
    except (msgspec.DecodeError, UnicodeDecodeError):
        return None
    source, target, weight = str(event.source), str(event.target), event.weight
    check_ends(source, target)
    if event.deleted:
        return source, target, DELETED, SET
    if event.add is not None or (weight is not None and not 0 <= weight <= MAX_WEIGHT):
        return None
    return source, target, 1.0 if weight is None else weight + 0.0, SET  # -0.0 becomes 0.0
