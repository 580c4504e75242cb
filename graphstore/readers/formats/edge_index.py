"""An `edge_index`, as graph learning has it: a line of all the first ends, and a line of all the second."""

import itertools
import re
from collections.abc import Iterator
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from graphstore.readers.edges import Edges, Strings
from graphstore.readers.reading import COMMENT_MARKS, Reading
from graphstore.readers.tables.sample import INTEGER
from graphstore.readers.weights import NUMBER

_FIELD = re.compile(r"[^\s,;]+")
_FIELDS_SEEN = 500
_LEAST_WIDTH = 5  # two narrower rows are two edges with weights and times


def matches(reading: Reading) -> bool:
    lines = _past_a_counter(reading.head.content())
    if not 0 < len(lines) <= 2 or (reading.head.complete and len(lines) < 2):
        return False
    rows = [_FIELD.findall(line[:20_000])[:_FIELDS_SEEN] for _, line in lines]
    fields = list(itertools.chain(*rows))
    if len(rows[0]) < _LEAST_WIDTH or (len(rows[0]) != len(rows[-1]) and len(rows[0]) < _FIELDS_SEEN):
        return False
    if not any(re.fullmatch(NUMBER, field) for field in fields):  # words, of which the two lines share many
        tails, heads = set(rows[0]), set(rows[-1])
        return len(rows) == 2 and 2 < len(tails) < len(rows[0]) and 2 * len(tails & heads) >= len(tails)
    if not all(map(INTEGER.fullmatch, fields)):
        return False
    numbers = sorted(map(float, fields))
    if len(rows[0]) == _FIELDS_SEEN:  # sorted ends may start with a long run of one, so look further
        return numbers[-1] > 1 or len(set(_FIELD.findall(lines[0][1]))) > 3
    # A graph's ids come from one range. A time or a total beside two ends would stand out.
    return 1 < numbers[-1] <= 1000 * (numbers[len(numbers) // 2] + 1)


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "edge_index, with an edge in each column"
    content = (
        (number, line) for number, line in reading.lines() if line.strip()[:1] not in ("", *COMMENT_MARKS)
    )
    lines = _past_a_counter(list(itertools.islice(content, 4)))
    rows = [_labels(reading, *line) for line in lines]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        raise reading.error("an edge_index has just two lines, of the same length; check --format")
    yield Edges(*rows)


def _past_a_counter(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """pandas writes the columns' numbers above."""
    return lines[1:] if len(lines) == 3 and lines[0][1].startswith("0,1,2,3,4") else lines


def _labels(reading: Reading, number: int, line: str) -> Strings:
    fields = pa.array(_FIELD.findall(line), pa.string())
    if not pc.match_substring(fields, ".").false_count:  # numpy's savetxt writes floats
        with suppress(pa.ArrowInvalid):
            return fields.cast(pa.float64()).cast(pa.int64()).cast(pa.string())
    return reading.labels(fields, [number] * len(fields))
