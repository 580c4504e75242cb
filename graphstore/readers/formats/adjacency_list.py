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


def is_marked(reading: Reading) -> bool:
    """By its name, or by the comments that networkx writes above it."""
    return reading.is_named(".adjlist") or any(
        line.startswith("# GMT ") for _, line in reading.head.lines[:3]
    )


def matches(reading: Reading) -> bool:
    """Each line starts with another vertex, and the other fields are vertices too."""
    rows = [record.fields for record in dialect.first_rows(reading)[1]]
    colons = _has_colons(rows)
    lists = {row[0][: -1 if colons else None]: row[1:] for row in rows}
    widths = Counter(map(len, rows))
    if len(lists) < max(len(rows), 4) or max(widths) < 3:
        return False
    arcs = {(vertex, other) for vertex, others in lists.items() for other in others}
    listed = sum(other in lists for _, other in arcs)
    if reading.head.complete and all((other, vertex) in arcs and other != vertex for vertex, other in arcs):
        return True
    if len(widths) < 3 - (1 in widths) or 10 * max(widths.values()) > 9 * len(rows):
        return colons
    if len(arcs) < sum(map(len, lists.values())):  # a row that repeats a number holds weights or counts
        return False
    if reading.head.complete:  # a vertex with no neighbours left to list may have no line
        return colons or (
            listed == len(arcs) or (len(widths) > 2 and 2 * listed > len(arcs) and _are_alike(rows))
        )
    return colons or 3 * listed > len(arcs) or (len(widths) > 4 and _are_alike(rows))


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "adjacency list"
    delimiter, records = dialect.first_rows(reading)
    colons = _has_colons([record.fields for record in records])
    if (
        delimiter != SPACE
        and all(re.match(r"[^\s,;|]+:\s", record.fields[0]) for record in records[:10])
        and records
    ):
        raise reading.error(
            "it has a colon after each vertex and another mark between the neighbours; use one mark",
            records[0].line,
        )
    comments = reading.settings.comments is not False
    for rows in Splitter(reading, delimiter, comments=comments).rows(reading.blocks()):
        firsts = rows.column(0)
        vertices = reading.labels(pc.utf8_rtrim(firsts, ":") if colons else firsts, rows.lines)
        owners, fields = rows.fields_from(1)
        listed = pc.binary_length(fields).to_numpy() > 0
        owners = owners[np.flatnonzero(listed)]
        heads = reading.labels(fields.filter(listed), rows.lines[owners])
        yield Edges(vertices.take(owners), heads, vertices=vertices)


def _has_colons(rows: list[list[str]]) -> bool:
    return bool(rows) and all(row[0].endswith(":") for row in rows)


def _are_alike(rows: list[list[str]]) -> bool:
    """All whole numbers, or none a number at all."""
    fields = [field for row in rows for field in row]
    return all(map(is_count, fields)) or not any(re.fullmatch(r"[-+.,\d]+", field) for field in fields)
