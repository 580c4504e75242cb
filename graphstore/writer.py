"""Writing a store: under a temporary name, renamed only once it is complete."""

import itertools
import os
import secrets
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from graphstore import rows, schema
from graphstore.adapter import Neighbourhoods
from graphstore.digest import ContentDigest
from graphstore.errors import InputError, StoreError

Batch = tuple[Sequence[str], Neighbourhoods]


def check_target(path: Path) -> None:
    """Refuse a path whose file is not a store."""
    if path.exists() and not schema.is_store(path):
        raise StoreError(f"{path} exists and is not a graph store; it is left as it is")


def write_store(path: Path, batches: Iterable[Batch]) -> None:
    """Write the labels and rows of all vertices, given in id order."""
    check_target(path)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        with closing(sqlite3.connect(draft)) as db:
            _fill(db, batches)
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        check_target(path)
        draft.replace(path)
    except (OSError, sqlite3.Error) as error:
        raise StoreError(f"cannot write {path}: {error}") from None
    finally:
        draft.unlink(missing_ok=True)


def _fill(db: sqlite3.Connection, batches: Iterable[Batch]) -> None:
    # A failed draft is thrown away, so it needs no journal. It must not be WAL: see docs/architecture.md.
    db.executescript(
        f"PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {schema.TABLES}"
        f"PRAGMA application_id = {schema.APPLICATION_ID}; PRAGMA user_version = {schema.FORMAT_VERSION};"
    )
    digest = ContentDigest()
    vertices, ends, volume, weighted = 0, 0, 0.0, False
    for labels, batch in batches:
        data, bounds = rows.pack(vertices, batch)
        ids = range(vertices, vertices + len(labels))
        blobs = (data[start:end] for start, end in itertools.pairwise(bounds.tolist()))
        db.executemany("INSERT INTO vertex VALUES (?, ?, ?)", zip(ids, labels, blobs, strict=True))
        degrees = np.diff(batch.offsets).tolist()
        db.executemany("INSERT INTO label VALUES (?, ?, ?)", zip(labels, ids, degrees, strict=True))
        digest.add(labels, data)
        vertices += len(labels)
        ends += len(batch.neighbours)
        weighted |= len(batch.weights) > 0
        volume = rows.add_in_order(volume, batch.weights)
    if not np.isfinite(volume):
        raise InputError("the weights add up to more than a float can hold")
    meta = {
        "vertices": vertices,
        "edges": ends // 2,
        "weighted": weighted,
        "volume": volume if weighted else float(ends),
        "graph_version": digest.hexdigest(),
    }
    db.executemany("INSERT INTO meta VALUES (?, ?)", meta.items())
    db.commit()
