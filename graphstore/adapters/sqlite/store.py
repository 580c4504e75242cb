"""A store file as a `graphstore.stores.Store`."""

import os
from collections.abc import Iterable
from pathlib import Path

from graphstore.adapter import Totals
from graphstore.adapters.sqlite import layout, writer
from graphstore.adapters.sqlite.adapter import SqliteAdapter
from graphstore.mapping import Mapping
from graphstore.packing import Batch
from graphstore.position import Position


class SqliteStore:
    stamp_seconds = 0.0

    def __init__(self, path: Path, mmap: bool = False) -> None:
        self._path, self._mmap = path, mmap
        self.name, self.scratch_folder = os.fspath(path), path.parent

    def open(self) -> SqliteAdapter:
        return SqliteAdapter(self._path, self._mmap)

    def stamp(self) -> tuple[object, ...]:
        return layout.stamp(self.name)

    def check_target(self) -> None:
        writer.check_target(self._path)

    def write(
        self,
        batches: Iterable[Batch],
        position: Position | None = None,
        weighted: bool = False,
        replaces: tuple[object, ...] | None = None,
        mapping: Mapping | None = None,
    ) -> tuple[Totals, str]:
        return writer.write_store(self._path, batches, position, weighted, replaces, mapping)
