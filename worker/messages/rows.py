"""A row of a table as the edges that `load` would have made of it. A plain event is the simplest of rows."""

import functools
import math
import re
import zlib
from collections.abc import Iterator, Set
from typing import NamedTuple

from graphstore.live.claims import ADD, MOST_KINDS, SET
from graphstore.mapping import (
    BLANKS,
    DELETED_NAMES,
    FALSE_WORDS,
    TRUE_WORDS,
    EndColumn,
    Mapping,
    TableMapping,
    folded,
    place_among,
)
from graphstore.readers.limits import MAX_LABEL_BYTES
from lemon.errors import InvalidRequest, shown
from worker.messages import cells
from worker.messages.envelopes import Fields
from worker.messages.json_object import NULL, value_of
from worker.messages.limits import MAX_WEIGHT

Change = tuple[str, str, float, int]  # two labels, the weight or `DELETED`, and a kind from `claims`

DELETED = math.nan

_OWN_ENDS = ("source", "target")
_OWN_FIELDS = (*_OWN_ENDS, "weight", "deleted", "add")
_PLAIN = TableMapping(_OWN_FIELDS[:3], (EndColumn(0, holds="text"), EndColumn(1, holds="text")), weight=2)
_WHOLE = re.compile(r"(-?[0-9]+)(\.0+)?").fullmatch
_BLANK = re.compile(r"[-.0]*").fullmatch
_MOST_LAYOUTS, _MOST_CACHED_BYTES = 256, 2**14


class Row(NamedTuple):
    """`scales` is None if it came without a schema. `key` has the columns that identify it, if known."""

    fields: Fields
    scales: cells.Scales | None = None
    key: Set[str] | None = None
    table: str = ""


class _End(NamedTuple):
    name: str  # in the event
    column: EndColumn


class _Link(NamedTuple):
    tail: _End
    head: _End
    weight: str | None
    table: TableMapping


class Layout:
    """What the rows that have some columns stand for."""

    def __init__(self, names: tuple[str, ...], tables: list[TableMapping], mapping: Mapping) -> None:
        links = {(link.tail.name, link.head.name): link for link in _links(names, tables[::-1])}
        self._links = list(links.values())
        self.ends = {name for pair in links for name in pair}
        self.is_plain = self.ends == set(_OWN_ENDS)
        self.lacks_ends = any(len(table.ends_among(names)) < len(table.ends) for table in tables)
        columns = [column for table in tables for column in table.columns]
        # A column that `load` passed over means nothing here either.
        free = [name for name in names if place_among(columns, name) is None]
        if self.is_plain:  # where any other name is an unknown field
            self._marks = [name for name in names if name in ("deleted", "__deleted")]
        else:
            own = {*free, "__deleted"}
            self._marks = [name for name in names if name in own and folded(name) in DELETED_NAMES]
        self.caveat = _caveat(self._links, self.is_plain)
        self._has_add = "add" in free
        self._missing = frozenset(() if self.is_plain else mapping.settings.get("missing", ()))
        self._counts_rows = bool(mapping.settings.get("count_rows"))
        is_strict = self.is_plain and "columns" not in mapping.settings  # or a misspelled `deleted` would set
        unknown = [name for name in free if name not in _OWN_FIELDS and not name.startswith("__")]
        self.unknown_field = unknown[0] if is_strict and unknown else None

    def is_marked_deleted(self, row: Row) -> bool:
        if not self._marks:
            return False
        marks = {name: value_of(name, row.fields[name]) for name in self._marks}
        if self.is_plain and type(marks.get("deleted")) not in (bool, type(None)):
            raise InvalidRequest(f"deleted is true or false, not {shown(marks['deleted'])}")
        words = {str("" if mark is None else mark).casefold() for mark in marks.values()}
        if unclear := words.difference(TRUE_WORDS, FALSE_WORDS):
            raise InvalidRequest(f"whether a row is deleted is true or false, not {shown(min(unclear))}")
        return not words.isdisjoint(TRUE_WORDS)

    def changes(self, row: Row, *, deletes: bool) -> list[Change]:
        """As with `load`, a row has no edge where an end has no value, or both have the same."""
        found = []
        for link in self._links:
            source, target = self._label(row, link.tail, link.table), self._label(row, link.head, link.table)
            is_an_edge = source and target and source != target
            if not (is_an_edge or (self.is_plain and row.key is None)):  # a plain event has to be one
                continue
            check_ends(source, target)
            kind = SET
            if row.key is not None:
                kind = _kind(row.table, link.tail.name, link.head.name) + (source < target)
            weight, kind = (DELETED, kind) if deletes else self._weight(row, link, kind)
            found.append((source, target, weight, kind))
        return found

    def may_share_an_edge(self, row: Row) -> bool:
        """Whether another row of its table may name one of its pairs."""
        for tail, head, _, table in self._links:
            if row.key is None:
                may = not self.is_plain and (self._counts_rows or table.has_repeats or table.has_overlaps)
            else:
                may = table.has_overlaps or not (row.key and row.key <= {tail.name, head.name})
            if may:
                return True
        return False

    def has_only_its_key(self, row: Row) -> bool:
        """PostgreSQL logs no more of an old row by default, and Debezium fills in nulls, zeros and blanks."""
        others = self.ends - row.key if row.key else ()
        return bool(others) and all(_BLANK(self._text(row, name)) for name in others)

    def _text(self, row: Row, name: str) -> str:
        return cells.text_of(name, value_of(name, row.fields[name]), (row.scales or {}).get(name))

    def _label(self, row: Row, end: _End, table: TableMapping) -> str:
        (name, column), value = end, value_of(end.name, row.fields[end.name])
        if type(value) is int and not (self.is_plain or self._missing):  # the usual case, by a short way
            return f"{column.prefix}{value}{column.decimals}"
        is_captured = row.key is not None
        if row.scales is None and column.holds != "text" and (is_captured or not self.is_plain):
            is_number = column.holds == "integers" and is_captured and not self.is_plain
            cells.check_is_no_decimal(name, value, is_number)
        text = cells.text_of(name, value, row.scales.get(name) if row.scales else None)
        if self.is_plain:
            if type(value) is float and not value.is_integer():
                raise InvalidRequest(f"{name} must be a string or an integer, not {shown(value)}")
            return text
        text = text.strip(BLANKS) if table.is_text else text
        if not text or text in self._missing:
            return ""
        if column.holds == "integers" and (whole := _WHOLE(text)):
            text = whole[1] + column.decimals
        return column.prefix + text

    def _weight(self, row: Row, link: _Link, kind: int) -> tuple[float, int]:
        fields, scales, name = row.fields, row.scales or {}, link.weight
        if self._has_add and fields["add"] != NULL:
            if self.is_plain and fields.get("weight", NULL) != NULL:
                raise InvalidRequest("an event has weight or add, and not both")
            return cells.weight_of("add", value_of("add", fields["add"]), scales.get("add"), -MAX_WEIGHT), ADD
        name = name or ("weight" if self.is_plain and "weight" in fields else None)
        if name is None or (self.is_plain and name == "weight" and fields[name] == NULL):
            return 1.0, kind
        return cells.weight_of(name, value_of(name, fields[name]), scales.get(name)), kind


class Layouts:
    """Those of a store, by the names of a row's columns."""

    def __init__(self, mapping: Mapping | None) -> None:
        self._mapping = mapping or Mapping()
        self._found: dict[tuple[str, ...], Layout | None] = {}

    def of(self, fields: Fields) -> Layout | None:
        names = tuple(fields)
        if names in self._found:
            return self._found[names]
        if len(self._found) == _MOST_LAYOUTS:
            self._found.clear()
        layout = self._find(names)
        if sum(map(len, names)) < _MOST_CACHED_BYTES:
            self._found[names] = layout
        return layout

    def wanted(self) -> str:
        """For a message: the columns that an event needs."""
        tables = [table for table in (_PLAIN, *self._mapping.tables) if table.ends_among(table.columns)]
        ends = (" and ".join(shown(table.name(end.place)) for end in table.ends) for table in tables)
        return ", or ".join(list(dict.fromkeys(ends))[:10])

    def _find(self, names: tuple[str, ...]) -> Layout | None:
        tables = self._mapping.tables_for(names) or ([_PLAIN] if set(_OWN_ENDS) <= set(names) else [])
        return Layout(names, tables, self._mapping) if tables else None


def rules_of(mapping: Mapping | None) -> object:
    """All in a mapping that decides which edges an event stands for. None if only plain events have any."""
    if mapping is None:
        return None
    tables = [table for table in mapping.tables if any(table.columns)]
    if all(table.columns in (_OWN_ENDS, _PLAIN.columns) for table in tables) and not mapping.settings:
        return None
    rules = [(table.columns, table.ends, table.weight, table.is_text) for table in tables]
    return (rules, mapping.settings.get("missing"), "columns" in mapping.settings) if rules else None


def check_ends(source: str, target: str) -> None:
    if source == target:
        raise InvalidRequest(f"the event joins {shown(source)} to itself")
    for label in (source, target):
        if not label or "\0" in label or len(label.encode()) > MAX_LABEL_BYTES:
            raise InvalidRequest(
                f"a label has 1 to {MAX_LABEL_BYTES} bytes and no NUL, unlike {shown(label)}"
            )


@functools.lru_cache(maxsize=_MOST_LAYOUTS)
def _kind(*names: str) -> int:
    """An even number above 0, which is most likely another for each table."""
    return 2 + 2 * (zlib.crc32(ascii(names).encode()) % (MOST_KINDS // 2 - 1))


def _caveat(links: list[_Link], is_plain: bool) -> str:
    """Why such a row may not give what `load` did. Empty if it does."""
    for tail, head, weight, table in links:
        if is_plain and (tail.column.prefix or head.column.prefix):
            return "source and target get no prefix here, but did in `load`. Give those columns other names"
        if weight is None and table.name(table.weight) and not is_plain:
            return f"it lacks the column {shown(table.name(table.weight))}, so its edge now weighs 1"
    return ""


def _links(names: tuple[str, ...], tables: list[TableMapping]) -> Iterator[_Link]:
    for table in tables:
        first, *others = (_End(names[place], column) for place, column in table.ends_among(names))
        weight = place_among(names, table.name(table.weight))
        yield from (_Link(first, other, None if weight is None else names[weight], table) for other in others)
