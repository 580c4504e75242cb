"""From labels to the graph's own numbers."""

from collections.abc import Hashable, Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from graphstore.cache import Vertices
from graphstore.graph import Graph
from lemon.errors import InvalidRequest, LimitExceeded, UnknownSeeds, shown
from lemon.request import limits
from lemon.request.options import checked_labels

NO_VERTICES = np.empty((0, 2), np.int32)


class Query(NamedTuple):
    """The seeds are in the order of their labels."""

    seeds: Vertices
    excluded: Vertices
    unknown_seeds: list[Hashable]
    doubtful: Vertices = NO_VERTICES  # seeds that were set aside: members that bring in nobody


def resolve(graph: Graph, seeds: Iterable[Hashable], exclude: tuple[Hashable, ...] | None) -> Query:
    """Start a request. The caller holds the graph's lock. Excluded labels that it lacks are ignored."""
    labels = checked_labels("seeds", seeds, limits.MAX_SEEDS)
    if not labels:
        raise InvalidRequest("seeds is empty: give at least one vertex")
    cache = graph.cache
    cache.trim()
    located = cache.locate_all(labels + exclude if exclude else labels)
    found = dict(zip(labels, located, strict=False))
    known = set(filter(None, found.values()))
    outsiders = set(filter(None, located[len(labels) :]))
    unknown = {str(label): label for label in labels if not found[label]} if len(known) < len(labels) else {}
    if exclude:
        texts = {str(label) for label in exclude}
        for label in sorted(labels, key=str):
            if found[label] in outsiders or (found[label] is None and str(label) in texts):
                raise InvalidRequest(f"the seed {shown(str(label))} is also in exclude")
    missing = sorted(unknown)
    if not known:
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise UnknownSeeds(f"none of the seeds is in the graph: {', '.join(map(shown, missing[:5]))}{more}")
    flat = list(chain.from_iterable(sorted(known)))
    entries = sum(flat[1::2])
    if entries > limits.MAX_ROW_ENTRIES:
        raise LimitExceeded(f"the seeds have {entries} neighbours; the limit is {limits.MAX_ROW_ENTRIES}")
    ordered = np.array(flat, np.int32).reshape(-1, 2)
    if graph.sort_keys and len(ordered) > 1:
        ordered = ordered[graph.sort_keys(ordered[:, 0]).argsort()]
    return Query(
        ordered,
        np.array(list(outsiders), np.int32) if outsiders else NO_VERTICES,
        list(map(unknown.get, missing)),
    )
