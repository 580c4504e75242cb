"""Tables whose rows are JSON objects or arrays."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphstore.adapter import Int64s
from graphstore.readers.edges import Edges, Strings
from graphstore.readers.json_text import as_text
from graphstore.readers.reading import Reading
from graphstore.readers.tables.columns import choose_columns
from graphstore.readers.tables.deletions import EVENT_FIELDS
from graphstore.readers.tables.edge_table import EdgeTable
from graphstore.readers.tables.sample import SAMPLE_ROWS, TableSample

Batch = list[tuple[int, Any]]  # each record with its line

_MOST_COLUMNS = 1000


class _Records(NamedTuple):
    lines: Int64s
    records: list[Any]
    names: list[str]

    def column(self, index: int) -> Strings:
        if self.names:
            values = [record.get(self.names[index]) for record in self.records]
        else:
            values = [record[index] if index < len(record) else None for record in self.records]
        return pa.array(list(map(as_text, values)), pa.string())


def edges_of_records(reading: Reading, batches: Iterator[Batch]) -> Iterator[Edges]:
    """The columns are the keys that the first batch shows."""
    first = next(filter(None, batches), [])
    kind = list if first and isinstance(first[0][1], list) else dict
    head: list[Any] = [record for _, record in first[:SAMPLE_ROWS] if isinstance(record, kind)]
    names = list(dict.fromkeys(itertools.chain.from_iterable(head)))[:_MOST_COLUMNS] if kind is dict else []
    rows = [[as_text(value) for value in (map(each.get, names) if names else each)] for each in head]
    if len(names) < 2 and not (kind is list and len(rows[0]) > 1):
        raise reading.error("its records need a field for each end of an edge, such as source and target")
    if names and reading.ledger.is_update:  # the first to have such a field may come late
        names += [name for name in EVENT_FIELDS if name not in names]
    sample = TableSample(names, rows, first[0][0])
    cells = (enumerate(map(each.get, names) if names else each) for each in head)
    sample.nested = {at for row in cells for at, value in row if isinstance(value, dict | list)}
    table = EdgeTable(reading, sample, choose_columns(reading, sample, weight_by_place=not names))
    for batch in itertools.chain([first], batches):
        lines = np.array([line for line, _ in batch], np.int64)
        odd = np.array([not isinstance(record, kind) for _, record in batch], bool)
        reading.bad_rows.found(odd, lines, lambda _: f"it is not a JSON {'object' if names else 'array'}")
        yield from table.edges(
            _Records(lines[~odd], [each for _, each in batch if isinstance(each, kind)], names)
        )
    table.finish()
