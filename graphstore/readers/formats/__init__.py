"""Telling a graph file's format from its content, and reading it with that format's module."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from graphstore.readers.edges import Edges
from graphstore.readers.formats import (
    adjacency_list,
    edge_index,
    feather,
    gdf,
    gexf,
    gml,
    graphml,
    json_lines,
    matrix,
    matrix_market,
    metis,
    networkx_edgelist,
    node_link,
    numpy_arrays,
    pajek,
    parquet,
    sif,
    table,
    ucinet,
    xlsx,
)
from graphstore.readers.reading import Reading, on_sides

_OF_TABLES = ("columns", "prefix", "missing", "bipartite")
SOME_FORMATS_ONLY = (*_OF_TABLES, "labels", "sheet")


class Format(NamedTuple):
    matches: Callable[[Reading], bool]
    read: Callable[[Reading], Iterator[Edges]]
    takes: tuple[str, ...] = ()  # of `SOME_FORMATS_ONLY`


# In the order in which they are tried: those that are not lines of text first, the surest signs next.
_MARKED = {
    "xlsx": Format(xlsx.matches, xlsx.read, (*_OF_TABLES, "sheet")),
    "numpy": Format(numpy_arrays.matches, numpy_arrays.read, ("bipartite", "columns")),
    "parquet": Format(parquet.matches, parquet.read, _OF_TABLES),
    "feather": Format(feather.matches, feather.read, _OF_TABLES),
    "gexf": Format(gexf.matches, gexf.read, ("labels",)),
    "graphml": Format(graphml.matches, graphml.read, ("labels",)),
    "jsonl": Format(json_lines.matches, json_lines.read, _OF_TABLES),
    "json": Format(node_link.matches, node_link.read, (*_OF_TABLES, "labels")),
    "dl": Format(ucinet.matches, ucinet.read),
    "pajek": Format(pajek.matches, pajek.read, ("labels",)),
    "gdf": Format(gdf.matches, gdf.read, ("labels",)),
    "gml": Format(gml.matches, gml.read, ("labels",)),
    "mtx": Format(matrix_market.matches, matrix_market.read, ("bipartite",)),
    "metis": Format(metis.matches, metis.read),
    "networkx": Format(networkx_edgelist.matches, networkx_edgelist.read, ("bipartite",)),
}
# These could be tables, and are taken for tables if the user says anything of the columns.
_UNMARKED = {
    "edge-index": Format(edge_index.matches, edge_index.read, ("bipartite",)),
    "matrix": Format(matrix.matches, matrix.read, ("bipartite",)),
    "sif": Format(sif.matches, sif.read),
    "adjlist": Format(adjacency_list.matches, adjacency_list.read),
}
_TABLE = Format(lambda _: True, table.read, _OF_TABLES)
_NOT_READ = {
    "Graphviz DOT": r'(strict\s+)?(di)?graph(\s+(\w+|"[^"]*"))?\s*\{',
    "a Git LFS pointer": r"version https://git-lfs",
    "networkx's adjacency list of several lines a vertex": r"\S+ \d+\n\S+ \{.*\}$",
}


def read_graph(reading: Reading) -> Iterator[Edges]:
    """The file's edges. Once they are all read, `reading` has the format's name and the notes."""
    found = _format(reading)
    for setting in SOME_FORMATS_ONLY:
        if setting in found.takes:
            reading.applies(setting)
        elif getattr(reading.settings, setting) and not reading.ledger.has_several:
            raise reading.error(f"--{setting} does not apply to its format; leave that out, or see --format")
    if not (reading.settings.bipartite and "bipartite" in found.takes):
        return found.read(reading)
    reading.notes.append("labels start with left: or right:, for the side that they are on")
    return _on_sides(reading, found.read(reading))


def _on_sides(reading: Reading, batches: Iterator[Edges]) -> Iterator[Edges]:
    tables, earlier = reading.ledger.tables, len(reading.ledger.tables)
    yield from map(on_sides, batches)
    for at, (first, *others) in enumerate((each.ends for each in tables[earlier:]), earlier):
        ends = replace(first, prefix="left:"), *(replace(end, prefix="right:") for end in others)
        tables[at] = replace(tables[at], ends=ends)


def can_be_joined(reading: Reading) -> bool:
    """Whether files like this one, put end to end, would be one file like it."""
    settings = reading.settings
    if settings.format:
        return settings.format not in _MARKED.keys() - {"jsonl"}
    if json_lines.matches(reading) or reading.is_named(".jsonl", ".ndjson"):
        return True
    # A short first part could pass for METIS, and an empty file has no start.
    return not any(found.matches(reading) for name, found in _MARKED.items() if name not in ("metis", "mtx"))


def _format(reading: Reading) -> Format:
    settings = reading.settings
    if name := settings.format:
        return (_MARKED | _UNMARKED).get("matrix" if name == "incidence" else name, _TABLE)
    for name, found in _MARKED.items():
        # A few short rows can pass for METIS.
        if not (name == "metis" and reading.ledger.known.tables) and found.matches(reading):
            return found
    start = reading.head.content()[:2]
    for name, pattern in _NOT_READ.items():
        if start and re.match(pattern, "\n".join(line.strip() for _, line in start)):
            raise reading.error(
                f"it looks like {name}, which is not read; export the graph as CSV or GraphML", start[0][0]
            )
    of_columns = settings.columns or settings.prefix or settings.header is not None
    if start and not of_columns and settings.weights in (None, "none"):
        if adjacency_list.is_marked(reading):
            return _UNMARKED["adjlist"]
        for name, found in () if reading.ledger.known.tables else _UNMARKED.items():
            if found.matches(reading):
                reading.note_guess(f"by its shape it is taken to have the format {name}")
                return found
    return _TABLE
