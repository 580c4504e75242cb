"""The adapter for a store file."""

import json
import math
import re
import sqlite3
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

from graphstore import rows
from graphstore.adapter import Int32s, Neighbourhoods, Totals
from graphstore.adapters.sqlite import layout
from graphstore.adapters.sqlite.read_ahead import ReadAhead
from graphstore.errors import StoreError
from graphstore.mapping import Mapping
from graphstore.position import Position

# CROSS JOIN keeps json_each as the outer loop, so rows come back in the order asked for.
_EACH_VERTEX = "FROM json_each(?) AS wanted CROSS JOIN vertex ON vertex.id = wanted.value"
# One blob instead of a Python object a row. Each row's checksum covers its id, so the order is checked too.
_ROWS_END_TO_END = f"SELECT CAST(ifnull(group_concat(row, ''), '') AS BLOB) {_EACH_VERTEX}"
_ROWS_APART = f"SELECT CAST(ifnull(row, '') AS BLOB) {_EACH_VERTEX}"
_LABELS = f"SELECT CAST(label AS TEXT) {_EACH_VERTEX}"
_PAGES = "SELECT page_size, rootpage FROM pragma_page_size, sqlite_master WHERE name = 'vertex'"
_LOCATE_ALL = (
    "SELECT wanted.key, label.id, degree FROM json_each(?) AS wanted CROSS JOIN label ON label = wanted.value"
)
_NEXT_IDS = "SELECT (SELECT id FROM label WHERE label >= value ORDER BY label LIMIT 1) FROM json_each(?)"
_AS_JSON = json.JSONEncoder(ensure_ascii=False).encode
_SURROGATE = re.compile("[\ud800-\udfff]").search
_JOINS_BLOBS = sqlite3.sqlite_version_info >= (3, 37)  # before that, group_concat ends at the first NUL
_PAGE_CACHE_KIB = 16 * 1024  # enough to keep the inner pages of a store of 100 million edges


class SqliteAdapter:
    """A read-only snapshot: it goes on reading the file it opened, even once another has its name.

    It is pickled as its absolute path. If that no longer holds the same graph, the copy's reads fail.
    """

    def __init__(self, path: Path, mmap: bool = False) -> None:
        self.path, self._mmap = path, mmap
        self._failure: str | None = None
        self.format_version = layout.check_store(path)
        self._absolute_path = path.resolve()
        try:
            # Immutable, which spares each statement a lock: a store is never changed, and never has a WAL.
            self._db = sqlite3.connect(
                f"{self._absolute_path.as_uri()}?mode=ro&immutable=1", uri=True, check_same_thread=False
            )
        except sqlite3.Error as error:
            raise StoreError(f"cannot open {path}: {error}") from None
        try:
            self._query(f"PRAGMA cache_size = -{_PAGE_CACHE_KIB}")
            if mmap:  # not by default: a file cut short under a mapping kills the process with SIGBUS
                self._query(f"PRAGMA mmap_size = {2**40}")
            self.totals, self.graph_version, self.position, self.mapping = self._read_meta()
            self._read_ahead = self._prepare()
        except StoreError:
            self._db.close()
            raise

    def __getstate__(self) -> tuple[Path, Totals, str, bool]:
        return self._absolute_path, self.totals, self.graph_version, self._mmap

    def __setstate__(self, state: tuple[Path, Totals, str, bool]) -> None:
        """A failure waits for the first read: raised here, it would hang a `multiprocessing.Pool`."""
        path, _, graph_version, mmap = state
        try:
            SqliteAdapter.__init__(self, path, mmap)
            if self.graph_version != graph_version:
                self.close()
                self._failure = f"{path} was replaced by another graph after it was opened; open it again"
        except StoreError as error:
            self._failure = str(error)
        self._absolute_path, self.totals, self.graph_version, self._mmap = state

    def _read_meta(self) -> tuple[Totals, str, Position | None, Mapping | None]:
        meta = dict(self._query("SELECT key, value FROM meta"))
        try:
            counts = int(meta["vertices"]), int(meta["edges"])
            totals = Totals(*counts, bool(meta["weighted"]), float(meta["volume"]))
            if min(counts) >= 0 and 0 <= totals.volume < math.inf:
                position, mapping = (
                    Position.of_text(meta.get("position")),
                    Mapping.of_text(meta.get("mapping")),
                )
                return totals, str(meta["graph_version"]), position, mapping
        except (KeyError, ValueError, TypeError, OverflowError):
            pass
        raise StoreError(f"{self.path} is damaged: its totals are missing or impossible")

    def _prepare(self) -> ReadAhead:
        """Parse a request's statements now, so that a store that lacks a table is refused as it is opened."""
        for statement in (_LOCATE_ALL, _LABELS, _ROWS_APART):
            self._query(statement, "[]")
        if _JOINS_BLOBS:
            self._query(_ROWS_END_TO_END, "[]")
        try:
            return ReadAhead(self._absolute_path, *self._query(_PAGES)[0])
        except (OSError, IndexError) as error:
            raise StoreError(f"cannot open {self.path}: {error}") from None

    def size_bytes(self) -> int:
        ((size,),) = self._query("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        return int(size)

    def locate(self, label: Hashable) -> tuple[int, int] | None:
        return self.locate_all([label])[0]

    def locate_all(self, labels: Sequence[Hashable]) -> list[tuple[int, int] | None]:
        texts = _AS_JSON(list(map(str, labels)))
        if "\\u0000" in texts or _SURROGATE(texts):  # no stored label has one, and SQLite would mistake it
            usable = [None if "\0" in text or _SURROGATE(text) else text for text in map(str, labels)]
            texts = _AS_JSON(usable)
        located: list[tuple[int, int] | None] = [None] * len(labels)
        for at, vertex, degree in self._query(_LOCATE_ALL, texts):
            located[at] = rows.checked_entry(self.path, self.totals, labels[at], vertex, degree)
        return located

    def ranks(self, labels: Sequence[str]) -> list[int]:
        found = self._query(_NEXT_IDS, _AS_JSON(labels))
        return [self.totals.vertices if vertex is None else vertex for (vertex,) in found]

    def labels(self, ids: Sequence[int]) -> list[str]:
        found = self._query(_LABELS, str(list(ids)))
        if len(found) != len(ids):
            raise StoreError(f"{self.path} is damaged: a vertex is missing")
        return [label for (label,) in found]

    def neighbourhoods(self, ids: Int32s) -> Neighbourhoods:
        # A row alone may be a hub's, and is spared the copy that joining makes.
        statement = _ROWS_END_TO_END if _JOINS_BLOBS and len(ids) > 1 else _ROWS_APART
        wanted = ids.tolist()
        if not self._failure:
            self._read_ahead.announce(wanted)
        data = b"".join([part for (part,) in self._query(statement, str(wanted))])
        try:
            return rows.unpack(ids, data, self.totals.vertices, self.totals.weighted)
        except StoreError as error:
            raise StoreError(f"{self.path}: {error}") from None

    def close(self) -> None:
        if not self._failure:
            self._db.close()
            self._read_ahead.close()

    def _query(self, statement: str, *values: object) -> list[Any]:
        if self._failure:
            raise StoreError(self._failure)
        try:
            return self._db.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            raise StoreError(f"cannot read {self.path}: {error}") from None
