"""`load`: read graph files, number their vertices, sort their edges, write the store."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any

import pyarrow.compute as pc
from msgspec.structs import replace

from graphstore.adapter import Int32s
from graphstore.builder.gathering import Gathering, LoadReport, Progress
from graphstore.builder.sorting import EdgeSorter
from graphstore.builder.spellings import Spellings
from graphstore.errors import StoreError
from graphstore.mapping import Mapping
from graphstore.packing import Batch
from graphstore.position import Position
from graphstore.readers.edges import Strings
from graphstore.readers.reading import Ledger, excerpt
from graphstore.readers.settings import ReadSettings
from graphstore.stores import Store, batches_of, is_store, store_at

_CASES_TRIED = 50_000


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
    `skip_bad_rows`, `allow_empty` and `check`. `progress` is called with a stage's name and the share of it
    that is done, or None where that is unknown.

    Raises `InputError` for a file that is broken, ambiguous or implausible, and `StoreError` if `store`
    cannot be written or is some other file. An old store is replaced only once the new one is complete.
    """
    locations = [source] if isinstance(source, str | os.PathLike) else list(source)
    return build(
        locations, store_at(store), ReadSettings(**settings), progress or (lambda stage, share: None)
    )


def build(
    locations: Sequence[str | os.PathLike[str]],
    target: Store,
    settings: ReadSettings,
    tell: Progress,
    position: Position | None = None,
) -> LoadReport:
    """`load`, for sources that hold an edge topic's events up to a position."""
    ledger, spellings = Ledger(has_several=len(locations) > 1), Spellings()
    gathering = Gathering(locations, settings, ledger, spellings)
    try:
        target.check_target()
        if len(locations) == 1 and settings == ReadSettings() and is_store(locations[0]):
            return _copy(store_at(locations[0]), target, tell, position)
        with closing(EdgeSorter(target.scratch_folder)) as sorter:
            gathering.read(sorter, settings, tell)
            gathering.notes += _notes_on_case(gathering.labels)
            gathering.sort(sorter, tell)
            totals, graph_version = target.write(
                _batches(gathering.labels, gathering.order, sorter, tell, gathering.notes),
                position,
                weighted=sorter.is_weighted and settings.allow_empty,
                mapping=_mapping(settings, ledger, spellings, sorter),
            )
    except OSError as error:
        raise StoreError(f"cannot write {target.name}: {error.strerror}") from None
    return gathering.report(sorter, totals.edges, totals.weighted, graph_version)


def _copy(source: Store, target: Store, tell: Progress, position: Position | None) -> LoadReport:
    """Row for row, with no sorting, and with the mapping and the position in an edge topic."""

    def batches() -> Iterator[Batch]:
        done = 0
        for labels, rows in batches_of(snapshot):
            yield labels, rows
            done += len(labels)
            tell("writing", done / snapshot.totals.vertices)

    with closing(source.open()) as snapshot:
        totals, graph_version = target.write(
            batches(), position or snapshot.position, snapshot.totals.weighted, mapping=snapshot.mapping
        )
    return LoadReport(
        "graph store", (), totals.vertices, totals.edges, totals.weighted, graph_version, 0, 0, 0
    )


def _mapping(settings: ReadSettings, ledger: Ledger, spellings: Spellings, sorter: EdgeSorter) -> Mapping:
    tables = list(map(spellings.as_respelled, ledger.tables))
    if len(tables) == 1:  # then all rows can speak, and not only the first
        tables = [replace(tables[0], has_repeats=sorter.repeats > 0, has_overlaps=sorter.reversed > 0)]
    elif sorter.repeats or sorter.reversed:
        kinds = [frozenset(end.prefix for end in table.ends) for table in tables]
        alike = Counter(kinds)
        tables = [
            replace(table, has_overlaps=True) if alike[kind] > 1 else table
            for table, kind in zip(tables, kinds, strict=True)
        ]
    tables += [table for source in ledger.of_stores for table in source.tables]
    remembered = {name: value for source in ledger.of_stores for name, value in source.settings.items()}
    remembered |= settings.remembered() | ({"labels": "id"} if ledger.has_namesakes else {})
    return Mapping(remembered, tuple(dict.fromkeys(tables)), spellings.keeps_id_spaces)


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


def _notes_on_case(labels: Strings) -> list[str]:
    """It looks for twins of the first labels that have a capital."""
    lower = pc.utf8_lower(labels)
    suspects = lower.filter(pc.not_equal(lower, labels))[:_CASES_TRIED]
    counts = pc.value_counts(lower.filter(pc.is_in(lower, suspects))) if len(suspects) else None
    if counts is None or not len(
        twins := counts.field("values").filter(pc.greater(counts.field("counts"), 1))
    ):
        return []
    one, other = (excerpt(label.as_py()) for label in labels.filter(pc.equal(lower, twins[0]))[:2])
    return [f"labels such as {one} and {other} differ only in letter case; each is a vertex of its own"]


def _hides_its_spelling(text: str) -> bool:
    return not (text.isprintable() and unicodedata.is_normalized("NFC", text))
