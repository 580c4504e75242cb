"""Whether a table of numbers is a matrix, and where its labels are."""

import re
from typing import NamedTuple

import numpy as np

from graphstore.readers.reading import Reading
from graphstore.readers.settings import SPACE
from graphstore.readers.tables import dialect
from graphstore.readers.tables.names import named_ends, usual_ends
from graphstore.readers.weights import NUMBER

_IS_NUMBER = re.compile(NUMBER).fullmatch
_WIDE = 5  # narrower rows are as likely an edge with its weight and time


class Shape(NamedTuple):
    first_line: int
    has_names: bool  # of the columns, in the first row
    has_labels: bool  # of the rows, in the first column
    has_corner: bool  # the first row has a field above or in the column of labels
    is_square: bool  # rows and columns are the same vertices
    is_by_edges: bool  # each column is an edge
    may_share_numbers: bool
    is_likely: bool


def shape_of(reading: Reading) -> Shape | None:
    """None if the first rows cannot be a matrix."""
    delimiter, records = dialect.first_rows(reading)
    rows = [record.fields for record in records]
    is_cut = any(len(line) > dialect.SAMPLE_CHARACTERS for _, line in reading.head.content())
    if is_cut:  # the sample has only the start of each line
        rows = [row[: min(map(len, rows)) - 1] for row in rows[:-1]]
    if (
        len(rows) < 2
        or len(rows[0]) < 2
        or not all(_IS_NUMBER(field) for row in rows[1:] for field in row[1:] if field)
    ):
        return None
    top, *below = rows
    is_whole = reading.head.complete and len(rows) == len(reading.head.content()) - bool(
        dialect.hinted(reading)
    )
    is_counted = top == [str(at) for at in range(len(top))] and len(below) == len(top) > 2 and is_whole
    is_short = max(map(len, below)) == len(top) + 1 and min(map(len, below)) > len(top)
    has_names = (
        is_counted or is_short or not top[0] or not all(_IS_NUMBER(field) for field in top[1:] if field)
    )
    firsts = [row[0] for row in below]
    has_labels = is_short or not top[0] or not all(map(_IS_NUMBER, filter(None, firsts)))
    if (
        not (has_labels or _IS_NUMBER(top[0]))
        and len(set(firsts)) == len(firsts) > 2
        and (len(below) != len(top) or not has_names)
    ):
        has_names = has_labels = True  # a word in the corner, above numbers that are labels
    has_corner = has_labels and not is_short
    width, body = len(top) - has_corner, below if has_names else rows
    if (
        width < 2
        or any(len(row) - has_labels > width for row in body)
        or not (has_names or has_labels or _IS_NUMBER(top[0]))
    ):
        return None
    cells = np.zeros((len(body), width))
    for at, row in enumerate(body):
        cells[at, : len(row) - has_labels] = [
            float(field.replace(",", ".") or 0) for field in row[has_labels:]
        ]
    names, labels = top[has_corner:] * has_names, [row[0] for row in body] * has_labels
    facts = _Facts(cells, is_whole and not is_cut, is_cut)
    is_square, is_likely = facts.judge(names, labels)
    is_likely &= (
        len(set(labels)) == len(labels) and len(set(names)) == len(names) and all(labels) and all(names)
    )
    is_likely &= len(set(map(len, body))) == 1 or (has_names and has_labels and delimiter != SPACE)
    is_by_edges = facts.has_two_a_column and not is_square and (not labels or bool((cells < 0).any()))
    shared = set(names) & set(labels)
    may_share = not is_square and any(map(_IS_NUMBER, shared))
    return Shape(
        records[0].line, has_names, has_labels, has_corner, is_square, is_by_edges, may_share, is_likely
    )


class _Facts:
    def __init__(self, cells: np.ndarray, is_whole: bool, is_cut: bool) -> None:
        self._height, self._width = cells.shape
        self._is_whole = is_whole
        corner = cells[: min(cells.shape), : min(cells.shape)]
        self._may_be_square = (
            self._height == self._width if is_whole else is_cut or self._height <= self._width
        )
        self._has_no_loops = not corner.diagonal().any()
        self._is_symmetric = bool((corner == corner.T).all())
        self._is_binary = bool(np.isin(cells, (-1, 0, 1)).all())
        zeros = (cells == 0).mean(axis=0)
        # An edge list's first two columns are ids, and few of those are 0.
        self._is_sparse = self._width >= 4 and zeros.mean() >= 0.4 and zeros[:2].min() >= 0.2
        self.has_two_a_column = is_whole and self._width >= 3 and bool(((cells != 0).sum(axis=0) == 2).all())

    def judge(self, names: list[str], labels: list[str]) -> tuple[bool, bool]:
        """Whether it is square, and whether it is likelier a matrix than a list of edges."""
        is_wide, is_thin = self._width >= _WIDE, self._is_binary or self._is_sparse
        if names and labels:
            same = (
                set(labels) == set(names) if self._is_whole else labels[: len(names)] == names[: len(labels)]
            )
            if same:
                return True, is_wide or self._has_no_loops or not any(map(_IS_NUMBER, names))
            return False, is_thin and self._width >= 2 + any(
                map(_IS_NUMBER, labels)
            ) and self._height >= 3 - (self._width > 2) and not _names_ends(names)
        if self._width < 3 or _names_ends(names):
            return self._may_be_square, False
        signs = self._has_no_loops + self._is_symmetric + is_thin
        is_adjacency = signs > 0 if is_wide else self._has_no_loops and signs > 1
        is_by_edges = self.has_two_a_column and not (self._has_no_loops or self._is_symmetric)
        if self._may_be_square and is_adjacency and not is_by_edges:
            return True, True
        return self._may_be_square and not self.has_two_a_column, is_thin and self._height >= 3 and (
            is_wide or self._is_binary
        )


def _names_ends(names: list[str]) -> bool:
    return bool(named_ends(names) or (len(names) < _WIDE and usual_ends(names)))
