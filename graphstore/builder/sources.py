"""Each source of a load, as batches of edges: a file, a folder of parts, or a store."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from graphstore.readers import formats
from graphstore.readers.advice import FLAGS
from graphstore.readers.edges import Edges
from graphstore.readers.folder import JoinedParts, parts_of
from graphstore.readers.reading import Ledger, Reading, counted
from graphstore.readers.settings import ReadSettings
from graphstore.readers.source import Location, open_source
from graphstore.stores import is_store, store_at
from graphstore.urls import is_database_url

_STORE_ROWS = 2**12


def name_of(location: Location) -> str:
    """As it may be shown."""
    text = os.fspath(location)
    if is_database_url(text):
        return store_at(text).name
    return "standard input" if text == "-" else text


@dataclass
class Origin:
    """One source. The last four fields are whole once all the batches of its `files` have been read."""

    location: Location
    settings: ReadSettings
    ledger: Ledger
    progress: float | None = None
    format: str = ""
    notes: list[str] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)
    skipped_rows: int = 0

    @property
    def name(self) -> str:
        return name_of(self.location)

    def files(self) -> Iterator[Iterator[Edges]]:
        path, self.ledger.guessed = Path(self.location), {}
        if is_store(self.location):
            yield self._store()
        elif self.location != "-" and path.is_dir():
            yield from self._parts(path)
        else:
            yield self._file(self.location)

    def _file(self, location: Location) -> Iterator[Edges]:
        with open_source(location) as source:
            yield from self._edges(Reading(source, self.settings, self.ledger))

    def _parts(self, folder: Path) -> Iterator[Iterator[Edges]]:
        parts = parts_of(folder, self.settings)
        if parts and self._are_lines(max(parts, key=lambda part: part.stat().st_size)):
            joined = JoinedParts(folder, parts, self.settings)
            reading = Reading(joined, replace(self.settings, encoding="utf-8", skip_lines=0), self.ledger)
            reading.repeats_first_line = joined.repeats_first_line
            yield self._edges(reading)
            self.format += "".join(f", {name.upper()}" for name in sorted(joined.encodings - {"utf-8"}))
        else:
            yield from map(self._file, parts)
        self.format += f", in {counted(len(parts), 'part')}"

    def _are_lines(self, part: Path) -> bool:
        with open_source(part) as source:
            return formats.can_be_joined(Reading(source, self.settings))

    def _edges(self, reading: Reading) -> Iterator[Edges]:
        for edges in formats.read_graph(reading):
            self.progress = reading.source.progress()
            yield edges
        bad, text = reading.bad_rows, reading.text
        if bad.count > bad.good and self.settings.check:
            raise reading.error(f"most of its rows cannot be read, such as {bad.first[0]}. {FLAGS.overrule}")
        is_text = text.encoding != "utf-8" and not (reading.source.document or reading.source.unit == "row")
        encodings = [text.encoding.upper()] if is_text else []
        self.format = ", ".join([reading.format, *encodings, *reversed(reading.source.packing)])
        if text.is_guessed:
            reading.notes.append(
                "it is not UTF-8, and was read as cp1252; if its accents look wrong, see --encoding"
            )
        if bad.count:
            reading.note_omission(f"skipped {counted(bad.count, 'bad row')}:")
            reading.notes += [f"  {row}" for row in bad.first]
        self.skipped_rows += bad.count
        self.notes += [note for note in reading.notes if note not in self.notes]
        self.omissions += [note for note in reading.omissions if note not in self.omissions]

    def _store(self) -> Iterator[Edges]:
        with closing(store_at(self.location).open()) as store:
            self.format, count = "graph store", store.totals.vertices
            spans = [range(first, min(first + _STORE_ROWS, count)) for first in range(0, count, _STORE_ROWS)]
            labels = pa.concat_arrays(
                [pa.array(store.labels(span), pa.large_string()) for span in spans or [range(0)]]
            )
            self.ledger.of_stores += [store.mapping] if store.mapping else []
            weighted = store.totals.weighted and not self.settings.unweighted
            for span in spans:
                ids = np.arange(span.start, span.stop, dtype=np.int32)
                rows = store.neighbourhoods(ids)
                tails = np.repeat(ids, np.diff(rows.offsets))
                once = tails < rows.neighbours
                ends = (
                    labels.take(each).cast(pa.string()) for each in (tails[once], rows.neighbours[once], ids)
                )
                self.progress = span.stop / count
                yield Edges(next(ends), next(ends), rows.weights[once] if weighted else None, next(ends))
