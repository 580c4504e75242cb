"""Whether a table of numbers is a matrix, and where its labels are."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from graphstore.readers.reading import Reading
from graphstore.readers.settings import SPACE
from graphstore.readers.tables import dialect
from graphstore.readers.tables.names import named_ends, plain_name, usual_ends
from graphstore.readers.weights import NUMBER

NO_EDGE = ("", "0", "-", "NA", "NaN", "nan", "False", "FALSE", "false")
AN_EDGE = ("True", "TRUE", "true")

_IS_NUMBER = re.compile(NUMBER).fullmatch
_TOTALS = ("total", "totals", "grandtotal", "sum", "all")
_WIDE = 5  # narrower rows are as likely an edge with its weight and time


class Margins(NamedTuple):
    has_names: bool  # of the columns, in the first row
    has_labels: bool  # of the rows, in the first column
    has_corner: bool  # the first row has a field in the column of labels


class Shape(NamedTuple):
    first_line: int
    margins: Margins
    is_likely: bool  # more so than a list of edges
    is_square: bool  # rows and columns are the same vertices
    is_by_edges: bool = False  # each column is an edge
    has_idle_names: bool = False  # they count the columns, as R's V1 and V2 do, or respell the labels
    may_share_numbers: bool = False  # two kinds of vertices, or one
    has_totals: bool = False


def shape_of(reading: Reading) -> Shape | None:
    """None if the first rows cannot be a matrix."""
    delimiter, records = dialect.first_rows(reading)
    content = reading.head.content()
    is_cut = any(len(line) > dialect.SAMPLE_CHARACTERS for _, line in content)
    is_whole = reading.head.complete and not is_cut and len(records) + 1 >= len(content)
    records = records[dialect.title_rows(reading, records) :]
    rows = [record.fields for record in records]
    if is_cut:  # the sample has only the start of each line
        rows = [row[: min(map(len, rows)) - 1] for row in rows[:-1]]
    if len(rows) < 2 or not all(_is_entry(field) for row in rows[1:] for field in row[1:]):
        return None
    margins = _margins(rows, is_whole)
    top = rows[0][1:] if margins.has_corner else rows[0]
    body, width = rows[1:] if margins.has_names else rows, len(top)
    entries = [row[1:] for row in body] if margins.has_labels else body
    if width < 2 or max(map(len, entries)) > width or not all(map(_is_entry, itertools.chain(*entries))):
        return None
    cells = _CellFacts(entries, width, is_whole, is_cut)
    names = top if margins.has_names else []
    labels = [row[0] for row in body] if margins.has_labels else []
    shape = Shape(records[0].line, margins, is_likely=False, is_square=False)
    shape = _labelled(shape, cells, names, labels) if names and labels else _unlabelled(shape, cells)
    are_distinct = all(len(set(side)) == len(side) and all(side) for side in (names, labels))
    has_totals = any(plain_name(side[-1]) in _TOTALS for side in (names, labels) if side)
    is_even = len(set(map(len, body))) == 1 or bool(names and labels and delimiter != SPACE)
    has_ends = not shape.is_square and (named_ends(names) or (width < _WIDE and usual_ends(names)))
    return shape._replace(
        is_likely=shape.is_likely and are_distinct and is_even and not has_ends, has_totals=has_totals
    )


def _is_entry(field: str) -> bool:
    return field in NO_EDGE or field in AN_EDGE or bool(_IS_NUMBER(field))


def _value(entry: str) -> float:
    if entry in NO_EDGE:
        return 0
    return 1 if entry in AN_EDGE else float(entry.replace(",", "."))


def _margins(rows: list[list[str]], is_whole: bool) -> Margins:
    top, *below = rows
    firsts = [row[0] for row in below]
    if {len(row) for row in below} == {len(top) + 1}:  # R gives the labels no name
        return Margins(has_names=True, has_labels=True, has_corner=False)
    if not top[0]:
        return Margins(has_names=True, has_labels=True, has_corner=True)
    has_names = not all(map(_is_entry, top[1:]))
    if not all(map(_is_entry, firsts)):
        return Margins(has_names, has_labels=True, has_corner=True)
    is_square_below = len(below) == len(top)
    firsts_differ = len(firsts) > 2 and len(set(firsts)) == len(firsts)
    if not _is_entry(top[0]) and firsts_differ and not (has_names and is_square_below):
        return Margins(has_names=True, has_labels=True, has_corner=True)  # the labels are numbers
    is_counted = is_whole and is_square_below and len(top) > 2 and top == list(map(str, range(len(top))))
    return Margins(has_names or is_counted, has_labels=False, has_corner=False)


class _CellFacts:
    """What the entries in the sample show."""

    def __init__(self, entries: list[list[str]], width: int, is_whole: bool, is_cut: bool) -> None:
        cells = np.zeros((len(entries), width))
        for at, row in enumerate(entries):
            cells[at, : len(row)] = [_value(field) for field in row]
        self.height, self.width, self.is_whole = len(entries), width, is_whole
        self.may_be_square = self.height == width if is_whole else is_cut or self.height <= width
        corner = cells[: min(cells.shape), : min(cells.shape)]
        self.has_no_loops = not corner.diagonal().any()
        self.is_symmetric = bool((corner == corner.T).all())
        self.is_signed = bool((cells < 0).any())
        self.is_binary = bool(np.isin(cells, (-1, 0, 1)).all())
        zeros = (cells == 0).mean(axis=0)
        # An edge list's first two columns are ids, and few of those are 0.
        self.is_thin = self.is_binary or bool(width >= 4 and zeros.mean() >= 0.4 and zeros[:2].min() >= 0.2)
        self.has_two_a_column = is_whole and width >= 3 and bool(((cells != 0).sum(axis=0) == 2).all())


def _labelled(shape: Shape, cells: _CellFacts, names: list[str], labels: list[str]) -> Shape:
    if set(labels) == set(names) if cells.is_whole else labels[: len(names)] == names[: len(labels)]:
        is_likely = cells.width >= _WIDE or cells.has_no_loops or not any(map(_IS_NUMBER, names))
        return shape._replace(is_square=True, is_likely=is_likely)
    if (
        list(map(plain_name, labels[: len(names)])) == list(map(plain_name, names[: len(labels)]))
        and cells.may_be_square
    ):
        return shape._replace(
            is_square=True, is_likely=cells.has_no_loops or cells.is_thin, has_idle_names=True
        )
    count_columns = [name.lstrip("VX") for name in names] == [str(at + 1) for at in range(len(names))]
    if (
        count_columns
        and cells.may_be_square
        and cells.has_no_loops
        and cells.is_symmetric
        and cells.width > 2
    ):
        return shape._replace(is_square=True, is_likely=True, has_idle_names=True)
    # Under pandas' index, two columns of 0 and 1 may be an edge's ends.
    is_large = cells.width > 2 or (cells.height > 2 and not any(map(_IS_NUMBER, labels)))
    return shape._replace(
        is_likely=cells.is_thin and is_large and cells.height > 1,
        is_by_edges=cells.has_two_a_column and cells.is_signed,
        may_share_numbers=any(map(_IS_NUMBER, set(names) & set(labels))),
    )


def _unlabelled(shape: Shape, cells: _CellFacts) -> Shape:
    """With labels on one side at most."""
    if cells.width < 3:
        return shape._replace(is_square=cells.may_be_square)
    is_wide, signs = cells.width >= _WIDE, sum((cells.has_no_loops, cells.is_symmetric, cells.is_thin))
    is_like_adjacency = signs > 0 if is_wide else cells.has_no_loops and signs > 1
    is_by_edges = cells.has_two_a_column and (cells.is_signed or not shape.margins.has_labels)
    if (
        cells.may_be_square
        and is_like_adjacency
        and (cells.has_no_loops or cells.is_symmetric or not is_by_edges)
    ):
        return shape._replace(is_square=True, is_likely=True)
    is_likely = cells.is_thin and cells.height >= 3 and (is_wide or cells.is_binary)
    return shape._replace(
        is_likely=is_likely, is_square=cells.may_be_square and not is_by_edges, is_by_edges=is_by_edges
    )
