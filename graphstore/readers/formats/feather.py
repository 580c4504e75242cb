"""Feather, which is Arrow's own file, and Arrow's stream: a table with an edge a row."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from graphstore.readers.edges import Edges
from graphstore.readers.reading import BATCH_ROWS, Reading
from graphstore.readers.tables.arrow import ArrowTable

_STREAM = b"\xff\xff\xff\xff"


def matches(reading: Reading) -> bool:
    return reading.source.peek(8).startswith((b"ARROW1\0\0", b"FEA1\0", _STREAM))


def read(reading: Reading) -> Iterator[Edges]:
    with open_table(reading) as (schema, batches):
        first = list(itertools.islice(batches, 1))
        table = ArrowTable(reading, schema.names, first[0] if first else None)
        yield from table.edges(itertools.chain(first, batches))


@contextmanager
def open_table(reading: Reading) -> Iterator[tuple[Any, Iterator[Any]]]:
    reading.format, reading.source.unit = "Feather", "row"
    is_stream = reading.source.peek(4) == _STREAM
    with reading.source.random_access() as file:
        try:
            opened = pa.ipc.open_stream(file) if is_stream else pa.ipc.open_file(file)
            batches = _checked(
                opened if is_stream else map(opened.get_batch, range(opened.num_record_batches))
            )
            yield opened.schema, batches
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise reading.error(f"it cannot be read as Feather of version 2: {str(error).strip()}") from None


def _checked(batches: Any) -> Iterator[Any]:
    for batch in batches:
        batch.validate(full=True)  # the file's offsets are used as they are
        yield from (batch.slice(start, BATCH_ROWS) for start in range(0, len(batch), BATCH_ROWS))
