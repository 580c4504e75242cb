"""Telling a graph file's format from its content, and reading it with that format's module."""

import re
from collections.abc import Callable, Iterator

from graphstore.readers.edges import Edges
from graphstore.readers.formats import (
    gml,
    graphml,
    matrix_market,
    metis,
    networkx_edgelist,
    pajek,
    parquet,
    table,
)
from graphstore.readers.reading import Reading, on_side

Reader = Callable[[Reading], Iterator[Edges]]

# In the order in which they are tried: those that are not lines of text first, the surest signs next.
_FORMATS: dict[str, tuple[Callable[[Reading], bool], Reader]] = {
    "parquet": (parquet.matches, parquet.read),
    "graphml": (graphml.matches, graphml.read),
    "pajek": (pajek.matches, pajek.read),
    "gml": (gml.matches, gml.read),
    "mtx": (matrix_market.matches, matrix_market.read),
    "metis": (metis.matches, metis.read),
    "networkx": (networkx_edgelist.matches, networkx_edgelist.read),
}
_ONLY_FOR: dict[str, tuple[Reader, ...]] = {
    "columns": (table.read, parquet.read),
    "labels": (pajek.read, gml.read, graphml.read),
    "bipartite": (table.read, parquet.read, networkx_edgelist.read, matrix_market.read),
}
_NOT_READ = {
    "JSON": r'\{\s*("[^"]*"\s*:|$)|\[\s*([\[{]|$)',
    "Graphviz DOT": r'(strict\s+)?(di)?graph(\s+(\w+|"[^"]*"))?\s*\{',
    "a Git LFS pointer": r"version https://git-lfs",
}


def read_graph(reading: Reading) -> Iterator[Edges]:
    """The file's edges. Once they are all read, `reading` has the format's name and the notes."""
    read = _reader(reading)
    for setting, readers in _ONLY_FOR.items():
        if getattr(reading.settings, setting) and read not in readers:
            raise reading.error(f"--{setting} does not apply to its format; leave that out, or see --format")
    if not reading.settings.bipartite:
        return read(reading)
    reading.notes.append("labels start with left: or right:, for the side that they are on")
    return (
        edges._replace(tails=on_side("left", edges.tails), heads=on_side("right", edges.heads))
        for edges in read(reading)
    )


def _reader(reading: Reading) -> Reader:
    settings = reading.settings
    if settings.format:
        return _FORMATS[settings.format][1] if settings.format in _FORMATS else table.read
    for matches, read in _FORMATS.values():
        if matches(reading):
            return read
    for number, line in reading.head.content()[:1]:
        for name, start in _NOT_READ.items():
            if re.match(start, line.strip()):
                raise reading.error(
                    f"it looks like {name}, which is not read; export the graph as CSV or GraphML, or pass "
                    "--format edgelist if it is one",
                    number,
                )
    return table.read
