"""An `edge_index`, as graph learning has it: a line of all the first ends, and a line of all the second."""

import itertools
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from graphstore.readers.edges import Edges
from graphstore.readers.reading import COMMENT_MARKS, Reading, as_labels, excerpt
from graphstore.readers.tables.sample import INTEGER

_FIELD = re.compile(r"[^\s,;]+")
_LEAST_WIDTH = 5  # two narrower rows are two edges with weights and times


def matches(reading: Reading) -> bool:
    lines = reading.head.content()
    if len(lines) > 2 or (reading.head.complete and len(lines) < 2):
        return False
    rows = [_FIELD.findall(line[:20_000])[:500] for _, line in lines]
    if (
        not rows
        or len(rows[0]) < _LEAST_WIDTH
        or not all(INTEGER.fullmatch(field) for row in rows for field in row)
    ):
        return False
    numbers = [list(map(float, row)) for row in rows]
    if len(rows[0]) == 500:  # sorted ends may start with a long run of one, so look further
        return len(set(_FIELD.findall(lines[0][1]))) > 3 or any(number > 1 for number in numbers[-1])
    # Those of a graph come from one range. A time or a total beside two ends would stand out.
    flat = sorted(itertools.chain(*numbers))
    return len(rows[0]) == len(rows[-1]) and flat[-1] > 1 and flat[-1] <= 1000 * (flat[len(flat) // 2] + 1)


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "edge_index, with an edge in each column"
    lines = (
        (number, line) for number, line in reading.lines() if line.strip()[:1] not in ("", *COMMENT_MARKS)
    )
    rows = [_numbers(reading, *line) for line in itertools.islice(lines, 3)]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        raise reading.error("an edge_index has just two lines, of the same length; check --format")
    yield Edges(as_labels(rows[0]), as_labels(rows[1]))


def _numbers(reading: Reading, number: int, line: str) -> np.ndarray:
    fields = pa.array(_FIELD.findall(line), pa.string())
    try:
        return np.asarray(fields.cast(pa.int64()))
    except pa.ArrowInvalid:
        pass
    try:
        return np.asarray(fields.cast(pa.float64()).cast(pa.int64()))  # numpy's savetxt writes floats
    except pa.ArrowInvalid:
        raise reading.error(f"{excerpt(line)} is not whole numbers only; check --format", number) from None
