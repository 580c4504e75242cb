"""Matrices as text: of adjacency, of two kinds of vertices, or of vertices by edges."""

import itertools
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.readers.edges import Edges, Strings
from graphstore.readers.fields import Splitter
from graphstore.readers.reading import Reading, as_labels, first_true, on_side, on_sides
from graphstore.readers.settings import SPACE
from graphstore.readers.tables import dialect
from graphstore.readers.tables.matrix_shape import AN_EDGE, NO_EDGE, Shape, shape_of
from graphstore.readers.weights import WeightParser

Entries = tuple[Strings, np.ndarray, np.ndarray, np.ndarray]  # row labels; each entry's row, column and value


def matches(reading: Reading) -> bool:
    shape = shape_of(reading)
    return shape is not None and shape.is_likely


def read(reading: Reading) -> Iterator[Edges]:
    shape, settings = shape_of(reading), reading.settings
    if shape is None:
        raise reading.error("it is not a matrix of numbers, with or without labels; check --format")
    if shape.has_totals and settings.check:
        raise reading.error(
            f"the matrix's last row or column seems to hold totals; take that out. {reading.advice.overrule}"
        )
    if settings.format == "incidence" or (shape.is_by_edges and not (settings.format or settings.bipartite)):
        return _vertices_by_edges(reading, shape)
    if shape.may_share_numbers and not (settings.format or settings.bipartite):
        raise reading.error(
            "its rows and columns have some of the same numbers; pass --bipartite if they are two kinds of "
            "vertices, or --format matrix if they are one",
            shape.first_line,
        )
    return _vertices_by_vertices(reading, shape)


def _vertices_by_vertices(reading: Reading, shape: Shape) -> Iterator[Edges]:
    """One side that has no labels takes the other's if the matrix is square, and else its numbers."""
    reading.format = "adjacency matrix" if shape.is_square else "matrix of two kinds of vertices"
    has_names, has_labels = shape.margins.has_names and not shape.has_idle_names, shape.margins.has_labels
    is_bare = not (has_names or has_labels)
    apart = reading.settings.bipartite or (is_bare and not shape.is_square)
    if is_bare:
        sides = "; labels start with left: for a row and right: for a column" if apart else ""
        reading.notes.append(f"rows and columns are numbered from 0{sides}")
    cells, label_parts, waiting = _Cells(reading, shape), [], []
    is_one_sided = shape.is_square and not (reading.settings.bipartite or (has_names and has_labels))

    def as_edges(tails: Strings, columns: np.ndarray, values: np.ndarray, names: Strings) -> Edges:
        weights = None if reading.settings.unweighted or (values == 1).all() else values
        edges = Edges(tails, names.take(columns), weights)
        return on_sides(edges) if apart and not reading.settings.bipartite else edges  # or the caller does

    for labels, row, column, values in cells.entries():
        if is_one_sided and cells.rows > cells.width:
            break
        if is_one_sided and has_names:
            labels = cells.names[cells.rows - len(labels) : cells.rows]
        yield Edges(vertices=on_side("left", labels) if apart else labels)
        if is_one_sided and has_labels:  # the columns' labels are not all known yet
            label_parts.append(labels)
            waiting.append((labels.take(row), column, values))
        else:
            yield as_edges(labels.take(row), column, values, cells.names)
    if is_one_sided and cells.rows != cells.width:
        raise reading.error(
            f"the matrix has {cells.width:,} columns and another number of rows; pass --bipartite to make a "
            "vertex of each row and of each column"
        )
    names = pa.concat_arrays(label_parts) if label_parts else cells.names
    yield from (as_edges(*batch, names) for batch in waiting)
    yield Edges(vertices=on_side("right", names) if apart else names)


def _vertices_by_edges(reading: Reading, shape: Shape) -> Iterator[Edges]:
    reading.format = "incidence matrix, with an edge in each column"
    cells = _Cells(reading, shape, signed=True)
    found, count = [], 0
    for labels, row, column, values in cells.entries():
        yield Edges(vertices=labels)
        found.append((labels.take(row), column, values))
        if (count := count + len(column)) > 2 * cells.width:
            break
    ends, columns, values = (
        join([each[at] for each in found])
        for at, join in enumerate((pa.concat_arrays, np.concatenate, np.concatenate))
    )
    counts = np.bincount(columns, minlength=cells.width)
    if (at := first_true((counts != 2) & (counts != 0))) is not None:  # a loop's column is empty
        raise reading.error(
            f"column {at + 1} is no edge, as it has not just two entries; pass --format matrix"
        )
    order = np.argsort(columns, kind="stable")
    weights = None if reading.settings.unweighted or (values == 1).all() else values[order[::2]]
    yield Edges(ends.take(order[::2]), ends.take(order[1::2]), weights)


class _Cells:
    """`names` are the columns' labels, and `rows` counts those read so far."""

    def __init__(self, reading: Reading, shape: Shape, *, signed: bool = False) -> None:
        self._reading, self._shape, self._signed = reading, shape, signed
        self._delimiter = dialect.first_rows(reading)[0]
        splitter = Splitter(reading, self._delimiter, comments=reading.settings.comments is not False)
        self._batches = (rows for rows in splitter.rows(reading.blocks(shape.first_line)) if len(rows.lines))
        first = next(self._batches)
        top = first.values.slice(int(first.starts[0]), int(first.widths[0]))
        if shape.margins.has_corner:
            top = top[1:]
        self.width, self.rows = len(top), 0
        self.names = (
            reading.labels(top, [shape.first_line] * len(top))
            if shape.margins.has_names
            else as_labels(np.arange(len(top)))
        )
        self._first = first.where(np.arange(len(first.lines)) > 0) if shape.margins.has_names else first

    def entries(self) -> Iterator[Entries]:
        reading, skip = self._reading, int(self._shape.margins.has_labels)
        parser = WeightParser(reading, "a matrix holds nothing else", comma_is_likely=self._delimiter == ";")
        for rows in itertools.chain([self._first], self._batches):
            widths = rows.widths - skip
            if (
                at := first_true(widths != self.width if self._delimiter == SPACE else widths > self.width)
            ) is not None:
                raise reading.error(
                    f"the row has {widths[at]} entries, not {self.width}", int(rows.lines[at])
                )
            numbers = as_labels(np.arange(self.rows, self.rows + len(widths)))
            self.rows += len(widths)
            row, texts = rows.fields_from(skip)
            column = np.arange(len(row)) - (np.cumsum(widths) - widths)[row]
            given = np.flatnonzero(~np.asarray(pc.is_in(texts, pa.array(NO_EDGE))))
            texts = pc.utf8_ltrim(texts.take(given), "-") if self._signed else texts.take(given)
            texts = pc.if_else(pc.is_in(texts, pa.array(AN_EDGE)), "1", texts)
            values = parser.parse(texts, rows.lines[row[given]])
            given = given[values != 0]
            labels = reading.labels(rows.column(0), rows.lines) if skip else numbers
            yield labels, row[given], column[given], values[values != 0]
