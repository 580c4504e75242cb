"""The adapter for one version of a graph in PostgreSQL. Each method is one round trip."""

import struct
from collections.abc import Hashable, Sequence

import numpy as np

from graphstore import rows
from graphstore.adapter import Int32s, Neighbourhoods
from graphstore.adapters.postgres import layout
from graphstore.adapters.postgres.address import Address
from graphstore.adapters.postgres.layout import Version, key_of
from graphstore.adapters.postgres.link import NO_SUCH_TABLE, Link, QueryFailed, Row
from graphstore.errors import StoreError, StoreUnavailable

_BYTEA, _INTEGER = 17, 23  # the types' numbers
_ARRAY_HEADER = struct.Struct(">5i")  # one dimension, no null, the type, the length, and the first index

# A subquery for each item keeps their order, and is quickly planned. So is an array that the planner cannot
# see into, which also keeps it from compiling the statement for a long one.
_EACH_ID = "FROM unnest((SELECT $1::integer[])) AS wanted"
_EACH_LABEL = "FROM unnest((SELECT $1::bytea[])) AS wanted"
_ROWS = f"SELECT string_agg((SELECT packed FROM {{}} WHERE id = wanted), '') {_EACH_ID}"
# A third quicker, for ids that ascend.
_ROWS_IN_ORDER = (
    "SELECT string_agg(packed, '' ORDER BY id) FROM {} WHERE id = ANY((SELECT $1::integer[])::integer[])"
)
_LABELS = f"SELECT string_agg((SELECT label FROM {{}} WHERE id = wanted), decode('ff', 'hex')) {_EACH_ID}"
_LOCATE = f"""SELECT (SELECT int4send(id) || int4send(degree) FROM {{}}
WHERE {key_of("label")} = {key_of("wanted")} AND label = wanted LIMIT 1) {_EACH_LABEL}"""
_NEXT_IDS = f"""SELECT (SELECT id FROM {{}} WHERE {key_of("label")} >= {key_of("wanted")} AND label >= wanted
ORDER BY {key_of("label")}, id LIMIT 1) {_EACH_LABEL}"""


class PostgresAdapter:
    """It goes on reading its version, even once the graph points to another. It is pickled with its URL."""

    def __init__(self, link: Link, version: Version) -> None:
        self.format_version, facts = version.format_version, version.facts
        self.totals, self.graph_version, self.position = facts.totals, facts.graph_version, facts.position
        self.mapping = facts.mapping
        self._link, self._version, self._name = link, version, link.address.shown
        self._table = layout.table_of(version.id)
        self._is_closed = False

    def __reduce__(self) -> tuple[object, ...]:
        return _reopened, (self._link.address, self._version)

    def size_bytes(self) -> int:
        ((size,),) = self._ask("SELECT pg_total_relation_size($1::text::regclass)", self._table.encode())
        return int.from_bytes(size or b"")

    def locate(self, label: Hashable) -> tuple[int, int] | None:
        return self.locate_all([label])[0]

    def locate_all(self, labels: Sequence[Hashable]) -> list[tuple[int, int] | None]:
        found = self._ask(_LOCATE, _labels_array(list(map(str, labels)))) if labels else []
        return [
            None
            if cell is None
            else rows.checked_entry(self._name, self.totals, label, *struct.unpack(">2i", cell))
            for label, (cell,) in zip(labels, found, strict=True)
        ]

    def ranks(self, labels: Sequence[str]) -> list[int]:
        found = self._ask(_NEXT_IDS, _labels_array(labels))
        return [self.totals.vertices if cell is None else int.from_bytes(cell) for (cell,) in found]

    def labels(self, ids: Sequence[int]) -> list[str]:
        if not len(ids):
            return []
        ((joined,),) = self._ask(_LABELS, _ids_array(ids))
        try:
            found = [] if joined is None else [label.decode() for label in joined.split(b"\xff")]
        except UnicodeDecodeError:
            found = []
        if len(found) != len(ids):
            raise StoreError(f"{self._name} is damaged: a vertex is missing, or its label is not text")
        return found

    def neighbourhoods(self, ids: Int32s) -> Neighbourhoods:
        statement = _ROWS_IN_ORDER if (ids[1:] > ids[:-1]).all() else _ROWS
        data = (self._ask(statement, _ids_array(ids))[0][0] or b"") if len(ids) else b""
        try:
            return rows.unpack(ids, data, self.totals.vertices, self.totals.weighted)
        except StoreError as error:
            raise StoreError(f"{self._name}: {error}") from None

    def close(self) -> None:
        self._is_closed = True
        self._link.close()

    def _ask(self, statement: str, value: bytes) -> list[Row]:
        if self._is_closed:
            raise StoreError(f"cannot read {self._name}: it has been closed")
        try:
            return self._link.rows(statement.format(self._table).encode(), value)
        except QueryFailed as failure:
            if failure.state != NO_SUCH_TABLE:
                raise
        raise StoreUnavailable(
            f"the version of {self._name} that was opened is not on this server: later loads have cleared it "
            "away, and it must be opened again, or else this is a replica that is behind"
        )


def _reopened(address: Address, version: Version) -> PostgresAdapter:
    """It connects at its first read: an error while unpickling would hang a `multiprocessing.Pool`."""
    return PostgresAdapter(Link(address), version)


def _ids_array(ids: Sequence[int] | Int32s) -> bytes:
    items = np.empty((len(ids), 2), ">i4")
    items[:, 0], items[:, 1] = 4, ids
    return _ARRAY_HEADER.pack(1, 0, _INTEGER, len(ids), 1) + items.tobytes()


def _labels_array(labels: Sequence[str]) -> bytes:
    items = (label.encode(errors="surrogatepass") for label in labels)
    return _ARRAY_HEADER.pack(1, 0, _BYTEA, len(labels), 1) + b"".join(
        [len(each).to_bytes(4) + each for each in items]
    )
