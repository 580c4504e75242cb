"""Reading all sources: their labels into one table, and their edges, as numbers, to whoever collects them."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.adapter import Flags, Floats, Int32s
from graphstore.builder.labels import LabelTable
from graphstore.builder.sorting import EdgeSorter
from graphstore.builder.sources import Origin
from graphstore.builder.spellings import Spellings
from graphstore.errors import InputError
from graphstore.readers.advice import FLAGS
from graphstore.readers.edges import Strings
from graphstore.readers.formats import SOME_FORMATS_ONLY
from graphstore.readers.reading import BATCH_ROWS, Ledger
from graphstore.readers.settings import ReadSettings

Progress = Callable[[str, float | None], None]

_EDGES_SHOWN = 3


@dataclass(frozen=True, slots=True)
class LoadReport:
    """What `load` took its sources to be, what it built, and what it merged or dropped on the way.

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
    skipped_rows: int = 0  # by `skip_bad_rows`
    first_edges: tuple[tuple[str, str, float | None], ...] = ()  # of each source, with their weights


class Collector(Protocol):
    def add(self, tails: Int32s, heads: Int32s, weights: Floats | None, deleted: Flags | None) -> None: ...

    def renumber(self, numbers: Int32s) -> None:
        """Give each vertex a new number, which several may share."""


class Gathering:
    """Call `read`, `sort` and `report`. Between the first two, the edges must have reached the sorter."""

    def __init__(
        self,
        locations: Iterable[str | os.PathLike[str]],
        settings: ReadSettings,
        ledger: Ledger,
        spellings: Spellings,
    ) -> None:
        self.notes = ["an edge's weight is the number of rows that name it"] if settings.count_rows else []
        self._settings = replace(settings, weights="none") if settings.count_rows else settings
        self._ledger = ledger
        self._origins = [Origin(location, self._settings, ledger) for location in locations]
        self._first: list[tuple[int, int, float | None]] = []
        self._table = LabelTable()
        self._spellings = None if settings.as_written else spellings
        self._weighted: set[bool] = set()  # whether each source with edges is

    def read(self, collector: Collector, given: ReadSettings, tell: Progress) -> None:
        """Each of the `given` settings has to be of use."""
        if not self._origins:
            raise InputError("there is no source to load")
        for number, origin in enumerate(self._origins):
            for share in self._read(origin, collector):
                tell("reading", None if share is None else (number + share) / len(self._origins))
        _check_settings_were_used(given, self._ledger)
        tell("reading", 1.0)
        if len(self._weighted) > 1:
            self.notes.append("only some of the sources have weights; the edges of the others weigh 1")
        self._respell(collector)
        self.labels, self.order = (
            self._table.finish()
        )  # by number, and their numbers in the order of the text

    def sort(self, sorter: EdgeSorter, tell: Progress) -> None:
        ids = np.empty_like(self.order)
        ids[self.order] = np.arange(len(ids), dtype=np.int32)
        sorter.sort(ids, lambda share: tell("sorting", share))
        if self._settings.check and any(self._ledger.doubts.values()):
            _check_top_hubs(self.labels.take(self.order[sorter.top_hubs()]), self._ledger)

    def report(self, sorter: EdgeSorter, edges: int, weighted: bool, graph_version: str) -> LoadReport:
        labels = self.labels
        return LoadReport(
            format="; ".join(dict.fromkeys(origin.format for origin in self._origins)),
            notes=tuple(self.notes),
            vertices=len(labels),
            edges=edges,
            weighted=weighted,
            graph_version=graph_version,
            reversed_edges=sorter.reversed,
            repeated_edges=sorter.repeats,
            self_loops=sorter.loops,
            skipped_rows=sum(origin.skipped_rows for origin in self._origins),
            first_edges=tuple(
                (labels[tail].as_py(), labels[head].as_py(), weight) for tail, head, weight in self._first
            ),
        )

    def _read(self, origin: Origin, collector: Collector) -> Iterator[float | None]:
        """Yields the share of it that has been read, where that is known."""
        table, spellings, earlier_tables = self._table, self._spellings, len(self._ledger.tables)
        first: list[tuple[int, int, float | None]] = []
        is_empty, is_weighted = True, False
        for batches in origin.files():
            for edges in batches:
                table.number(edges.vertices)
                tails, heads = table.number(edges.tails), table.number(edges.heads)
                weights = np.ones(len(tails)) if self._settings.count_rows else edges.weights
                collector.add(tails, heads, weights, edges.deleted)
                if spellings and edges.ends:
                    spellings.see(edges.ends[0], tails, table.count)
                    spellings.see(edges.ends[1], heads, table.count)
                for at in range(min(len(tails), _EDGES_SHOWN - len(first))):
                    first.append((tails[at], heads[at], None if weights is None else float(weights[at])))
                is_empty &= not (len(tails) or len(edges.vertices))
                is_weighted |= weights is not None
                yield origin.progress
            if spellings:
                spellings.close_file(table.labels())
        if is_empty:
            self._take_empty(origin, earlier_tables, collector)
        self._first += first
        self._weighted |= {is_weighted} if first else set()
        if len(self._origins) > 1:
            self.notes += [f"{origin.name}: {origin.format}", *(f"  {note}" for note in origin.notes)]
        else:
            self.notes += origin.notes

    def _take_empty(self, origin: Origin, earlier_tables: int, collector: Collector) -> None:
        """It is more likely a failed download or pipe than a wish to empty the store."""
        tables = [table for table in self._ledger.tables[earlier_tables:] if any(table.columns)]
        if not (tables and self._settings.allow_empty):
            advice = ["--allow-empty takes it as it is"] if tables and not self._ledger.is_update else []
            problem = f"{origin.name}: it has no vertices or edges"
            raise InputError("; ".join([problem, *origin.omissions, *advice]))
        if self._settings.count_rows or any(table.weight is not None for table in tables):
            collector.add(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0), None)

    def _respell(self, collector: Collector) -> None:
        respelled = self._spellings.respelled(self._table.labels(), self.notes) if self._spellings else None
        if respelled is None:
            return
        self._table = LabelTable()
        parts = (
            respelled.slice(at, BATCH_ROWS).cast(pa.string()) for at in range(0, len(respelled), BATCH_ROWS)
        )
        numbers = np.concatenate(list(map(self._table.number, parts)))
        collector.renumber(numbers)
        self._first = [(numbers[tail], numbers[head], weight) for tail, head, weight in self._first]


def _check_settings_were_used(settings: ReadSettings, ledger: Ledger) -> None:
    """Each of several sources may lack a column or a kind of setting, but one of them must have it."""
    wanted = [(name, "") for name in SOME_FORMATS_ONLY if getattr(settings, name)]
    wanted += [
        (name, str(column)) for name in ("columns", "prefix") for column in getattr(settings, name) or ()
    ]
    if settings.weights not in (None, "none") and ("columns", "") in ledger.applied and ledger.has_several:
        wanted.append(("weights", str(settings.weights)))
    for name, column in wanted:
        if (name, column) not in ledger.applied:
            what = "a column of ends" if name == "prefix" else "a column"
            raise InputError(
                f"--{name} names {column!r}, which is not {what} in any source"
                if column
                else f"--{name} applies to none of the sources"
            )


def _check_top_hubs(hubs: Strings, ledger: Ledger) -> None:
    for label in hubs.filter(pc.is_in(hubs, pa.array(list(ledger.doubts), hubs.type))).to_pylist():
        if doubt := ledger.doubts[label]:
            raise InputError(f"{doubt}. {FLAGS.overrule}")
