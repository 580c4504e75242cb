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
# A request wants its seeds' rows next, and at its end the labels of some vertices whose rows it has read.
# So those come along, within these limits, which saves two round trips of nine.
_FEW_LABELS, _SHORT_ROW, _MOST_LABELS_HELD = 32, 1000, 2000
_ARRAY_HEADER = struct.Struct(">5i")  # one dimension, no null, the type, the length, and the first index

# A subquery for each item keeps their order, and is quickly planned. So is an array that the planner cannot
# see into, which also keeps it from compiling the statement for a long one.
_EACH_ID = "FROM unnest((SELECT $1::integer[])) AS wanted"
_EACH_LABEL = "FROM unnest((SELECT $1::bytea[])) AS wanted"
_ROWS = f"SELECT string_agg((SELECT packed FROM {{}} WHERE id = wanted), ''), NULL::bytea {_EACH_ID}"
# A third quicker, for ids that ascend.
_ROWS_IN_ORDER = """SELECT string_agg(packed, ''), string_agg(label, decode('ff', 'hex'))
FROM (SELECT packed, label FROM {} WHERE id = ANY((SELECT $1::integer[])::integer[]) ORDER BY id) AS found"""
_LABELS = f"SELECT string_agg((SELECT label FROM {{}} WHERE id = wanted), decode('ff', 'hex')) {_EACH_ID}"
_LOCATE = f"""SELECT (SELECT int4send(id) || int4send(degree) || CASE
WHEN degree <= {_SHORT_ROW} AND cardinality($1::bytea[]) <= {_FEW_LABELS} THEN packed ELSE '' END FROM {{}}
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
        self._rows_ahead: dict[int, bytes] = {}
        self._labels_ahead: dict[int, bytes] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return _reopened, (self._link.address, self._version)

    def size_bytes(self) -> int:
        ((size,),) = self._ask("SELECT pg_total_relation_size($1::text::regclass)", self._table.encode())
        return int.from_bytes(size or b"")

    def locate(self, label: Hashable) -> tuple[int, int] | None:
        return self.locate_all([label])[0]

    def locate_all(self, labels: Sequence[Hashable]) -> list[tuple[int, int] | None]:
        found = self._ask(_LOCATE, _labels_array(list(map(str, labels)))) if labels else []
        located: list[tuple[int, int] | None] = [None] * len(labels)
        self._rows_ahead, self._labels_ahead = {}, {}
        for at, (cell,) in enumerate(found):
            if cell is not None:
                entry = struct.unpack_from(">2i", cell)
                located[at] = rows.checked_entry(self._name, self.totals, labels[at], *entry)
                self._rows_ahead[entry[0]] = cell[8:]
                self._labels_ahead[entry[0]] = str(labels[at]).encode()
        return located

    def ranks(self, labels: Sequence[str]) -> list[int]:
        found = self._ask(_NEXT_IDS, _labels_array(labels))
        return [self.totals.vertices if cell is None else int.from_bytes(cell) for (cell,) in found]

    def labels(self, ids: Sequence[int]) -> list[str]:
        try:
            texts = [self._labels_ahead[vertex] for vertex in ids]
        except KeyError:
            ((joined,),) = self._ask(_LABELS, _ids_array(ids))
            texts = [] if joined is None else joined.split(b"\xff")
        try:
            found = [label.decode() for label in texts]
        except UnicodeDecodeError:
            found = []
        if len(found) != len(ids):
            raise StoreError(f"{self._name} is damaged: a vertex is missing, or its label is not text")
        return found

    def neighbourhoods(self, ids: Int32s) -> Neighbourhoods:
        wanted = ids.tolist()
        if all(map(self._rows_ahead.get, wanted)):
            data = b"".join(map(self._rows_ahead.__getitem__, wanted))
        else:
            statement = _ROWS_IN_ORDER if (ids[1:] > ids[:-1]).all() else _ROWS
            ((packed, labels),) = self._ask(statement, _ids_array(ids))
            data = packed or b""
            if len(self._labels_ahead) > _MOST_LABELS_HELD:
                self._labels_ahead.clear()
            if labels and len(texts := labels.split(b"\xff")) == len(wanted) <= _MOST_LABELS_HELD:
                self._labels_ahead.update(zip(wanted, texts, strict=True))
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
