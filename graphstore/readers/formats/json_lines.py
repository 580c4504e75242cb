"""JSON Lines: an edge a line, as an object whose fields are a table's columns, or as an array."""

import re
from collections.abc import Iterator

from graphstore.readers import json_text
from graphstore.readers.edges import Edges
from graphstore.readers.reading import Reading
from graphstore.readers.source import CHUNK_BYTES
from graphstore.readers.tables.records import Batch, edges_of_records

_TWO_VALUES = re.compile(r"(\{.*\}|\[.*\])[ \t]*[\r\n]\s*[\[{]")


def matches(reading: Reading) -> bool:
    """A whole value on the first line, and another below it. With only one, the file is plain JSON."""
    start = reading.start(CHUNK_BYTES)
    if not (found := _TWO_VALUES.match(start.replace("\r", "\n"))):
        return False
    try:
        return bool(json_text.parse(found[1].encode()))
    except ValueError:
        return False


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "JSON Lines"
    return edges_of_records(reading, batches(reading))


def batches(reading: Reading) -> Iterator[Batch]:
    for block in reading.blocks():
        batch = []
        for number, line in enumerate(block.data.split(b"\n"), block.first_line):
            try:
                if line.strip():
                    batch.append((number, json_text.parse(line)))
            except ValueError as error:
                reading.bad_rows.one(
                    number, f"the line cannot be read as JSON: {getattr(error, 'msg', error)}"
                )
        yield batch
