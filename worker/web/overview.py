"""What the page needs to know of a graph: labels to suggest, the kinds of vertex, and an example."""

import math
import re
from typing import Any

import msgspec

from graphstore import Graph
from graphstore.adapter import locate_all
from graphstore.prefixes import id_ranges
from worker.handler import Handler
from worker.messages.result import Found, Success

_MOST_LABELS = 10
_KIND = re.compile(r"[^\W\d][\w.-]{0,29}:")
_MOST_KINDS = 12  # with more, a colon is just a part of the labels
_PLACES = 64  # at which kinds are looked for
_TRIED = 40  # vertices, for an example
_BEST_SIZE = 25


def first_labels(graph: Graph, prefix: str) -> list[str]:
    """On a live graph, that includes new vertices and leaves out those that have lost all their edges."""
    adapter = graph.adapter
    ids = _ids(graph, prefix)[: 5 * _MOST_LABELS]
    labels = list(map(str, adapter.labels(ids)))
    if new_labels := getattr(adapter, "new_labels", None):
        labels = sorted(labels + new_labels(prefix, 5 * _MOST_LABELS))
        labels = [label for label, found in zip(labels, locate_all(adapter, labels), strict=True) if found]
    return labels[:_MOST_LABELS]


class Overview:
    """An example takes many searches to find, so it is kept while the graph has its seeds."""

    def __init__(self) -> None:
        self._example: list[str] = []

    def describe(self, handler: Handler) -> dict[str, Any]:
        graph = handler.graph
        kinds = _kinds(graph)
        with_kind = sum(map(len, kinds.values()))
        if not (self._example and all(locate_all(graph.adapter, self._example))):
            self._example = _example(handler, next(iter(kinds)) if 2 * with_kind > _stored(graph) else "")
        return {
            "graph_version": graph.graph_version,
            "vertices": graph.totals.vertices,
            "edges": graph.totals.edges,
            "kinds": list(kinds),
            "all_have_kinds": bool(kinds) and with_kind == _stored(graph),
            "example": self._example,
            "defaults": {"only": handler.options.only or (), "exclude": handler.options.exclude or ()},
        }


def _stored(graph: Graph) -> int:
    return graph.ids_in_order if graph.sort_keys else graph.totals.vertices


def _ids(graph: Graph, prefix: str) -> range:
    ends = id_ranges(graph.adapter, (prefix,)).tolist() + [_stored(graph)] * 2
    return range(ends[0], ends[1])


def _kinds(graph: Graph) -> dict[str, range]:
    """Prefixes that end in a colon, with their ids. Where one kind ends, the next label tells of another."""
    kinds: dict[str, range] = {}
    at, count = 0, _stored(graph)
    while at < count and len(kinds) <= _MOST_KINDS:
        if kind := _KIND.match(str(graph.adapter.labels([at])[0])):
            kinds[kind[0]] = _ids(graph, kind[0])
            at = kinds[kind[0]].stop
        else:
            at += count // _PLACES + 1
    return kinds if len(kinds) <= _MOST_KINDS else {}


def _example(handler: Handler, kind: str) -> list[str]:
    """Three members of the clearest community that some vertices from across the graph lead to."""
    ids = _ids(handler.graph, kind)
    tried = handler.graph.adapter.labels(ids[:: len(ids) // _TRIED + 1]) or first_labels(handler.graph, kind)
    found: list[Found] = []
    for label in tried:
        request = {"seeds": [label], "only": [kind] if kind else [], "mode": "community"}
        if isinstance(result := handler.answer(msgspec.json.encode(request), "example").result, Success):
            found += result.communities
    if not found:
        return []
    best = max(found, key=_appeal)
    return best.members[: min(3, (len(best.members) + 1) // 2)]


def _appeal(found: Found) -> float:
    return (found.confidence or 0) - abs(math.log(len(found.members) / _BEST_SIZE)) / 3
