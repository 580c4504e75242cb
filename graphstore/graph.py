"""A graph ready for requests: an adapter behind a cache."""

import os
import threading
from collections.abc import Hashable, Iterable, Mapping
from importlib import import_module
from typing import Any, Protocol, Self

from graphstore.adapter import Adapter
from graphstore.adapters.memory import MemoryAdapter
from graphstore.cache import NeighbourhoodCache
from graphstore.defaults import CACHE_BYTES
from graphstore.errors import InputError
from graphstore.stores import store_at


class Graph:
    """Safe to share between threads, whose requests take turns at `lock`."""

    def __init__(self, adapter: Adapter, *, cache_bytes: int = CACHE_BYTES) -> None:
        self.adapter = adapter
        self.totals = adapter.totals
        self.cache = NeighbourhoodCache(adapter, cache_bytes)
        self.lock = threading.RLock()
        self.sort_keys = getattr(adapter, "sort_keys", None)
        self.ids_in_order = getattr(adapter, "ids_in_order", 0)

    @property
    def graph_version(self) -> str:
        return self.adapter.graph_version

    def close(self) -> None:
        with self.lock:
            self.adapter.close()
            self.cache.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> tuple[Adapter, int]:
        """The adapter decides how it is pickled. A copy starts with an empty cache."""
        return self.adapter, self.cache.limit_bytes

    def __setstate__(self, state: tuple[Adapter, int]) -> None:
        Graph.__init__(self, state[0], cache_bytes=state[1])


class NetworkxGraph(Protocol):
    @property
    def adj(self) -> Any: ...

    def is_directed(self) -> bool: ...


class SparseMatrix(Protocol):
    def tocsr(self) -> Any: ...


class IgraphGraph(Protocol):
    def get_edgelist(self) -> Any: ...


class Table(Protocol):
    def __arrow_c_stream__(self) -> Any: ...


class DenseArray(Protocol):
    def __array__(self) -> Any: ...


Rows = Iterable[tuple[Any, ...] | list[Any] | Mapping[Any, Any]]
GraphLike = Graph | NetworkxGraph | SparseMatrix | IgraphGraph | Table | DenseArray | Rows


def open(path: str | os.PathLike[str], *, cache_bytes: int = CACHE_BYTES) -> Graph:
    """Open a store, read-only: a file, or `postgresql://HOST/DATABASE#NAME`.

    Raises `StoreError` if it is missing, foreign, truncated, too new or out of reach.
    """
    return Graph(store_at(path).open(), cache_bytes=cache_bytes)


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
        # By name, which keeps the readers out of the digest that keys the kernels and `method_version`.
        return Graph(import_module("graphstore.objects.kinds").adapter_of(graph, weight, given))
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
