"""The edges among some vertices, as a SciPy matrix."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from graphstore.adapter import Floats, Int64s
from graphstore.graph import Graph
from lemon.errors import InvalidRequest, shown

_BATCH_ROWS = 1024  # whole rows are held only for one batch


class Induced(NamedTuple):
    """Vertices are numbered as they were listed. `degrees` and `strengths` are those in the whole graph."""

    adjacency: Any  # a CSR array of weights
    degrees: Int64s
    strengths: Floats

    @property
    def links(self) -> Int64s:
        """How many of each vertex's edges stay inside."""
        return np.asarray(np.diff(self.adjacency.indptr), np.int64)


def induced(graph: Graph, labels: Sequence[Hashable]) -> Induced:
    """The subgraph on one or more distinct vertices. Raises `InvalidRequest` if the graph lacks one."""
    blocks, degrees, strengths = [], [], []
    with graph.lock:
        ids = np.array([_id_of(graph, label) for label in labels], np.int32)
        by_id = np.argsort(ids)
        for first in range(0, len(ids), _BATCH_ROWS):
            rows = graph.adapter.neighbourhoods(ids[first : first + _BATCH_ROWS])
            weights = rows.weights if graph.totals.weighted else np.ones(len(rows.neighbours))
            places = by_id[np.searchsorted(ids, rows.neighbours, sorter=by_id) % len(ids)]
            inside = ids[places] == rows.neighbours
            count = len(rows.offsets) - 1
            owners = np.repeat(np.arange(count), np.diff(rows.offsets))
            entries = weights[inside], (owners[inside], places[inside])
            blocks.append(sparse.csr_array(entries, shape=(count, len(ids))))
            degrees.append(np.diff(rows.offsets))
            strengths.append(np.bincount(owners, weights, count))
    return Induced(sparse.vstack(blocks, "csr"), np.concatenate(degrees), np.concatenate(strengths))


def _id_of(graph: Graph, label: Hashable) -> int:
    found = graph.adapter.locate(label)
    if found is None:
        raise InvalidRequest(f"the graph has no vertex {shown(label)}")
    return found[0]
