"""The vertices that are drawn around a community."""

from collections.abc import Hashable, Sequence

import numpy as np

from graphstore import Graph

_BATCH_ROWS = 32  # a hub's row is long


def closest_outsiders(graph: Graph, members: Sequence[Hashable], drawn: int, most: int) -> list[Hashable]:
    """The other vertices that have most links to the first `drawn` members."""
    with graph.lock:
        ids = np.array([found[0] for found in map(graph.adapter.locate, members) if found], np.int32)
        neighbours = [
            graph.adapter.neighbourhoods(ids[:drawn][first : first + _BATCH_ROWS]).neighbours
            for first in range(0, min(drawn, len(ids)), _BATCH_ROWS)
        ]
        others, links = np.unique(np.concatenate([ids[:0], *neighbours]), return_counts=True)
        ranked = others[np.argsort(-links, kind="stable")]
        return list(graph.adapter.labels(ranked[~np.isin(ranked, ids)][:most].tolist()))
