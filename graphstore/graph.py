"""A graph ready for requests: an adapter behind a cache."""

import os
import threading
from pathlib import Path
from typing import Any, Protocol, Self

from graphstore.adapter import Adapter
from graphstore.adapters.memory import MemoryAdapter
from graphstore.adapters.sqlite import SqliteAdapter
from graphstore.cache import NeighbourhoodCache
from graphstore.defaults import CACHE_BYTES


class Graph:
    """Safe to share between threads, whose requests take turns at `lock`."""

    def __init__(self, adapter: Adapter, *, cache_bytes: int = CACHE_BYTES) -> None:
        self.adapter = adapter
        self.totals = adapter.totals
        self.cache = NeighbourhoodCache(adapter, cache_bytes)
        self.lock = threading.RLock()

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


class NetworkxGraph(Protocol):
    @property
    def adj(self) -> Any: ...

    def is_directed(self) -> bool: ...


class SparseMatrix(Protocol):
    def tocsr(self) -> Any: ...


GraphLike = Graph | NetworkxGraph | SparseMatrix


def open(path: str | os.PathLike[str], *, cache_bytes: int = CACHE_BYTES) -> Graph:
    """Open a store, read-only. Raises `StoreError` if it is missing, foreign, truncated or too new."""
    return Graph(SqliteAdapter(Path(path)), cache_bytes=cache_bytes)


def wrap(graph: NetworkxGraph | SparseMatrix, *, weight: str | None = "weight") -> Graph:
    """Copy a networkx graph or a SciPy sparse matrix once, to ask it many questions.

    `weight` names the edge attribute of a networkx graph; None ignores weights.
    """
    if hasattr(graph, "tocsr"):
        return Graph(MemoryAdapter.from_scipy(graph))
    if hasattr(graph, "is_directed") and hasattr(graph, "adj"):
        return Graph(MemoryAdapter.from_networkx(graph, weight))
    raise TypeError(
        f"expected an open store, a networkx graph or a SciPy sparse matrix, not {type(graph).__name__}"
    )


def as_graph(graph: GraphLike) -> Graph:
    return graph if isinstance(graph, Graph) else wrap(graph)
