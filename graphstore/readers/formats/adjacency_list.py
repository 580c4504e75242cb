"""Adjacency lists: on each line a vertex, and then its neighbours."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from graphstore.readers.edges import Edges
from graphstore.readers.fields import Splitter
from graphstore.readers.reading import Reading, is_count
from graphstore.readers.settings import SPACE
from graphstore.readers.tables import dialect
from graphstore.readers.tables.names import named_ends

_TWO_MARKS = re.compile(r"[^\s,]+(?:(?:\t|(?<=:) +)[^\s,]++(?:, ?[^\s,]++)*+)?")


def is_marked(reading: Reading) -> bool:
    """By its name, or by the comments that networkx writes above it."""
    return reading.is_named(".adjlist") or any(
        line.startswith("# GMT ") for _, line in reading.head.lines[:3]
    )


def matches(reading: Reading) -> bool:
    """Each line starts with another vertex, and the other fields are vertices too."""
    rows = _first_rows(reading)
    colons = _has_colons(rows)
    lists = {row[0][: -1 if colons else None]: row[1:] for row in rows}
    widths = Counter(map(len, rows))
    if len(lists) < max(len(rows), 4) or max(widths) < 3 or named_ends(rows[0]):
        return False
    arcs = {(vertex, other) for vertex, others in lists.items() for other in others}
    is_mutual = all((other, vertex) in arcs and other != vertex for vertex, other in arcs)
    if colons or (reading.head.complete and is_mutual):
        return True
    # Two widths could be edges with and without a weight. A row that repeats a number holds counts.
    kinds = {bool(re.fullmatch(r"[-+.,\d]+", field)) for row in rows for field in row}
    is_ragged = len(widths) > (1 if 1 in widths or kinds == {False} else 2)
    if (
        not is_ragged
        or 10 * max(widths.values()) > 9 * len(rows)
        or len(arcs) < sum(map(len, lists.values()))
    ):
        return False
    listed = sum(other in lists for _, other in arcs) / len(arcs)
    are_alike = kinds == {False} or all(is_count(field) for row in rows for field in row)
    if reading.head.complete:  # a vertex with no neighbours left to list may have no line
        return listed == 1 or (listed > 0.5 and are_alike and (len(widths) > 2 or kinds == {False}))
    return listed > 1 / 3 or (len(widths) > 4 and are_alike)


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "adjacency list"
    colons, has_two_marks = _has_colons(_first_rows(reading)), _has_two_marks(reading)
    delimiter = SPACE if has_two_marks else dialect.first_rows(reading)[0]
    blocks = reading.blocks()
    if has_two_marks:
        blocks = (block._replace(data=block.data.replace(b",", b" ")) for block in blocks)
    for rows in Splitter(reading, delimiter, comments=reading.settings.comments is not False).rows(blocks):
        firsts = rows.column(0)
        vertices = reading.labels(pc.utf8_rtrim(firsts, ":") if colons else firsts, rows.lines)
        owners, fields = rows.fields_from(1)
        listed = pc.binary_length(fields).to_numpy() > 0
        owners = owners[np.flatnonzero(listed)]
        heads = reading.labels(fields.filter(listed), rows.lines[owners])
        yield Edges(vertices.take(owners), heads, vertices=vertices)


def _first_rows(reading: Reading) -> list[list[str]]:
    if _has_two_marks(reading):
        return [line.replace(",", " ").split() for _, line in reading.head.content()]
    return [record.fields for record in dialect.first_rows(reading)[1]]


def _has_two_marks(reading: Reading) -> bool:
    """A tab or a colon after the vertex, and commas between its neighbours."""
    lines = [line.strip() for _, line in reading.head.content()]
    return any("," in line for line in lines) and all(map(_TWO_MARKS.fullmatch, lines))


def _has_colons(rows: list[list[str]]) -> bool:
    return bool(rows) and all(row[0].endswith(":") for row in rows)
