"""From a table's cells to edges, whatever format holds them."""

import re
from collections.abc import Iterator
from typing import Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.adapter import Flags, Int64s
from graphstore.readers.edges import Edges, End, Strings
from graphstore.readers.fields import Rows
from graphstore.readers.limits import MAX_LABEL_BYTES
from graphstore.readers.reading import Reading, counted, excerpt, first_true, may_contain
from graphstore.readers.tables.columns import Columns, describe
from graphstore.readers.tables.deletions import are_deleted
from graphstore.readers.tables.missing import Markers
from graphstore.readers.tables.remembering import known_ends, mapping_of
from graphstore.readers.tables.sample import TableSample
from graphstore.readers.weights import WeightParser


class Cells(Protocol):
    """Some rows of a table."""

    @property
    def lines(self) -> Int64s: ...

    def column(self, index: int) -> Strings:
        """As text, which is empty where a row has nothing."""


class EdgeTable:
    """Call `edges` for each batch of rows, and then `finish`. Only a table of text brings its `weights`."""

    def __init__(
        self, reading: Reading, sample: TableSample, columns: Columns, weights: WeightParser | None = None
    ) -> None:
        self._reading = reading
        self._columns = columns
        self._weights = weights or WeightParser(reading)
        self._markers = [Markers(reading, sample, end, columns.ends) for end in columns.ends]
        self._left_out = 0
        self._first_left_out = ""
        first_labels = (label for end in columns.ends for label in sample.distinct(end.place))
        self._shows_floats = any(re.fullmatch(r"-?\d+\.\d+(E\d+)?", label) for label in first_labels)
        self._known_ends = known_ends(reading, sample)[1]
        describe(reading, sample, columns)
        if columns.interaction is None:
            ends = [markers.column for markers in self._markers]
            reading.ledger.tables.append(
                mapping_of(sample, ends, columns.weight, is_text=weights is not None)
            )

    def edges(self, cells: Cells) -> Iterator[Edges]:
        ends, lines = self._columns.ends, cells.lines
        labels = self._ends(cells)
        for each in labels:
            self._reading.check_is_exact(each, lines, self._shows_floats)
        rows = cells if isinstance(cells, Rows) else None
        absent = [markers.find(each, rows) for markers, each in zip(self._markers, labels, strict=True)]
        if len(ends) > 2:  # an account may well have a card and no device
            absent[1:] = [
                found | (_lengths(each) == 0) for found, each in zip(absent[1:], labels[1:], strict=True)
            ]
        kept = ~(absent[0] | np.logical_and.reduce(absent[1:]))
        self._count_left_out(~kept, lines)
        for end, each, gone in zip(ends, labels, absent, strict=True):
            kept &= ~self._bad_labels(each, end, kept & ~gone, lines, is_text=rows is not None)
        weights, deleted = None, self._deleted(cells)
        weighed = kept if deleted is None else kept & ~deleted
        if self._columns.weight is not None and weighed.any():
            weights = np.where(kept, 0.0, np.nan)
            texts = _where(cells.column(self._columns.weight), weighed)
            weights[weighed] = self._weights.parse(texts, lines[weighed], in_rows=True)
            kept = ~np.isnan(weights)
        self._reading.bad_rows.good += int(kept.sum())
        for end, heads, gone in zip(ends[1:], labels[1:], absent[1:], strict=True):
            both = kept & ~gone
            pair = _prefixed(ends[0], _where(labels[0], both)), _prefixed(end, _where(heads, both))
            own_weights, own_marks = (None if each is None else each[both] for each in (weights, deleted))
            yield Edges(*pair, own_weights, ends=(ends[0], end), deleted=own_marks)

    def finish(self) -> None:
        if self._left_out:
            count = counted(self._left_out, "row")
            self._reading.note_omission(
                f"left out {count} with no value for an end, the first at {self._first_left_out}"
            )

    def _ends(self, cells: Cells) -> list[Strings]:
        columns = self._columns
        if columns.interaction is None:
            return [self._as_in_the_store(cells.column(end.place), end) for end in columns.ends]
        wholes, kinds = (cells.column(at).to_pylist() for at in (columns.ends[0].place, columns.interaction))
        parts = [
            whole.strip().partition(f" ({kind.strip()}) ") for whole, kind in zip(wholes, kinds, strict=True)
        ]
        return [pa.array([each[at] for each in parts], pa.string()) for at in (0, 2)]

    def _as_in_the_store(self, labels: Strings, end: End) -> Strings:
        known = self._known_ends.get(end.place)
        if known is None or not known.decimals:
            return labels
        return pc.replace_substring_regex(labels, "^(-?[0-9]+)$", rf"\1{known.decimals}")

    def _deleted(self, cells: Cells) -> Flags | None:
        found = [
            are_deleted(self._reading, name, cells.column(at), cells.lines)
            for at, name in self._columns.marks
        ]
        return np.logical_or.reduce(found) if found else None

    def _count_left_out(self, gone: np.ndarray, lines: Int64s) -> None:
        if (at := first_true(gone)) is not None:
            self._left_out += int(gone.sum())
            self._first_left_out = self._first_left_out or self._reading.source.where(int(lines[at]))

    def _bad_labels(
        self, labels: Strings, end: End, among: np.ndarray, lines: Int64s, is_text: bool
    ) -> np.ndarray:
        lengths = _lengths(labels)
        bad = (lengths == 0) | (lengths > MAX_LABEL_BYTES - len(end.prefix.encode()))
        if not is_text and may_contain(labels, b"\0"):
            bad |= np.asarray(pc.match_substring(labels, "\0"))

        def problem(at: int) -> str:
            if "\0" in labels[at].as_py():
                return f"a vertex's label has a NUL character: {excerpt(labels[at].as_py())}"
            fault = f"longer than {MAX_LABEL_BYTES:,} bytes" if lengths[at] else "missing"
            return f"a vertex's label is {fault}"

        advice = f"choose other ends with {self._reading.advice.ends}"
        self._reading.bad_rows.found(bad & among, lines, problem, if_many=advice)
        return np.asarray(bad & among)


def _lengths(labels: Strings) -> np.ndarray:
    return np.asarray(pc.binary_length(labels).to_numpy())


def _where(values: Strings, wanted: np.ndarray) -> Strings:
    return values if wanted.all() else values.filter(wanted)


def _prefixed(end: End, labels: Strings) -> Strings:
    return pc.binary_join_element_wise(end.prefix, labels, "") if end.prefix else labels
