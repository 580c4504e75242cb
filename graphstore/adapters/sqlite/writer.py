"""Writing a store: under a temporary name, renamed only once it is complete."""

import dataclasses
import fcntl
import glob
import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from graphstore.adapter import Totals
from graphstore.adapters.sqlite import layout
from graphstore.errors import StoreError
from graphstore.mapping import Mapping
from graphstore.packing import Batch, Packer
from graphstore.position import Position

_ROWS_A_STATEMENT = 256


def check_target(path: Path) -> None:
    """Refuse a path whose file is not a store."""
    if path.exists() and not layout.is_store(path):
        raise StoreError(f"{path} exists and is not a graph store; it is left as it is")


def write_store(
    path: Path,
    batches: Iterable[Batch],
    position: Position | None = None,
    weighted: bool = False,
    replaces: tuple[object, ...] | None = None,
    mapping: Mapping | None = None,
) -> tuple[Totals, str]:
    """Write the labels and rows of all vertices, given in id order. Returns totals and `graph_version`.

    `weighted` is for a graph that may have no edge to show it. With `replaces`, only that file is replaced.
    """
    check_target(path)
    try:
        with _draft_beside(path) as (draft, descriptor):
            # SQLite's own locks would clash with ours where the file system has only one kind.
            with closing(sqlite3.connect(f"{draft.absolute().as_uri()}?nolock=1", uri=True)) as db:
                written = _fill(db, batches, weighted, {"position": position, "mapping": mapping})
            os.fsync(descriptor)
            check_target(path)
            if replaces not in (None, layout.stamp(path)):
                raise StoreError(f"{path} was replaced meanwhile, and is left as it is now; run this again")
            if path.exists():
                shutil.copymode(path, draft)  # whoever could read the old store can read the new one
            draft.replace(path)
    except (OSError, sqlite3.Error) as error:
        raise StoreError(f"cannot write {path}: {error}") from None
    return written


@contextmanager
def _draft_beside(path: Path) -> Iterator[tuple[Path, int]]:
    """A new file, which is locked while in use. So a draft that is not locked was left by a killed writer."""
    start = f".{path.name[:50]}."
    for old in path.parent.glob(f"{glob.escape(start)}{'[0-9a-f]' * 8}.tmp"):
        with suppress(OSError), old.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if old.stat().st_size:  # an empty one may be about to be locked
                old.unlink()
    draft = path.with_name(f"{start}{secrets.token_hex(4)}.tmp")
    with draft.open("xb") as created:
        try:
            with suppress(OSError):  # a file system without locks keeps its drafts
                fcntl.flock(created, fcntl.LOCK_EX)
            yield draft, created.fileno()
        finally:
            draft.unlink(missing_ok=True)


def _fill(
    db: sqlite3.Connection,
    batches: Iterable[Batch],
    weighted: bool,
    facts: dict[str, Position | Mapping | None],
) -> tuple[Totals, str]:
    # A failed draft is thrown away, so it needs no journal. WAL would not open on a read-only volume.
    db.executescript(
        f"PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {layout.TABLES}"
        f"PRAGMA application_id = {layout.APPLICATION_ID}; PRAGMA user_version = {layout.FORMAT_VERSION};"
    )
    packer = Packer(weighted)
    for batch in batches:
        ids, labels, degrees, packed = packer.pack(*batch)
        _insert(db, "vertex", ids, labels, packed)
        _insert(db, "label", labels, ids, degrees)
    totals, graph_version = packer.finish()
    meta = {**dataclasses.asdict(totals), "graph_version": graph_version}
    meta |= {key: fact.as_text() for key, fact in facts.items() if fact}
    db.executemany("INSERT INTO meta VALUES (?, ?)", meta.items())
    db.commit()
    return totals, graph_version


def _insert(db: sqlite3.Connection, table: str, *columns: Sequence[object]) -> None:
    """Many rows a statement: SQLite then keeps its place at the table's end instead of seeking it again."""
    width = len(columns)
    values: list[object] = [None] * (width * len(columns[0]))
    for at, column in enumerate(columns):
        values[at::width] = column
    row = f"({', '.join('?' * width)})"
    for start in range(0, len(values), width * _ROWS_A_STATEMENT):
        some = values[start : start + width * _ROWS_A_STATEMENT]
        db.execute(f"INSERT INTO {table} VALUES {', '.join([row] * (len(some) // width))}", some)
