"""Parquet: a table with an edge a row, whose columns are chosen as a CSV file's are."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from graphstore.readers.edges import Edges
from graphstore.readers.reading import BATCH_ROWS, Reading
from graphstore.readers.tables.arrow import ArrowTable
from graphstore.readers.tables.sample import SAMPLE_ROWS


def matches(reading: Reading) -> bool:
    # The gene PAR1 may start an edge list; in Parquet a page's or the footer's first field follows.
    return reading.source.peek(5) == b"PAR1\x15"


@contextmanager
def open_table(reading: Reading) -> Iterator[Any]:
    import pyarrow.parquet as pq  # slow to import, and most loads do not need it

    reading.format, reading.source.unit = "Parquet", "row"
    with reading.source.random_access() as file:
        try:
            # As dictionaries, so that one huge text in every row is refused before it is copied for each.
            texts = [
                column.path for column in pq.ParquetFile(file).schema if column.physical_type == "BYTE_ARRAY"
            ]
            yield pq.ParquetFile(file, read_dictionary=texts, pre_buffer=False)
        except MemoryError:
            raise
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise reading.error(f"it cannot be read as Parquet: {str(error).strip()}") from None


def read(reading: Reading) -> Iterator[Edges]:
    with open_table(reading) as opened:
        table = ArrowTable(reading, opened.schema_arrow.names, next(opened.iter_batches(SAMPLE_ROWS), None))
        yield from table.edges(opened.iter_batches(BATCH_ROWS, columns=table.wanted))
