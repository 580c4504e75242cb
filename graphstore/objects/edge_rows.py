"""A list of edges as a table: pairs, triples, or records with named fields."""

import itertools
import numbers
from collections.abc import Hashable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from graphstore.errors import InputError, WrongKind
from graphstore.objects.frames import Frame, of_columns
from graphstore.objects.matrices import AS_MATRIX

_TITLE = "the list"


def frame_of_rows(rows: list[Any], weight: Hashable | None, has_ends: bool) -> Frame:
    """A triple's third item is a weight, or a dict of attributes as in networkx. Other edges weigh 1."""
    kinds = set(map(type, rows))
    if rows and all(issubclass(kind, Mapping) for kind in kinds):
        names = dict.fromkeys(name for row in rows for name in row)
        return of_columns(_TITLE, {name: [row.get(name) for row in rows] for name in names})
    if len(kinds) == 1 and (fields := getattr(rows[0], "_fields", None)):
        return of_columns(_TITLE, {name: [row[at] for row in rows] for at, name in enumerate(fields)})
    if not (kinds <= {tuple, list} and set(map(len, rows)) <= {2, 3}):
        rows = [_edge(at, row) for at, row in enumerate(rows)]
    if not has_ends:
        _refuse_lookalikes(rows, weight)
    columns = {"source": [row[0] for row in rows], "target": [row[1] for row in rows]}
    if weight is not None and (weights := _weights(rows, weight)):
        columns[str(weight)] = weights
    elif weight not in (None, "weight") and rows:
        raise InputError(f"{_TITLE}: no edge has the attribute {weight!r}")
    return of_columns(_TITLE, columns)


def _edge(at: int, row: Any) -> Sequence[Any]:
    if isinstance(row, np.ndarray):
        row = row.tolist()
    if isinstance(row, Set) and len(row) == 2:
        return sorted(row, key=str)
    if isinstance(row, str | bytes) or not isinstance(row, Sequence) or len(row) not in (2, 3):
        raise WrongKind(
            f"{_TITLE}, row {at} (from 0): {row!r:.60} is not two labels, with or without a weight"
        )
    return row


def _refuse_lookalikes(rows: list[Any], weight: Hashable | None) -> None:
    if len(rows) == 3 and all(
        len(row) == 3 and all(isinstance(cell, numbers.Real) for cell in row) and row[at] == 0
        for at, row in enumerate(rows)
    ):
        raise InputError(
            f"{_TITLE} could be three edges or a matrix; {AS_MATRIX}, "
            "and if not, pass source='source', target='target'"
        )
    if rows and all(
        len(row) == 2 and isinstance(row[0], tuple) and len(row[0]) == 2 and isinstance(row[1], numbers.Real)
        for row in rows
    ):
        raise InputError(
            f"{_TITLE} has rows such as {rows[0]!r:.60}; write an edge as (source, target, weight)"
        )
    if weight is not None and _has_keys(rows):
        raise InputError(
            f"{_TITLE} has rows such as {rows[0]!r:.60}, whose third items look like a multigraph's keys "
            "and would weigh 0; pass the multigraph itself, or weight=None to ignore them"
        )


def _has_keys(rows: list[Any]) -> bool:
    """networkx numbers the edges between two vertices from 0, and lists that number after their ends."""
    if not rows or not all(len(row) == 3 and type(row[2]) is int for row in rows):
        return False
    return rows[0][2] == 0 and all(
        row[2] == 0 or (before[:2] == row[:2] and before[2] < row[2])
        for before, row in itertools.pairwise(rows)
    )


def _weights(rows: list[Any], weight: Hashable) -> list[Any]:
    """Empty if no edge has one."""
    absent = object()
    thirds = [row[2] if len(row) == 3 else absent for row in rows]
    if any(issubclass(kind, Mapping) for kind in set(map(type, thirds))):
        thirds = [each.get(weight, absent) if isinstance(each, Mapping) else each for each in thirds]
    if all(each is absent for each in thirds):
        return []
    return [1.0 if each is absent else each for each in thirds]
