"""`load`: read a graph file, number its vertices, sort its edges, write the store."""

import os
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from graphstore.adapter import Int32s
from graphstore.builder.labels import LabelTable
from graphstore.builder.sorting import EdgeSorter
from graphstore.errors import StoreError
from graphstore.readers.edges import Strings
from graphstore.readers.formats import read_graph
from graphstore.readers.reading import Reading
from graphstore.readers.settings import Settings
from graphstore.readers.source import open_source
from graphstore.writer import Batch, check_target, write_store

Progress = Callable[[str, float | None], None]


@dataclass(frozen=True, slots=True)
class LoadReport:
    """What `load` took a file to be, what it built, and what it merged or dropped on the way.

    `format` and `notes` are for people, and their wording may change.
    """

    format: str
    notes: tuple[str, ...]
    vertices: int
    edges: int
    weighted: bool
    graph_version: str
    reversed_edges: int  # listed in both directions
    repeated_edges: int  # listed again in the same direction
    self_loops: int


def load(
    source: str | os.PathLike[str],
    store: str | os.PathLike[str],
    *,
    progress: Progress | None = None,
    **settings: Any,
) -> LoadReport:
    """Build a store from a graph file, or from standard input for "-".

    The file's form is told from its content. `settings` overrule that; they are the flags of the `load`
    command: `format`, `encoding`, `delimiter`, `header`, `comments`, `quotes`, `skip_lines`, `columns`,
    `weights`, `decimal`, `labels` and `bipartite`. `progress` is called with a stage's name and the share
    of it that is done, or None where that is unknown.

    Raises `InputError` for a file that is broken or ambiguous, and `StoreError` if `store` cannot be
    written or is some other file. An old store is replaced only once the new one is complete.
    """
    path, chosen = Path(store), Settings(**settings)
    tell = progress or (lambda stage, share: None)
    try:
        check_target(path)
        with closing(EdgeSorter(path.parent)) as sorter:
            with open_source(source) as opened:
                reading = Reading(opened, chosen)
                labels, order = _read(reading, sorter, tell)
            ids = np.empty_like(order)
            ids[order] = np.arange(len(order), dtype=np.int32)
            sorter.sort(ids, lambda share: tell("sorting", share))
            totals, graph_version = write_store(path, _batches(labels, order, sorter, tell, reading.notes))
    except OSError as error:
        raise StoreError(f"cannot write {path}: {error.strerror}") from None
    encoding = [] if reading.text.encoding == "utf-8" else [reading.text.encoding.upper()]
    return LoadReport(
        format=", ".join([reading.format, *encoding, *reversed(opened.packing)]),
        notes=tuple(reading.notes),
        vertices=totals.vertices,
        edges=totals.edges,
        weighted=totals.weighted,
        graph_version=graph_version,
        reversed_edges=sorter.reversed,
        repeated_edges=sorter.repeats,
        self_loops=sorter.loops,
    )


def _read(reading: Reading, sorter: EdgeSorter, tell: Progress) -> tuple[Strings, Int32s]:
    table = LabelTable()
    for edges in read_graph(reading):
        table.number(edges.vertices)
        sorter.add(table.number(edges.tails), table.number(edges.heads), edges.weights)
        tell("reading", reading.source.progress())
    if not table.count:  # more likely a failed download or pipe than a wish to empty the store
        skipped = [note for note in reading.notes if note.startswith("skipped") or note.endswith("header")]
        raise reading.error("; ".join(["it has no vertices or edges", *skipped]))
    tell("reading", 1.0)
    return table.finish()


def _batches(
    labels: Strings, order: Int32s, sorter: EdgeSorter, tell: Progress, notes: list[str]
) -> Iterator[Batch]:
    done, odd_label = 0, None
    for rows in sorter.rows():
        first, done = done, done + len(rows.offsets) - 1
        texts = labels.take(order[first:done]).to_pylist()
        if odd_label is None and _hides_its_spelling(" ".join(texts)):
            odd_label = next(filter(_hides_its_spelling, texts), None)
        yield texts, rows
        tell("writing", done / len(order))
    if odd_label:
        notes.append(
            f"labels such as {odd_label[:60]!a} have invisible characters or separate accents; they are kept "
            "as written, so the same word typed plainly is another vertex"
        )


def _hides_its_spelling(text: str) -> bool:
    return not (text.isprintable() and unicodedata.is_normalized("NFC", text))
