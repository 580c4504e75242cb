"""An edge event of any form. Whatever the bytes are, the outcome is changes to edges, or a `RequestError`."""

import functools
import re
from collections.abc import Set
from contextlib import suppress
from typing import NamedTuple

import msgspec
from msgspec import Struct

from graphstore.live.claims import ADD, SET
from graphstore.mapping import Mapping
from graphstore.readers.json_text import is_nested_deeper
from lemon.errors import InvalidRequest, RequestError, shown
from worker.messages import cells
from worker.messages.envelopes import (
    Decoding,
    Fields,
    NoContent,
    NotSetUp,
    is_framed,
    unwrapped,
    unwrapped_key,
)
from worker.messages.json_object import NULL, Kind, fields_of, inner_fields, value_of
from worker.messages.rows import DELETED, Change, Layout, Layouts, Row, check_ends

_EVENT = Kind("event", "target", '{"source": "a", "target": "b"}')

_KEY_BY_PAIR = "set REPLICA IDENTITY FULL on it, and name the pair in the connector's message.key.columns"
_MANY_ROWS = (
    "its table may have other rows for that pair, which the graph does not tell apart. Follow a table of "
    f"pairs instead, or send `add`. If the table has one row for each pair, {_KEY_BY_PAIR}"
)
_NO_OLD_ROW = f"it does not say which ends the row had before. Key the table by its ends; or {_KEY_BY_PAIR}"
_TRUNCATED = (
    "a table was truncated, and its edges are still in the graph. Load the store again with --edge-topic, "
    "and empty a table with DELETE"
)
_MOST_CACHED_BYTES, _LONGEST_NAME = 2**16, 256
_ROUTERS_FIELD = {"__dbz__physicalTableIdentifier"}
_STRUCT_FIELD = re.compile(rb"(?:^Struct\{|,)(\w+)=")
_NOTICES = ({"ts_ms"}, {"status", "id", "event_count", "data_collections", "ts_ms"})  # Debezium's own


class _Source(Struct, gc=False):
    table: str


_decode_source = msgspec.json.Decoder(_Source).decode
_UNREADABLE = (msgspec.DecodeError, UnicodeDecodeError)


class Decoded(NamedTuple):
    """`doubt` says why the changes may not be all that happened to the table, and what to do about it."""

    changes: list[Change]
    doubt: str = ""


class Decoder:
    """For the events on one store."""

    def __init__(self, decoding: Decoding, mapping: Mapping | None, is_weighted: bool) -> None:
        self._decoding = decoding
        self._layouts = Layouts(mapping)
        self._is_weighted = is_weighted
        self._last_deleted: bytes | None = None  # a key, whose tombstone comes next and says nothing new

    def decode(self, value: bytes | None, key: bytes | None) -> Decoded:
        """Raises `NotSetUp` if a flag, or a right at the registry, would have made it readable."""
        try:
            fields, scales, envelope = self._opened(b"null" if value is None else value)
        except NoContent:
            return self._of_tombstone(key)
        if layout := self._layouts.of(fields):  # a row alone, as when a change has been flattened
            operation = value_of("__op", fields["__op"]) if "__op" in fields else None
            row = Row(fields, scales, self._key_of_flat(key, fields))
            if operation == "d":
                return self._of_deletion(layout, row)
            return self._of_row(layout, row, is_whole=row.key is None or operation in ("c", "r"))
        if "after" in fields or "before" in fields or "op" in fields:
            return self._of_change(fields, scales, envelope or {}, key)
        if fields.keys() in _NOTICES:
            return Decoded([])
        raise self._no_ends()

    def _opened(self, data: bytes) -> tuple[Fields, cells.Scales | None, Fields | None]:
        """As `unwrapped`, with the scales of its schema. Connect's are long and few, so they are kept."""
        start, _, rest = data.partition(b',"payload":') if data.startswith(b'{"schema":') else (b"", b"", b"")
        if (
            rest.endswith(b"}}")
            and len(data) <= _MOST_CACHED_BYTES
            and (scales := _scales_of(start)) is not None
        ):
            with suppress(RequestError):
                fields = fields_of(rest[:-1], _EVENT)
                if "payload" not in fields and "specversion" not in fields:  # or it is one more envelope
                    return fields, scales, None
        fields, envelope = unwrapped(data, _EVENT, self._decoding)
        schema = envelope.get("schema", NULL) if envelope else NULL
        return fields, None if schema == NULL else cells.scales_in(bytes(schema)), envelope

    def _of_change(
        self, change: Fields, scales: cells.Scales | None, envelope: Fields, key: bytes | None
    ) -> Decoded:
        """Debezium's record of a change: to create, read, update or delete a row, truncate, or a message."""
        operation = value_of("op", change.get("op") or envelope.get("iodebeziumop", NULL))
        before, after = _part(change, "before"), _part(change, "after")
        if operation == "m":
            return Decoded([])
        if operation == "t":
            raise InvalidRequest(_TRUNCATED)
        key_row = self._key_row(key)
        columns, table = key_row.key if key_row else _struct_columns(key), _table_of(change, envelope)
        if after is None and (operation == "d" or before is not None):
            self._last_deleted = key or b""
            old = Row(before, scales, columns, table) if before else key_row
            if old is None or (layout := self._layouts.of(old.fields)) is None:
                raise self._no_ends()
            return self._of_deletion(layout, old)
        if after is None or (layout := self._layouts.of(after)) is None:
            raise self._no_ends()
        row = Row(after, scales, columns, table)
        if before is None or not layout.ends <= before.keys():
            return self._of_row(layout, row, operation in ("c", "r"))
        old, new = Row(before, scales, columns, table), self._of_row(layout, row, is_whole=True)
        kept = {frozenset(each[:2]) for each in new.changes}
        left = [each for each in layout.changes(old, deletes=True) if frozenset(each[:2]) not in kept]
        return Decoded(
            left + new.changes, _MANY_ROWS if left and layout.may_share_an_edge(old) else new.doubt
        )

    def _of_row(self, layout: Layout, row: Row, is_whole: bool) -> Decoded:
        """It `is_whole` if it cannot be an update that took the row from other ends."""
        if layout.is_marked_deleted(row):
            decoded = self._of_deletion(layout, row)
        else:
            changes = layout.changes(row, deletes=False)
            adds = bool(changes) and changes[0][3] == ADD
            if adds and not self._is_weighted:
                raise InvalidRequest("add needs a weighted store; load it with --weights or --count-rows")
            decoded = Decoded(changes, "" if adds else self._doubt(layout, row, is_whole))
        if layout.unknown_field and not self._decoding.ignores_unknown_fields:
            raise NotSetUp(
                f"the event has the unknown field {shown(layout.unknown_field)}; see --ignore-unknown-fields"
            )
        return decoded

    def _doubt(self, layout: Layout, row: Row, is_whole: bool) -> str:
        if self._is_weighted and layout.may_share_an_edge(row):
            return _MANY_ROWS
        if not (is_whole or layout.ends <= (row.key or set())):
            return _NO_OLD_ROW
        return "" if layout.is_plain and row.key is None else layout.caveat

    def _of_deletion(self, layout: Layout, row: Row) -> Decoded:
        if layout.has_only_its_key(row):
            raise InvalidRequest(f"a row was deleted, and {_NO_OLD_ROW}")
        return Decoded(layout.changes(row, deletes=True), _MANY_ROWS if layout.may_share_an_edge(row) else "")

    def _of_tombstone(self, key: bytes | None) -> Decoded:
        """Its key is the array of the two labels or, as Debezium writes it, an object."""
        is_repeat, self._last_deleted = (key or b"") == self._last_deleted, None
        if row := self._key_row(key, is_needed=True):
            layout = self._layouts.of(row.fields)
            if layout and not layout.lacks_ends:
                return self._of_deletion(layout, row)
            if layout:
                return Decoded(layout.changes(row, deletes=True), "" if is_repeat else _NO_OLD_ROW)
            if is_repeat:
                return Decoded([])
            raise InvalidRequest(f"a tombstone deletes a row, and {_NO_OLD_ROW}")
        if is_repeat and not key:
            return Decoded([])
        ends = unwrapped_key(key or b"", self._decoding)
        if isinstance(ends, str):
            with suppress(*_UNREADABLE):
                ends = None if is_nested_deeper(text := ends.encode(), 2) else msgspec.json.decode(text)
        if isinstance(ends, list) and len(ends) == 2 and all(type(end) in (str, int) for end in ends):
            check_ends(source := str(ends[0]), target := str(ends[1]))
            return Decoded([(source, target, DELETED, SET)])
        problem = f'a tombstone has a key such as ["a","b"], unlike {shown(key)}'
        if key and len(key) > 5 and is_framed(key) and self._decoding.avro is None:
            raise NotSetUp(f"{problem}; reading Avro needs --schema-registry URL")
        raise InvalidRequest(problem)

    def _key_row(self, key: bytes | None, is_needed: bool = False) -> Row | None:
        """None unless the key is an object."""
        if not key or not (key.lstrip().startswith(b"{") or is_framed(key)):
            return None
        try:
            fields, scales, _ = self._opened(key)
        except NotSetUp:
            if is_needed and self._decoding.avro:
                raise
        except RequestError:
            pass
        else:
            return Row(fields, scales, fields.keys() - _ROUTERS_FIELD)
        return None

    def _key_of_flat(self, key: bytes | None, fields: Fields) -> Set[str] | None:
        """The key's columns, or none if it cannot be read. None if nothing shows this to be a change."""
        key_row = self._key_row(key)
        columns = (key_row.key if key_row else None) or _struct_columns(key)
        if columns and columns <= fields.keys():
            return columns
        is_change = "__op" in fields or "__deleted" in fields
        return frozenset() if is_change and not (key or b"").startswith(b"[") else None

    def _no_ends(self) -> InvalidRequest:
        return InvalidRequest(
            f"the event lacks the ends of an edge, which are {self._layouts.wanted()}. Other columns count "
            "once the store has been loaded from a table that has them"
        )


@functools.lru_cache(maxsize=64)
def _scales_of(start: bytes) -> cells.Scales | None:
    """None unless these bytes start an object, and hold its `schema` and no more."""
    with suppress(RequestError):
        if (fields := fields_of(start + b"}", _EVENT)).keys() == {"schema"} and fields["schema"] != NULL:
            return cells.scales_in(bytes(fields["schema"]))
    return None


def _struct_columns(key: bytes | None) -> frozenset[str]:
    """`StringConverter` writes a key as `Struct{id=1}`."""
    names = _STRUCT_FIELD.findall(key) if key and key.startswith(b"Struct{") else ()
    return frozenset(name.decode() for name in names) - _ROUTERS_FIELD


def _table_of(change: Fields, envelope: Fields) -> str:
    try:
        return _decode_source(change["source"]).table[:_LONGEST_NAME]
    except (KeyError, *_UNREADABLE):
        return ascii(bytes(envelope.get("iodebeziumtable", NULL))[:_LONGEST_NAME])


def _part(change: Fields, name: str) -> Fields | None:
    raw = change.get(name, NULL)
    return None if raw == NULL else inner_fields(name, raw)
