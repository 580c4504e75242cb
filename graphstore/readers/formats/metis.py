"""METIS: a size line, then a line for each vertex, from 1, that lists its neighbours."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphstore.readers.edges import Edges
from graphstore.readers.reading import BATCH_ROWS, Reading, as_labels, is_count, numbered_vertices
from graphstore.readers.weights import WeightParser

_SUFFIXES = (".graph", ".metis")
_ADVICE = "if this is not a METIS file, pass --format edgelist"


class _Header(NamedTuple):
    line: int
    vertices: int
    edges: int
    leading: int  # the vertex's own size and weights, ahead of its neighbours
    step: int  # 2 if each neighbour has a weight after it


def matches(reading: Reading) -> bool:
    """Whether the first lines list each other as neighbours, which an edge list does only by chance."""
    header = _header(reading)
    if header is None:
        return False
    lines = [line for number, line in reading.head.lines if number > header.line and not _is_comment(line)]
    rows = [line.split() for line in lines]
    listed = [row[header.leading :: header.step] for row in rows]
    if not all(is_count(field) for row in listed for field in row):
        return False
    arcs = {(vertex, int(field)) for vertex, row in enumerate(listed, 1) for field in row}
    inside = {(tail, head) for tail, head in arcs if head <= len(rows) or reading.head.complete}
    plausible = not any(rows[header.vertices :]) and all(1 <= head <= header.vertices for _, head in arcs)
    mutual = all((head, tail) in arcs and head != tail for tail, head in inside)
    ragged = len({len(row) for row in rows if row}) > 1
    whole = len(rows) >= header.vertices or not reading.head.complete
    if reading.is_named(*_SUFFIXES) and (ragged or (plausible and mutual and whole and (inside or not arcs))):
        return True  # even if it is broken: the METIS reader says best how
    if not (arcs and plausible and mutual):
        return False
    if not reading.head.complete:
        return header.vertices >= len(rows) and (ragged or bool(inside))
    if len(arcs) != 2 * header.edges:
        return False
    if not ragged and max(map(len, rows)) == len(reading.head.content()[0][1].split()):
        raise reading.error("it could be METIS or an edge list; say which with --format", header.line)
    return True


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "METIS"
    header = _header(reading)
    if header is None:
        line = next(iter(reading.head.content()), (1, ""))[0]
        raise reading.error(f"a size line such as `198 2742` should come first; {_ADVICE}", line)
    parser = WeightParser(reading)
    listed = imbalance = mentions = 0
    for batch in _batches(reading, header):
        vertices, numbers, rows = zip(*batch, strict=True)
        degrees = [len(row) // header.step for row in rows]
        tails, lines = np.repeat(vertices, degrees), np.repeat(numbers, degrees)
        fields = list(itertools.chain.from_iterable(rows))
        heads = np.array(fields[:: header.step], np.int64)
        weighted = header.step == 2 and not reading.settings.unweighted
        weights = parser.parse(pa.array(fields[1::2], pa.string()), lines) if weighted else None
        # Each edge is listed at both ends, with one weight. Hashes of the two must cancel out.
        given = itertools.repeat(0) if weights is None else weights.tolist()
        pairs = zip(np.minimum(tails, heads).tolist(), np.maximum(tails, heads).tolist(), given, strict=False)
        signs = np.sign(heads - tails).tolist()
        imbalance += sum(sign * hash(edge) for sign, edge in zip(signs, pairs, strict=True))
        once = tails <= heads
        listed += int(once.sum())
        mentions = vertices[-1]
        yield Edges(
            as_labels(tails[once]), as_labels(heads[once]), None if weights is None else weights[once]
        )
    if listed != header.edges:
        problem = f"the size line promises {header.edges:,} edges, but {listed:,} follow"
        raise reading.error(f"{problem}; {_ADVICE}", header.line)
    if imbalance:
        problem = "an edge is not listed alike at both its ends (a blank line counts as a vertex)"
        raise reading.error(f"{problem}; {_ADVICE}", header.line)
    reading.check_declared(header.vertices, mentions, header.line)
    yield from numbered_vertices(header.vertices)


def _header(reading: Reading) -> _Header | None:
    number, line = next(iter(reading.head.content()), (1, ""))
    fields = line.split()
    if not 2 <= len(fields) <= 4 or not all(map(is_count, fields)):
        return None
    code = fields[2].zfill(3) if len(fields) > 2 else "000"
    if not re.fullmatch("[01]{3}", code):
        return None
    has_size, has_vertex_weights, has_edge_weights = (digit == "1" for digit in code)
    leading = 1 if has_size else 0
    if has_vertex_weights:
        leading += int(fields[3]) if len(fields) > 3 else 1
    return _Header(number, int(fields[0]), int(fields[1]), leading, 2 if has_edge_weights else 1)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("%")


def _batches(reading: Reading, header: _Header) -> Iterator[list[tuple[int, int, list[str]]]]:
    """Each vertex that has neighbours, with its line's number and the fields that list them."""
    batch, size = [], 0
    lines = ((number, line) for number, line in reading.lines(header.line + 1) if not _is_comment(line))
    for vertex, (number, line) in enumerate(lines, 1):
        row = line.split()[header.leading :]
        if not row:
            continue
        if vertex > header.vertices:
            problem = f"there are more than {header.vertices:,} vertices (a blank line counts as one)"
            raise reading.error(f"{problem}; {_ADVICE}", number)
        if len(row) % header.step:
            raise reading.error(f"a neighbour has no weight; {_ADVICE}", number)
        if not all(is_count(field) and 1 <= int(field) <= header.vertices for field in row[:: header.step]):
            raise reading.error(f"a neighbour is not a number from 1 to {header.vertices}; {_ADVICE}", number)
        batch.append((vertex, number, row))
        size += len(row)
        if size >= BATCH_ROWS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
