"""`explain`: how each member hangs together with the seeds and the rest of its community."""

import numpy as np

from graphstore.adapter import Int32s, Int64s
from graphstore.cache import NeighbourhoodCache
from lemon.community import Reason
from lemon.request.query import Query
from lemon.sampling.sample import Sample


def reasons(
    cache: NeighbourhoodCache, query: Query, sample: Sample, whole: Int32s, members: list[int]
) -> list[Reason]:
    """One for each of `members`. They and `whole`, which has the carriers too, are ids in the graph.

    Paths may take any edge of a sampled vertex, but pass no excluded one.
    """
    known = np.vstack((np.column_stack((sample.vertices, sample.degrees)), query.doubtful))
    rows = cache.rows(known)
    ids, numbers = np.unique(np.concatenate((known[:, 0], rows.neighbours)), return_inverse=True)
    owners, others = np.repeat(numbers[: len(known)], known[:, 1]), numbers[len(known) :]
    weights = rows.weights if len(rows.weights) else np.ones(len(others))
    is_open = (weights > 0) & ~np.isin(ids, query.excluded[:, 0])[others]
    seeds = ids.searchsorted(np.concatenate((query.seeds[:, 0], query.doubtful[:, 0])))
    hops = _hops(len(ids), owners[is_open], others[is_open], seeds)

    is_inside = np.isin(ids, whole)
    links = np.bincount(owners[is_inside[others]], minlength=len(ids))
    degrees = np.bincount(owners, minlength=len(ids))
    nearer = np.flatnonzero(
        is_open & is_inside[owners] & (hops[owners] > 0) & (hops[others] == hops[owners] - 1)
    )
    # Of equal weights, a member goes first, and then the rarest neighbour, which says most.
    nearer = nearer[np.lexsort((rows.degrees[nearer], ~is_inside[others[nearer]], -weights[nearer]))]
    reached, firsts = np.unique(owners[nearer], return_index=True)
    via = dict(zip(reached.tolist(), cache.labels(rows.neighbours[nearer[firsts]].tolist()), strict=True))
    return [
        Reason(int(hops[at]) if hops[at] >= 0 else None, int(links[at]), int(degrees[at]), via.get(at))
        for at in ids.searchsorted(members).tolist()
    ]


def _hops(count: int, tails: Int64s, heads: Int64s, seeds: Int64s) -> Int64s:
    """The distance of each vertex from the nearest seed, or -1."""
    from scipy import sparse

    edges = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    distances = sparse.csgraph.dijkstra(edges, directed=False, indices=seeds, min_only=True)
    return np.where(np.isfinite(distances), distances, -1).astype(np.int64)
