"""`load`: read graph files, number their vertices, sort their edges, write the store."""

import os
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.adapter import Int32s
from graphstore.builder.labels import LabelTable
from graphstore.builder.sorting import EdgeSorter
from graphstore.builder.sources import Origin
from graphstore.builder.spellings import Spellings
from graphstore.errors import InputError, StoreError
from graphstore.packing import Batch
from graphstore.readers.advice import FLAGS
from graphstore.readers.edges import Strings
from graphstore.readers.formats import SOME_FORMATS_ONLY
from graphstore.readers.reading import BATCH_ROWS, Ledger
from graphstore.readers.settings import ReadSettings
from graphstore.stores import Store, batches_of, is_store, store_at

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


def load(
    source: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    store: str | os.PathLike[str],
    *,
    progress: Progress | None = None,
    **settings: Any,
) -> LoadReport:
    """Build a store from a file, a folder of parts, a store, standard input for "-", or a list of these.

    A store is a file, or `postgresql://HOST/DATABASE#NAME`.

    A file's form is told from its content. `settings` overrule that; they are the flags of the `load`
    command: `format`, `encoding`, `delimiter`, `header`, `comments`, `quotes`, `skip_lines`, `columns`,
    `weights`, `count_rows`, `decimal`, `labels`, `bipartite`, `prefix`, `sheet`, `missing`, `as_written`,
    `skip_bad_rows` and `check`. `progress` is called with a stage's name and the share of it that is done,
    or None where that is unknown.

    Raises `InputError` for a file that is broken, ambiguous or implausible, and `StoreError` if `store`
    cannot be written or is some other file. An old store is replaced only once the new one is complete.
    """
    target, chosen = store_at(store), ReadSettings(**settings)
    if chosen.count_rows:
        chosen = replace(chosen, weights="none")
    locations = [source] if isinstance(source, str | os.PathLike) else list(source)
    ledger = Ledger(has_several=len(locations) > 1)
    origins = [Origin(location, chosen, ledger) for location in locations]
    tell = progress or (lambda stage, share: None)
    try:
        target.check_target()
        if len(locations) == 1 and chosen == ReadSettings() and is_store(locations[0]):
            return _copy(store_at(locations[0]), target, tell)
        with closing(EdgeSorter(target.scratch_folder)) as sorter:
            gathered = _Gathered(sorter, chosen)
            for number, origin in enumerate(origins):
                for share in gathered.read(origin):
                    tell("reading", None if share is None else (number + share) / len(origins))
            _check_settings_were_used(chosen, ledger)
            tell("reading", 1.0)
            labels, order = gathered.finish()
            ids = np.empty_like(order)
            ids[order] = np.arange(len(order), dtype=np.int32)
            sorter.sort(ids, lambda share: tell("sorting", share))
            if chosen.check and any(ledger.doubts.values()):
                _check_top_hubs(labels.take(order[sorter.top_hubs()]), ledger)
            totals, graph_version = target.write(_batches(labels, order, sorter, tell, gathered.notes))
    except OSError as error:
        raise StoreError(f"cannot write {target.name}: {error.strerror}") from None
    return LoadReport(
        format="; ".join(dict.fromkeys(origin.format for origin in origins)),
        notes=tuple(gathered.notes),
        vertices=totals.vertices,
        edges=totals.edges,
        weighted=totals.weighted,
        graph_version=graph_version,
        reversed_edges=sorter.reversed,
        repeated_edges=sorter.repeats,
        self_loops=sorter.loops,
        skipped_rows=sum(origin.skipped_rows for origin in origins),
        first_edges=tuple(
            (labels[tail].as_py(), labels[head].as_py(), weight) for tail, head, weight in gathered.first
        ),
    )


def _copy(source: Store, target: Store, tell: Progress) -> LoadReport:
    """Row for row, with no sorting, and with the position in an edge topic."""

    def batches() -> Iterator[Batch]:
        done = 0
        for labels, rows in batches_of(snapshot):
            yield labels, rows
            done += len(labels)
            tell("writing", done / snapshot.totals.vertices)

    with closing(source.open()) as snapshot:
        totals, graph_version = target.write(batches(), snapshot.position, snapshot.totals.weighted)
    return LoadReport(
        "graph store", (), totals.vertices, totals.edges, totals.weighted, graph_version, 0, 0, 0
    )


class _Gathered:
    """The labels of all sources in one table, and their edges in the sorter."""

    def __init__(self, sorter: EdgeSorter, settings: ReadSettings) -> None:
        self.notes = ["an edge's weight is the number of rows that name it"] if settings.count_rows else []
        self.first: list[tuple[int, int, float | None]] = []
        self._sorter = sorter
        self._table = LabelTable()
        self._spellings = None if settings.as_written else Spellings()
        self._weighted: set[bool] = set()  # whether each source with edges is

    def read(self, origin: Origin) -> Iterator[float | None]:
        """Yields the share of it that has been read, where that is known."""
        table, spellings = self._table, self._spellings
        first: list[tuple[int, int, float | None]] = []
        is_empty, is_weighted = True, False
        for batches in origin.files():
            for edges in batches:
                table.number(edges.vertices)
                tails, heads = table.number(edges.tails), table.number(edges.heads)
                weights = np.ones(len(tails)) if origin.settings.count_rows else edges.weights
                self._sorter.add(tails, heads, weights)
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
        if is_empty:  # more likely a failed download or pipe than a wish to empty the store
            raise InputError("; ".join([f"{origin.name}: it has no vertices or edges", *origin.omissions]))
        self.first += first
        self._weighted |= {is_weighted} if first else set()
        if origin.ledger.has_several:
            self.notes += [f"{origin.name}: {origin.format}", *(f"  {note}" for note in origin.notes)]
        else:
            self.notes += origin.notes

    def finish(self) -> tuple[Strings, Int32s]:
        """The labels by number, and their numbers in the order of their text."""
        if not self._table.count:
            raise InputError("there is no source to load")
        if len(self._weighted) > 1:
            self.notes.append("only some of the sources have weights; the edges of the others weigh 1")
        respelled = self._spellings.respelled(self._table.labels(), self.notes) if self._spellings else None
        self._spellings = None
        if respelled is not None:
            self._table = LabelTable()
            parts = (
                respelled.slice(at, BATCH_ROWS).cast(pa.string())
                for at in range(0, len(respelled), BATCH_ROWS)
            )
            numbers = np.concatenate(list(map(self._table.number, parts)))
            self._sorter.renumber(numbers)
            self.first = [(numbers[tail], numbers[head], weight) for tail, head, weight in self.first]
        return self._table.finish()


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
