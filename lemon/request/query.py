"""From labels to the graph's own numbers."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from graphstore.adapter import Int32s
from graphstore.graph import Graph
from lemon.errors import InvalidRequest, LimitExceeded, UnknownSeeds, shown
from lemon.request import limits
from lemon.request.options import checked_labels


class Query(NamedTuple):
    """Seeds (in id order) and excluded vertices as cache slots, good until the cache is next trimmed."""

    seeds: Int32s
    excluded: Int32s
    unknown_seeds: list[Hashable]
    doubtful: Int32s = np.empty(0, np.int32)  # seeds that were set aside: members that bring in nobody


def resolve(graph: Graph, seeds: Iterable[Hashable], exclude: tuple[Hashable, ...] | None) -> Query:
    """Start a request. The caller holds the graph's lock. Excluded labels that it lacks are ignored."""
    labels = checked_labels("seeds", seeds, limits.MAX_SEEDS)
    if not labels:
        raise InvalidRequest("seeds is empty: give at least one vertex")
    cache = graph.cache
    cache.trim()
    found = {label: cache.slot_of(label) for label in labels}
    known = {slot for slot in found.values() if slot is not None}
    outsiders = {slot for label in exclude or () if (slot := cache.slot_of(label)) is not None}
    unknown = {str(label): label for label, slot in found.items() if slot is None}
    if exclude:
        texts = {str(label) for label in exclude}
        for label in sorted(labels, key=str):
            if found[label] in outsiders or (found[label] is None and str(label) in texts):
                raise InvalidRequest(f"the seed {shown(str(label))} is also in exclude")
    missing = sorted(unknown)
    if not known:
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise UnknownSeeds(f"none of the seeds is in the graph: {', '.join(map(shown, missing[:5]))}{more}")
    rows = sorted((cache.vertex_and_degree(slot), slot) for slot in known)  # by vertex
    entries = sum(degree for (_, degree), _ in rows)
    if entries > limits.MAX_ROW_ENTRIES:
        raise LimitExceeded(f"the seeds have {entries} neighbours; the limit is {limits.MAX_ROW_ENTRIES}")
    return Query(
        np.array([slot for _, slot in rows], np.int32),
        np.array(list(outsiders), np.int32),
        [unknown[text] for text in missing],
    )
