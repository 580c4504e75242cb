"""`subgraph`: the edges inside a community, within limits that all of a result's communities share."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.cache import ABSENT, NeighbourhoodCache, Vertices
from graphstore.graph import Graph
from lemon.community import Community, Subgraph
from lemon.request.limits import MAX_CARRIER_BYTES, MAX_CARRIERS, MAX_SUBGRAPH_EDGES


def with_subgraphs(
    graph: Graph, communities: Sequence[Community], carriers: Sequence[Vertices]
) -> list[Community]:
    """Each has a share of the limits by its size, and what it leaves goes to those after it."""
    members_left = sum(len(each.members) for each in communities)
    left, drawn = np.array([MAX_SUBGRAPH_EDGES, MAX_CARRIERS, MAX_CARRIER_BYTES]), {}
    for at in sorted(range(len(communities)), key=lambda at: len(communities[at].members)):
        members = communities[at].members
        most_edges, most_carriers, most_bytes = (left * len(members) // members_left).tolist()
        graph.cache.trim()
        labels = graph.cache.labels(carriers[at][:most_carriers, 0].tolist())
        sizes = np.cumsum([0, *map(_size_bytes, labels)])
        kept = int(sizes.searchsorted(most_bytes, "right")) - 1
        vertices = np.concatenate((np.array(graph.cache.locate_all(members), np.int32), carriers[at][:kept]))
        ends, weights = _edges_among(graph.cache, vertices)
        complete = len(ends) <= most_edges and kept == len(carriers[at])
        if len(ends) > most_edges:
            chosen = np.sort(_by_importance(ends, weights, len(vertices))[:most_edges])
            ends, weights = ends[chosen], weights[chosen]
        edges = list(zip(ends[:, 0].tolist(), ends[:, 1].tolist(), weights.tolist(), strict=True))
        drawn[at] = Subgraph(members + labels[:kept], edges, complete)
        left -= len(edges), kept, sizes[kept]
        members_left -= len(members)
    return [replace(each, subgraph=drawn[at]) for at, each in enumerate(communities)]


def _size_bytes(label: Hashable) -> int:
    return len(str(label).encode(errors="replace"))


def _edges_among(cache: NeighbourhoodCache, vertices: Vertices) -> tuple[Int64s, Floats]:
    """Each once, as two places in ascending order. The others' rows tell of the greatest one's edges."""
    unread = int(vertices[:, 1].argmax())
    places = np.delete(np.arange(len(vertices)), unread)
    everyone, read = cache.slots_of(vertices), cache.with_rows(vertices[places])
    slots, marks, targets, all_weights = cache.lend()
    degrees = slots["degree"][read]
    entries = np.repeat(slots["start"][read] - (degrees.cumsum() - degrees), degrees) + np.arange(
        degrees.sum()
    )
    marks[everyone] = np.arange(len(vertices))
    one, other = np.repeat(places, degrees), marks[targets[entries]]
    marks[everyone] = ABSENT
    is_kept = (other > one) | (other == unread)
    weights = all_weights[entries[is_kept]] if len(all_weights) else np.ones(is_kept.sum())
    cache.take_back()
    ends = np.sort(np.column_stack((one[is_kept], other[is_kept])), axis=1)
    order = np.lexsort((ends[:, 1], ends[:, 0]))
    return ends[order], weights[order]


def _by_importance(ends: Int64s, weights: Floats, count: int) -> Int64s:
    """First a forest that joins each vertex to the best members by its heaviest edges. Then each vertex's
    heaviest edge, each one's second, and so on."""
    from scipy.sparse import coo_array, csgraph

    # Equal weights are shuffled, or all that is kept would lead to the same few vertices.
    heaviest_first = np.lexsort(((ends @ [2_654_435_761, 40_503]) % 65_521, -weights))
    sides = ends[heaviest_first].ravel()
    by_vertex = sides.argsort(kind="stable")
    turns = np.empty(len(sides), np.int64)
    turns[by_vertex] = np.arange(len(sides)) - sides[by_vertex].searchsorted(sides[by_vertex])
    turns = turns.reshape(-1, 2).min(axis=1)

    adjacency = coo_array((np.ones(len(ends)), ends.T), shape=(count, count)).tocsr()
    roots = np.unique(csgraph.connected_components(adjacency, directed=False)[1], return_index=True)[1]
    hops = csgraph.dijkstra(adjacency, directed=False, indices=roots, unweighted=True, min_only=True)[sides]
    leads_back = np.flatnonzero(hops > hops.reshape(-1, 2)[:, ::-1].ravel())
    turns[leads_back[np.unique(sides[leads_back], return_index=True)[1]] // 2] = -1
    order: Int64s = heaviest_first[turns.argsort(kind="stable")]
    return order
