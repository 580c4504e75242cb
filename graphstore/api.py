"""The two ways to a `Graph`: `open` for a store, and `wrap` for what is in memory."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Protocol

from graphstore.adapters.memory import MemoryAdapter
from graphstore.defaults import CACHE_BYTES
from graphstore.errors import InputError
from graphstore.graph import Graph
from graphstore.stores import store_at


class NetworkxGraph(Protocol):
    @property
    def adj(self) -> Any: ...

    def is_directed(self) -> bool: ...


class SparseMatrix(Protocol):
    def tocsr(self) -> Any: ...


class IgraphGraph(Protocol):
    def get_edgelist(self) -> Any: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> Any: ...


class DenseArray(Protocol):
    def __array__(self) -> Any: ...


Rows = Iterable[tuple[Any, ...] | list[Any] | Mapping[Any, Any]]
GraphLike = Graph | NetworkxGraph | SparseMatrix | IgraphGraph | ArrowStream | DenseArray | Rows


def open(path: str | os.PathLike[str], *, cache_bytes: int = CACHE_BYTES, mmap: bool = False) -> Graph:
    """Open a store, read-only: a file, or `postgresql://HOST/DATABASE#NAME`.

    With `mmap`, a large file is read sooner, but the process is killed if that file is cut short.
    Raises `StoreError` if it is missing, foreign, truncated, too new or out of reach.
    """
    return Graph(store_at(path, mmap=mmap).open(), cache_bytes=cache_bytes)


def wrap(
    graph: GraphLike,
    *,
    source: Hashable | None = None,
    target: Hashable | list[Any] | None = None,
    weight: Hashable | None = "weight",
    prefix: Mapping[Any, str] | None = None,
    skip_bad_rows: bool = False,
) -> Graph:
    """Copy a graph, a matrix, a table or a list of pairs once, to ask it many questions.

    `weight` names a column or an attribute of the edges; None ignores weights. The other options are for
    tables, which are read as `load` reads them. `source` and `target` name the columns of an edge's ends.
    Raises `InputError` for what is no graph, or could be read in two ways. A `Graph` is returned as it is.
    """
    of_tables = {"source": source, "target": target, "prefix": prefix, "skip_bad_rows": skip_bad_rows or None}
    given = {name: value for name, value in of_tables.items() if value is not None}
    is_sparse = callable(getattr(graph, "tocsr", None))
    is_networkx = callable(getattr(graph, "is_directed", None)) and hasattr(graph, "adj")
    if not (is_sparse or is_networkx or isinstance(graph, Graph)):
        from graphstore.objects.kinds import adapter_of  # not before it is needed, since it imports pyarrow

        return Graph(adapter_of(graph, weight, given))
    if given:
        raise InputError(f"{next(iter(given))}= is for tables, and this is a {type(graph).__name__}")
    if not isinstance(graph, Graph):
        return Graph(
            MemoryAdapter.from_scipy(graph) if is_sparse else MemoryAdapter.from_networkx(graph, weight)
        )
    if weight != "weight":
        raise InputError("the weights of a Graph are settled; pass weight= when it is first wrapped")
    return graph


def as_graph(graph: GraphLike) -> Graph:
    return graph if isinstance(graph, Graph) else wrap(graph)
