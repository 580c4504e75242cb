"""Telling what kind of object holds a graph, and copying it as that kind."""

import os
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from graphstore.adapters.memory import MemoryAdapter
from graphstore.errors import InputError, WrongKind
from graphstore.objects import frames, matrices
from graphstore.objects.edge_rows import frame_of_rows
from graphstore.objects.frames import Frame
from graphstore.objects.tables import copy_table


def adapter_of(graph: Any, weight: Hashable | None, of_tables: Mapping[str, Any]) -> MemoryAdapter:
    """`of_tables` holds the options of `wrap` that were given and that only a table can use."""
    if not frames.is_hashable(weight):
        raise InputError(f"weight= is the name of a column or an attribute, not a {type(weight).__name__}")
    if _has(graph, "get_edgelist"):
        _refuse_options(of_tables, "an igraph graph")
        return _copy_igraph(graph, weight)
    if isinstance(graph, np.ndarray):
        return _copy_array(graph, weight, of_tables)
    if _has(graph, "iloc", "columns") and not _has(graph, "compute"):
        if "source" not in of_tables and (matrix := matrices.in_pandas(graph)):
            _refuse_options(of_tables, "an adjacency matrix")
            return matrices.copy_matrix(*matrix, weight)
        return copy_table(frames.of_pandas(graph), weight, **of_tables)
    return copy_table(_frame(graph, weight, "source" in of_tables), weight, **of_tables)


def _frame(graph: Any, weight: Hashable | None, has_ends: bool) -> Frame:
    kind = type(graph).__name__
    if _has(graph, "get_columns"):
        return frames.of_polars(graph)
    for method in ("collect", "compute"):
        if _has(graph, method):
            raise WrongKind(f"this {kind} has not been computed yet; pass the result of its {method}()")
    if _has(graph, "to_frame") or _has(graph, "null_count"):
        raise WrongKind(f"this {kind} is one column, and an edge needs two; pass a table or a list of pairs")
    if _has(graph, "__arrow_c_stream__"):
        return frames.of_arrow(graph)
    if isinstance(graph, str | bytes | os.PathLike):
        raise WrongKind("a path is no graph: graphstore.open opens a store, and graphstore.load builds one")
    if isinstance(graph, Mapping):
        if not isinstance(graph, Set):
            raise WrongKind(
                "a dict could hold columns or each vertex's neighbours; "
                "pass pyarrow.table(it) for the first, or networkx.Graph(it) for the second"
            )
        # networkx's `edges`, where a multigraph's keys would pass for weights.
        graph = [(*edge[:2], attributes) for edge, attributes in graph.items()]
    if not isinstance(graph, Iterable):
        raise WrongKind(
            "expected an open store, a networkx or igraph graph, a matrix, a table or a list of pairs, "
            f"not {kind}"
        )
    return frame_of_rows(list(graph), weight, has_ends)


def _copy_array(array: np.ndarray, weight: Hashable | None, of_tables: Mapping[str, Any]) -> MemoryAdapter:
    """Numbers are read as `load` reads a `.npy` file, where that leaves no doubt."""
    if np.ma.is_masked(array) and not array.dtype.names:
        raise InputError("the array has masked entries; fill them or leave them out")
    array = np.asarray(array)
    if array.ndim == 1 and array.dtype.names:
        frame = frames.of_columns("the array", {name: array[name] for name in array.dtype.names})
    elif array.ndim != 2:
        raise InputError(f"an array of edges or a matrix has two dimensions, and this has {array.ndim}")
    elif array.dtype.kind in "OUST":
        frame = frame_of_rows(array.tolist(), weight, "source" in of_tables)
    elif matrices.is_adjacency(array):
        _refuse_options(of_tables, "an adjacency matrix")
        return matrices.copy_matrix(range(len(array)), array, weight)
    else:
        tails, heads = array if len(array) == 2 else array.T
        frame = frames.of_columns("the array", {"source": tails, "target": heads})
    return copy_table(frame, weight, **of_tables)


def _copy_igraph(graph: Any, weight: Hashable | None) -> MemoryAdapter:
    nodes: Any = range(graph.vcount())
    if nodes and "name" in graph.vs.attributes():
        nodes = graph.vs["name"]
        advice = "give each vertex a name of its own, or delete the attribute 'name' to use their numbers"
        for at, name in enumerate(nodes):
            if frames.is_missing(name) or not frames.is_hashable(name) or name == "":
                raise InputError(f"vertex {at} has the name {name!r:.60}, which is no label; {advice}")
        [(text, count)] = Counter(map(str, nodes)).most_common(1)
        if count > 1:
            raise InputError(f"{count} vertices are called {text!r:.60}; {advice}")
    values = graph.es[weight] if weight in graph.es.attributes() else [None] * graph.ecount()
    edges = [(u, v, value) for (u, v), value in zip(graph.get_edgelist(), values, strict=True)]
    return MemoryAdapter.from_edges(nodes, edges, weight)


def _has(graph: Any, *names: str) -> bool:
    """Asks the class, since a table may offer each of its columns as an attribute."""
    return all(hasattr(type(graph), name) for name in names)


def _refuse_options(of_tables: Mapping[str, Any], kind: str) -> None:
    if of_tables:
        raise InputError(f"{next(iter(of_tables))}= is for tables, and this is {kind}")
