"""Reading a graph file."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from graphstore.readers.edges import Edges
from graphstore.readers.source import Source
from graphstore.readers.text import Text


def read_graph(source: Source) -> Iterator[Edges]:
    text = Text(source)
    for block in text.blocks():
        lines = [line for _, line in text.lines([block]) if line.strip() and line[0] not in "#%"]
        rows = [line.split("\t" if "\t" in line else None) for line in lines]
        tails, heads = (pa.array([row[at] for row in rows], pa.string()) for at in (0, 1))
        weighted = rows and len(rows[0]) > 2
        yield Edges(tails, heads, np.array([float(row[2]) for row in rows]) if weighted else None)
