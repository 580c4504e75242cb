"""The adapter for a graph that is in memory already, such as a networkx graph or a SciPy matrix."""

import functools
import math
import numbers
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from graphstore import rows
from graphstore.adapter import Floats, Int32s, Int64s, Neighbourhoods, Totals
from graphstore.digest import ContentDigest
from graphstore.errors import InputError


class MemoryAdapter:
    """A copy of the caller's graph, numbered as a store would be, so both give the same answers."""

    def __init__(
        self, nodes: Sequence[Hashable], tails: Int64s, heads: Int64s, weights: Floats | None
    ) -> None:
        """Edge i joins `nodes[tails[i]]` and `nodes[heads[i]]`. Loops are dropped and repeats merged."""
        texts = [str(node) for node in nodes]
        order = sorted(range(len(nodes)), key=texts.__getitem__)
        self._nodes = [nodes[at] for at in order]
        # `7` and "7" are one vertex, unless the graph has both.
        self._ids: dict[Hashable, int] = {texts[at]: vertex for vertex, at in enumerate(order)}
        self._ids.update((node, vertex) for vertex, node in enumerate(self._nodes))
        ids = np.argsort(np.array(order, np.int64))
        self._rows = _merge(len(nodes), ids[tails], ids[heads], weights)
        ends, weighted = len(self._rows.neighbours), len(self._rows.weights) > 0
        volume = rows.add_in_order(0.0, self._rows.weights) if weighted else float(ends)
        if not math.isfinite(volume):
            raise InputError("the weights add up to more than a float can hold")
        self.totals = Totals(len(nodes), ends // 2, weighted, volume)

    @classmethod
    def from_networkx(cls, graph: Any, weight: Hashable | None = "weight") -> "MemoryAdapter":
        nodes = list(graph)
        position = {node: at for at, node in enumerate(nodes)}
        edges = [(position[u], position[v], data.get(weight)) for u, v, data in graph.edges(data=True)]
        return cls.from_edges(nodes, edges, weight)

    @classmethod
    def from_edges(
        cls, nodes: Sequence[Hashable], edges: Sequence[tuple[int, int, Any]], weight: Hashable | None
    ) -> "MemoryAdapter":
        """An edge is two places in `nodes`, and its value of the attribute `weight` or None."""
        tails = np.array([u for u, _, _ in edges], np.int64)
        heads = np.array([v for _, v, _ in edges], np.int64)
        given = [edge for edge in edges if edge[2] is not None]
        if edges and not given and weight not in (None, "weight"):
            raise InputError(f"no edge has the attribute {weight!r}")
        for u, v, value in given:
            if not (isinstance(value, numbers.Number) and _is_weight(value)):
                raise InputError(
                    f"the edge {nodes[u]!r} - {nodes[v]!r} has the weight {value!r}; {WEIGHT_RULE}"
                )
        weights = (
            np.array([1.0 if value is None else value for _, _, value in edges], float) if given else None
        )
        return cls(nodes, tails, heads, weights)

    @classmethod
    def from_scipy(cls, matrix: Any) -> "MemoryAdapter":
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
            raise InputError(
                f"an adjacency matrix is square and real; this is {matrix.shape} of {matrix.dtype}"
            )
        matrix = matrix.astype(np.float64).tocsr()
        matrix.sum_duplicates()
        entries = matrix.tocoo()
        wrong = np.flatnonzero(~np.isfinite(entries.data) | (entries.data < 0))
        if len(wrong):
            at = wrong[0]
            raise InputError(
                f"entry ({entries.row[at]}, {entries.col[at]}) is {entries.data[at]}; {WEIGHT_RULE}"
            )
        keep = entries.data > 0
        if (matrix != matrix.T).nnz == 0:  # a symmetric matrix lists each edge twice
            keep &= entries.row < entries.col
        weights = entries.data[keep]
        nodes = range(matrix.shape[0])
        return cls(nodes, entries.row[keep], entries.col[keep], None if np.all(weights == 1) else weights)

    @functools.cached_property
    def graph_version(self) -> str:
        digest = ContentDigest()
        digest.add(map(str, self._nodes), rows.pack(0, self._rows)[0])
        return digest.hexdigest()

    def locate(self, label: Hashable) -> tuple[int, int] | None:
        vertex = self._ids.get(label, self._ids.get(str(label)))
        if vertex is None:
            return None
        return vertex, int(self._rows.offsets[vertex + 1] - self._rows.offsets[vertex])

    def labels(self, ids: Sequence[int]) -> list[Hashable]:
        return [self._nodes[vertex] for vertex in ids]

    def neighbourhoods(self, ids: Int32s) -> Neighbourhoods:
        offsets, neighbours, degrees, weights, strengths = self._rows
        lengths = offsets[ids + 1] - offsets[ids]
        bounds = np.concatenate(([0], np.cumsum(lengths)))
        picks = np.arange(bounds[-1]) + np.repeat(offsets[ids] - bounds[:-1], lengths)
        if self.totals.weighted:
            weights, strengths = weights[picks], strengths[picks]
        return Neighbourhoods(bounds, neighbours[picks], degrees[picks], weights, strengths)

    def close(self) -> None:
        """Nothing to release."""


WEIGHT_RULE = "a weight is a finite number, zero or more"


def _is_weight(value: Any) -> bool:
    try:
        return not isinstance(value, complex) and math.isfinite(value) and value >= 0
    except OverflowError:  # an integer past a float's range
        return False


def _merge(vertices: int, tails: Int64s, heads: Int64s, weights: Floats | None) -> Neighbourhoods:
    """All rows. Repeated weights are added from the smallest up, whatever order they came in."""
    proper = tails != heads
    tails, heads = tails[proper], heads[proper]
    keys = np.concatenate((tails * vertices + heads, heads * vertices + tails))
    both = np.empty(0) if weights is None else np.tile(weights[proper], 2)
    order = np.argsort(keys) if weights is None else np.lexsort((both, keys))
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    owners, neighbours = np.divmod(keys[firsts], max(vertices, 1))
    offsets = np.searchsorted(owners, np.arange(vertices + 1))
    degrees = np.diff(offsets).astype(np.int32)[neighbours]
    if weights is None:
        return Neighbourhoods(offsets, neighbours.astype(np.int32), degrees, both, both)
    merged = rows.row_sums(np.append(firsts, len(keys)), both[order])
    strengths = rows.row_sums(offsets, merged)[neighbours]
    return Neighbourhoods(offsets, neighbours.astype(np.int32), degrees, merged, strengths)
