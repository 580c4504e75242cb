"""`load`: read a graph file, number its vertices, sort its edges, write the store."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from graphstore.adapter import Int32s
from graphstore.builder.labels import LabelTable
from graphstore.builder.sorting import EdgeSorter
from graphstore.errors import StoreError
from graphstore.readers.edges import Strings
from graphstore.readers.formats import read_graph
from graphstore.readers.source import open_source
from graphstore.sqlite import SqliteAdapter
from graphstore.writer import Batch, check_target, write_store

Progress = Callable[[str, float | None], None]


@dataclass(frozen=True, slots=True)
class LoadReport:
    """What `load` took a file to be, what it built, and what it merged or dropped on the way."""

    format: str
    notes: tuple[str, ...]
    vertices: int
    edges: int
    weighted: bool
    graph_version: str
    reversed_edges: int
    repeated_edges: int
    self_loops: int


def load(
    source: str | os.PathLike[str], store: str | os.PathLike[str], *, progress: Progress | None = None
) -> LoadReport:
    """Build a store from a graph file, or from standard input for "-"."""
    path = Path(store)
    tell = progress or (lambda stage, share: None)
    check_target(path)
    try:
        with open_source(source) as opened, closing(EdgeSorter(path.parent)) as sorter:
            table = LabelTable()
            for edges in read_graph(opened):
                table.number(edges.vertices)
                sorter.add(table.number(edges.tails), table.number(edges.heads), edges.weights)
                tell("reading", opened.progress())
            labels, order = table.finish()
            ids = np.empty_like(order)
            ids[order] = np.arange(len(order), dtype=np.int32)
            sorter.sort(ids, lambda share: tell("sorting", share))
            write_store(path, _batches(labels, order, sorter, tell))
    except OSError as error:
        raise StoreError(f"cannot write {path}: {error.strerror}") from None
    with closing(SqliteAdapter(path)) as built:
        totals = built.totals
        return LoadReport(
            "edge list",
            (),
            totals.vertices,
            totals.edges,
            totals.weighted,
            built.graph_version,
            sorter.reversed,
            sorter.repeats,
            sorter.loops,
        )


def _batches(labels: Strings, order: Int32s, sorter: EdgeSorter, tell: Progress) -> Iterator[Batch]:
    done = 0
    for rows in sorter.rows():
        first, done = done, done + len(rows.offsets) - 1
        yield labels.take(order[first:done]).to_pylist(), rows
        tell("writing", done / len(order))
