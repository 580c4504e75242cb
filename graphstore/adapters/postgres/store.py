"""A graph in PostgreSQL as a `graphstore.stores.Store`."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg

from graphstore.adapter import Totals
from graphstore.adapters.postgres import layout, writer
from graphstore.adapters.postgres.adapter import PostgresAdapter
from graphstore.adapters.postgres.address import Address
from graphstore.adapters.postgres.link import Link, in_one_line
from graphstore.errors import StoreError
from graphstore.mapping import Mapping
from graphstore.packing import Batch
from graphstore.position import Position


class PostgresStore:
    """It shares one connection with the adapters that it opens."""

    stamp_seconds = 1.0

    def __init__(self, url: str, on_round_trip: Callable[[float], None] | None = None) -> None:
        self._link = Link(Address.of(url))
        self._link.on_round_trip = on_round_trip
        self.name = self._link.address.shown
        self.scratch_folder = Path(tempfile.gettempdir())

    def open(self) -> PostgresAdapter:
        return PostgresAdapter(self._link, layout.current_version(self._link))

    def stamp(self) -> tuple[object, ...]:
        row = layout.current_row(self._link)
        return ((row[0] or b"").decode(),) if row else ()

    def check_target(self) -> None:
        with self._writing():
            pass

    def write(
        self,
        batches: Iterable[Batch],
        position: Position | None = None,
        weighted: bool = False,
        replaces: tuple[object, ...] | None = None,
        mapping: Mapping | None = None,
    ) -> tuple[Totals, str]:
        with self._writing() as db:
            return writer.write_version(
                db, self._link.address.graph, batches, position, weighted, replaces, mapping
            )

    @contextmanager
    def _writing(self) -> Iterator[writer.Connection]:
        try:
            with self._link.connect(for_writing=True) as db:
                writer.prepare(db, self.name)
                yield db
        except psycopg.Error as error:
            reason = in_one_line(error.diag.message_primary or error)
            raise StoreError(f"cannot write {self.name}: {reason}") from None
