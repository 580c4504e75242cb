"""A table in memory, read by the code that reads one for `load`."""

import io
import logging
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.adapters.memory import MemoryAdapter
from graphstore.builder.labels import LabelTable
from graphstore.builder.spellings import Spellings
from graphstore.errors import InputError
from graphstore.objects.frames import Frame, FrameColumn, is_hashable
from graphstore.objects.options import KeywordAdvice, refuse_doubtful_guess, settings_of
from graphstore.readers.edges import Edges, End
from graphstore.readers.reading import BATCH_ROWS, Reading, counted, excerpt
from graphstore.readers.source import Source
from graphstore.readers.tables.arrow import ArrowTable
from graphstore.readers.tables.sample import SAMPLE_ROWS

log = logging.getLogger(__name__)


class _Origin(Source):
    """It has no bytes, and only says where an error is."""

    def where(self, line: int) -> str:
        return f"row {line - 1} (from 0)"


def copy_table(frame: Frame, weight: Hashable | None, **options: Any) -> MemoryAdapter:
    """`options` are those of `wrap`. What `load` would print about the table is logged."""
    if not frame.height:
        raise InputError(f"{frame.title} is empty: it has no vertices or edges")
    origin, settings = _Origin(io.BytesIO(), frame.title), settings_of(frame, weight, **options)
    reading = Reading(origin, settings, advice=KeywordAdvice())
    adapter = _copy(frame, reading)
    log.info("%s: %s", frame.title, "; ".join(reading.notes))
    if (bad := reading.bad_rows).count:
        log.warning("%s: skipped %s, such as %s", frame.title, counted(bad.count, "bad row"), bad.first[0])
    return adapter


def _copy(frame: Frame, reading: Reading) -> MemoryAdapter:
    first = pa.record_batch([_glimpse(frame, at) for at in range(len(frame.names))], names=frame.names)
    if not reading.settings.columns:
        refuse_doubtful_guess(frame, first)
    table = ArrowTable(reading, frame.names, first)
    for place in reading.settings.prefix or ():
        if ("prefix", str(place)) not in reading.ledger.applied:
            raise reading.error(f"prefix= names {excerpt(frame.names[int(place) - 1])}, which holds no ends")
    columns = {at: _column(frame, at, reading) for at in map(frame.names.index, table.wanted)}
    whole = pa.record_batch([column.values for column in columns.values()], names=table.wanted)
    try:
        batches = list(table.edges(whole.slice(at, BATCH_ROWS) for at in range(0, frame.height, BATCH_ROWS)))
    except (pa.ArrowException, UnicodeError) as error:
        kinds = ", ".join(f"{excerpt(field.name)} of {field.type}" for field in whole.schema)
        raise reading.error(f"the columns {kinds} cannot be read as edges: {error}") from None
    if (bad := reading.bad_rows).count > bad.good:
        raise reading.error(f"most of its rows cannot be read, such as {bad.first[0]}")
    return _numbered(batches, columns, reading)


def _glimpse(frame: Frame, at: int) -> Any:
    """A column that cannot be converted is no fault unless it is used."""
    try:
        return frame.column(at, SAMPLE_ROWS).values
    except (pa.ArrowException, ValueError):
        return pa.nulls(min(frame.height, SAMPLE_ROWS))


def _column(frame: Frame, at: int, reading: Reading) -> FrameColumn:
    problem = f"column {excerpt(frame.names[at])} cannot be read as labels or weights"
    try:
        column = frame.column(at, frame.height)
    except (pa.ArrowException, ValueError) as error:
        raise reading.error(f"{problem}: {error}") from None
    for value in column.objects.values():
        if not is_hashable(value):
            raise reading.error(f"{problem}: it holds the {type(value).__name__} {value!r:.60}")
    return column


def _numbered(batches: list[Edges], columns: Mapping[int, FrameColumn], reading: Reading) -> MemoryAdapter:
    table, spellings = LabelTable(), Spellings(reading.advice)
    seen: dict[End, list[np.ndarray]] = {}
    sides: tuple[list[np.ndarray], list[np.ndarray]] = [], []
    for edges in batches:
        for end, labels, side in zip(edges.ends or (), edges[:2], sides, strict=True):
            side.append(table.number(labels))
            spellings.see(end, side[-1], table.count)
            seen.setdefault(end, []).append(side[-1])
    labels = table.labels()
    spellings.close_file(labels)
    respelled = spellings.respelled(labels, reading.notes)
    merged = pc.dictionary_encode(labels if respelled is None else respelled)
    places, nodes = merged.indices.to_numpy(), merged.dictionary.to_pylist()
    texts = nodes.copy()
    for end, numbers in seen.items():
        if not end.prefix:
            for at, label in _own_labels(columns[end.place], places[np.concatenate(numbers)], texts):
                nodes[at] = label
    tails, heads = (places[np.concatenate(side)] for side in sides)
    weights = [edges.weights for edges in batches if edges.weights is not None]
    return MemoryAdapter(nodes, tails, heads, np.concatenate(weights) if weights else None)


def _own_labels(
    column: FrameColumn, vertices: np.ndarray, texts: Sequence[str]
) -> Iterator[tuple[int, Hashable]]:
    """Those of a column's vertices whose label is not text, each with the label as the caller has it."""
    distinct = np.flatnonzero(np.bincount(vertices)).tolist()
    if pa.types.is_integer(column.values.type) or pa.types.is_floating(column.values.type):
        return ((at, int(texts[at])) for at in distinct)
    return ((at, column.objects[texts[at]]) for at in distinct if texts[at] in column.objects)
