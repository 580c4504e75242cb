"""Parquet: a table with an edge a row, whose columns are chosen as a CSV file's are."""

from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.readers.columns import choose_columns, describe
from graphstore.readers.edges import Edges, Strings
from graphstore.readers.limits import MAX_LABEL_BYTES
from graphstore.readers.reading import BATCH_ROWS, Reading, excerpt, first_true
from graphstore.readers.weights import WeightParser


def matches(reading: Reading) -> bool:
    # The gene PAR1 may start an edge list; in Parquet a page's or the footer's first field follows.
    return reading.source.peek(5) == b"PAR1\x15"


def read(reading: Reading) -> Iterator[Edges]:
    reading.format, reading.source.unit = "Parquet", "row"
    with reading.source.random_access() as file:
        try:
            yield from _edges(reading, file)
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise reading.error(f"it cannot be read as Parquet: {str(error).strip()}") from None


def _edges(reading: Reading, file: IO[bytes]) -> Iterator[Edges]:
    import pyarrow.parquet as pq  # slow to import, and most loads do not need it

    names = pq.ParquetFile(file).schema_arrow.names
    if len(set(names)) < max(len(names), 2):
        raise reading.error("an edge needs two columns, and each column a name of its own")
    used = [at for at, name in enumerate(names) if not name.startswith("__index_level_")]
    columns = choose_columns(reading, names, used, None)
    describe(reading, columns, names, used)
    wanted = [names[at] for at in (columns.tail, columns.head, columns.weight) if at is not None]
    parser, done = WeightParser(reading), 0
    # As dictionaries, so that one huge text in every row is refused before it is copied for each.
    texts = [column.path for column in pq.ParquetFile(file).schema if column.path in wanted]
    for batch in pq.ParquetFile(file, read_dictionary=texts, pre_buffer=False).iter_batches(
        BATCH_ROWS, columns=wanted
    ):
        rows = range(done + 1, done + 1 + len(batch))
        done += len(batch)
        tails, heads = (
            reading.labels(_labels(reading, batch[name], name, rows), rows) for name in wanted[:2]
        )
        weights = [parser.parse(_texts(reading, batch[name], rows), rows) for name in wanted[2:]]
        yield Edges(tails, heads, *weights)


def _labels(reading: Reading, values: Any, name: str, rows: range) -> Strings:
    if pa.types.is_floating(values.type):  # pandas makes floats of whole numbers in a column with a gap
        floats = values.fill_null(0).to_numpy()
        exact = (floats == np.floor(floats)) & (np.abs(floats) < 2.0 ** (np.finfo(floats.dtype).nmant + 1))
        if (at := first_true(~exact)) is not None:
            raise reading.error(
                f"column {excerpt(name)} holds the float {floats[at]}, which is no exact label; "
                "store labels as strings or integers, or choose others with --columns",
                rows[at],
            )
        values = values.cast(pa.int64())
    labels = _texts(reading, values, rows)
    if (at := first_true(pc.match_substring(labels, "\0"))) is not None:
        raise reading.error("a vertex's label has a NUL character", rows[at])
    return labels


def _texts(reading: Reading, values: Any, rows: range) -> Strings:
    if pa.types.is_dictionary(values.type):
        too_long = pc.greater(pc.binary_length(values.dictionary.cast(pa.large_string())), MAX_LABEL_BYTES)
        if (at := first_true(too_long.take(values.indices).fill_null(False))) is not None:
            raise reading.error(f"a value is longer than {MAX_LABEL_BYTES:,} bytes", rows[at])
    texts = values.cast(pa.string()).fill_null("")
    texts.validate(full=True)
    return texts
