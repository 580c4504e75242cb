"""From labels to the graph's own numbers."""

from array import array
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from graphstore.cache import Vertices
from graphstore.graph import Graph
from lemon.errors import InvalidRequest, LimitExceeded, UnknownSeeds, shown
from lemon.request import limits
from lemon.request.options import WholeFloat, checked_labels

NO_VERTICES = np.empty((0, 2), np.int32)


class Query(NamedTuple):
    """The seeds are in the order of their labels."""

    seeds: Vertices
    excluded: Vertices
    unknown_seeds: list[Hashable]
    doubtful: Vertices = NO_VERTICES  # seeds that were set aside: members that bring in nobody
    hubs: Vertices = NO_VERTICES  # seeds that were set aside likewise, for their degree

    @property
    def set_aside(self) -> Vertices:
        return np.concatenate((self.doubtful, self.hubs)) if len(self.hubs) else self.doubtful


def resolve(graph: Graph, seeds: Iterable[Hashable], exclude: tuple[Hashable, ...] | None) -> Query:
    """Start a request. The caller holds the graph's lock. Excluded labels that it lacks are ignored."""
    labels = checked_labels("seeds", seeds, limits.MAX_SEEDS)
    if not labels:
        raise InvalidRequest("seeds is empty: give at least one vertex")
    cache = graph.cache
    cache.trim()
    located = cache.locate_all(labels + exclude if exclude else labels)
    if None in located:
        located = [
            cache.locate_all([f"{label}.0"])[0] if found is None and type(label) is WholeFloat else found
            for label, found in zip(labels + (exclude or ()), located, strict=True)
        ]
    known = set(filter(None, located[: len(labels)]))
    excluded = _excluded(labels, exclude, located) if exclude else NO_VERTICES
    unknown: list[Hashable] = []
    if len(known) < len(labels):
        by_text = {str(label): label for label, found in zip(labels, located, strict=False) if not found}
        unknown = [by_text[text] for text in sorted(by_text)]
    if not known:
        more = f" and {len(unknown) - 5} more" if len(unknown) > 5 else ""
        first = ", ".join(shown(str(label)) for label in unknown[:5])
        raise UnknownSeeds(f"none of the seeds is in the graph: {first}{more}")
    flat = list(chain.from_iterable(sorted(known)))
    entries = sum(flat[1::2])
    if entries > limits.MAX_ROW_ENTRIES:
        raise LimitExceeded(f"the seeds have {entries} neighbours; the limit is {limits.MAX_ROW_ENTRIES}")
    ordered = np.ndarray((len(known), 2), np.int32, array("i", flat))
    if graph.sort_keys and flat[-2] >= graph.ids_in_order:
        ordered = ordered[graph.sort_keys(ordered[:, 0]).argsort()]
    return Query(ordered, excluded, unknown)


def _excluded(
    seeds: Sequence[Hashable], exclude: Sequence[Hashable], located: Sequence[tuple[int, int] | None]
) -> Vertices:
    """`located` runs beside the seeds and then the excluded labels."""
    outsiders, texts = set(filter(None, located[len(seeds) :])), set(map(str, exclude))
    pairs = zip(map(str, seeds), located, strict=False)
    if both := [text for text, found in pairs if (found in outsiders if found else text in texts)]:
        raise InvalidRequest(f"the seed {shown(min(both))} is also in exclude")
    return np.array(list(outsiders), np.int32) if outsiders else NO_VERTICES
