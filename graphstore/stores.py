"""The places where a graph is kept: a SQLite file, or a name in a PostgreSQL database."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Protocol

import numpy as np

from graphstore.adapter import Adapter, Totals
from graphstore.adapters.sqlite import layout
from graphstore.adapters.sqlite.store import SqliteStore
from graphstore.errors import StoreError
from graphstore.mapping import Mapping
from graphstore.packing import Batch
from graphstore.position import Position
from graphstore.urls import is_database_url

Stamp = tuple[object, ...]

_BATCH_VERTICES = 2**12


class Snapshot(Adapter, Protocol):
    """A store's graph as it was when opened."""

    format_version: int
    position: Position | None
    mapping: Mapping | None

    def size_bytes(self) -> int: ...


class Store(Protocol):
    """`name` may be shown. `stamp_seconds` is how long to leave between two looks at the stamp."""

    name: str
    scratch_folder: Path
    stamp_seconds: float

    def open(self) -> Snapshot: ...

    def stamp(self) -> Stamp:
        """It changes when the graph does, and its first two items when that is replaced. Empty for none."""

    def check_target(self) -> None:
        """Raise `StoreError` now if writing would harm something that is not a store."""

    def write(
        self,
        batches: Iterable[Batch],
        position: Position | None = None,
        weighted: bool = False,
        replaces: Stamp | None = None,
        mapping: Mapping | None = None,
    ) -> tuple[Totals, str]:
        """Replace the graph, all at once or not at all, as `sqlite.writer.write_store` describes."""


def store_at(
    location: str | os.PathLike[str], on_round_trip: Callable[[float], None] | None = None, mmap: bool = False
) -> Store:
    """Nothing is read yet. A store across a network calls `on_round_trip` with the seconds that each took."""
    if not is_database_url(text := os.fspath(location)):
        return SqliteStore(Path(text), mmap)
    try:
        from graphstore.adapters.postgres.store import PostgresStore
    except ImportError:
        raise StoreError("a store in PostgreSQL needs psycopg: pip install 'psycopg[binary]'") from None
    return PostgresStore(text, on_round_trip)


def is_store(location: str | os.PathLike[str]) -> bool:
    """Whether a source of `load` is one."""
    if is_database_url(text := os.fspath(location)):
        return True
    return text != "-" and Path(text).is_file() and os.access(text, os.R_OK) and layout.is_store(Path(text))


def batches_of(snapshot: Snapshot) -> Iterator[Batch]:
    """All its vertices, in id order."""
    for first in range(0, snapshot.totals.vertices, _BATCH_VERTICES):
        ids = range(first, min(first + _BATCH_VERTICES, snapshot.totals.vertices))
        yield list(map(str, snapshot.labels(ids))), snapshot.neighbourhoods(np.array(ids, np.int32))
