"""An adapter above another, with the edges that have changed since that one was written."""

import heapq
import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from graphstore.adapter import Adapter, Floats, Int32s, Int64s, Neighbourhoods, Totals, locate_all, ranks
from graphstore.cache import ABSENT, STALE, Vertices
from graphstore.errors import StoreError
from graphstore.live import changes
from graphstore.live.claims import ADD, CLAIM, GONE, SET
from graphstore.live.new_labels import NewLabels
from graphstore.live.table import Column, Table

# Two labels that differ, the weight or GONE, and the event's timestamp and partition.
Event = tuple[str, str, float, int, int]

_BATCH_ENTRIES = 2**18
_NO_ORIGINS = np.empty(0, np.int64)


class Touched(NamedTuple):
    """The vertices that some events named, with their degrees now, and each event's exactness."""

    labels: list[str]
    vertices: Vertices
    exactness: Int64s


class Overlay:
    """Its rows, totals and strengths are those of a store that is built from the edges as they now are.

    The store's vertices keep their ids, and new ones follow as they come, so `sort_keys` gives the order of
    the labels. A vertex that an event has named exists only while it has an edge. If the store is
    unweighted, so is this, and the weights of events are ignored. `graph_version` is the store's.
    """

    def __init__(self, base: Adapter) -> None:
        self.base = base
        self.totals = base.totals
        self._stored = self.ids_in_order = base.totals.vertices
        self._new = NewLabels(base)
        self._vertices, self._edges = Table(*changes.VERTEX), Table(*changes.EDGE)
        self._claims = Column(CLAIM)
        self._has_adds = False
        self._volume = [base.totals.volume]  # their exact sum, which no batching of the events can change

    @property
    def graph_version(self) -> str:
        return self.base.graph_version

    @property
    def size_bytes(self) -> int:
        return sum(part.size_bytes for part in (self._new, self._vertices, self._edges, self._claims))

    def locate(self, label: Hashable) -> tuple[int, int] | None:
        return self._now(label, self.base.locate(label))

    def locate_all(self, labels: Sequence[Hashable]) -> list[tuple[int, int] | None]:
        return list(map(self._now, labels, locate_all(self.base, labels)))

    def _now(self, label: Hashable, found: tuple[int, int] | None) -> tuple[int, int] | None:
        """From a label's id and degree in the store."""
        if found is None:
            if (number := self._new.find(str(label))) == ABSENT:
                return None
            found = self._stored + number, 0
        if (record := self._vertices.find(np.array([found[0]]))[0]) != ABSENT:
            found = found[0], int(self._vertices.records["degree"][record])
        return found if found[1] or (record == ABSENT and found[0] < self._stored) else None

    def ranks(self, labels: Sequence[str]) -> Sequence[int]:
        return ranks(self.base, labels)

    def labels(self, ids: Sequence[int]) -> list[Hashable]:
        stored = self._stored
        old = iter(self.base.labels([vertex for vertex in ids if vertex < stored]))
        new = iter(self._new.texts(vertex - stored for vertex in ids if vertex >= stored))
        return [next(old if vertex < stored else new) for vertex in ids]

    def new_labels(self, prefix: str, most: int) -> list[str]:
        """The first with this prefix, of those that the store lacks. Some may have no edge left."""
        return heapq.nsmallest(most, self._new.starting(prefix))

    def neighbourhoods(self, ids: Int32s, most_summed: int | None = None) -> Neighbourhoods:
        """`most_summed` is as for `strengths`."""
        rows, origins = self._rows(ids)
        table = self._vertices
        degrees, strengths = changes.describe(
            table.places, table.records, rows.neighbours, origins, rows.degrees, rows.strengths
        )
        if not self.totals.weighted:
            return Neighbourhoods(rows.offsets, rows.neighbours, degrees, strengths[:0], strengths[:0])
        if len(stale := np.flatnonzero(strengths == STALE)):
            strengths[stale] = self.strengths(rows.neighbours[stale], most_summed)
        return Neighbourhoods(rows.offsets, rows.neighbours, degrees, rows.weights, strengths)

    def sort_keys(self, ids: Int32s) -> Int64s:
        """Keys that sort these ids, among themselves, as their labels."""
        keys = ids.astype(np.int64) << 32 | 2**32 - 1
        if len(new := np.flatnonzero(ids >= self._stored)):
            distinct, each = np.unique(ids[new], return_inverse=True)
            keys[new] = self._new.sort_keys(distinct - self._stored)[each]
        return keys

    def close(self) -> None:
        self.base.close()

    def strengths(self, ids: Int32s, most_summed: int | None = None) -> Floats:
        """Of vertices that events have named. One is summed again only when it is asked for, and may stay
        STALE if it has more edges than `most_summed`."""
        records, numbers = self._vertices.records, self._vertices.find(ids.astype(np.int64))
        stale = numbers[records["strength"][numbers] == STALE]
        if len(stale := stale if most_summed is None else stale[records["degree"][stale] <= most_summed]):
            stale = np.unique(stale)
            for part in batches(records["degree"][stale]):
                rows, _ = self._rows(records["key"][stale[part]].astype(np.int32))
                changes.sum_again(records, stale[part], rows.offsets, rows.weights)
        return np.asarray(records["strength"][numbers])

    def named(self) -> Vertices:
        """Every vertex that an event has named."""
        records = self._vertices.records[: self._vertices.count]
        return np.column_stack((records["key"], records["degree"])).astype(np.int32)

    def apply(self, events: Sequence[Event], kinds: Sequence[int] = ()) -> Touched:
        """One or more, in each partition's order. If reading the store raises, none has been applied.

        `kinds` are those of `claims`. Without them, each event sets its edge.
        """
        kinds = kinds or [SET] * len(events)
        sources, targets, weights, times, partitions = zip(*events, strict=True)
        places: dict[str, int] = {}
        ends = np.array([places.setdefault(label, len(places)) for label in sources + targets]).reshape(2, -1)
        labels = list(places)
        ids, degrees = self._identify(labels)
        lows, highs = np.where(ids[ends[0]] < ids[ends[1]], ends, ends[::-1])
        keys = ids[lows] << 32 | ids[highs]
        stored = np.full(len(keys), GONE)
        self._has_adds = self._has_adds or ADD in kinds
        are_needed = (self._edges.find(keys) == ABSENT) | self._has_adds
        needed = np.flatnonzero(are_needed & (degrees[ends].min(axis=0) > 0))
        stored[needed] = self._stored_weights(ids, degrees, ends[:, needed])

        vertices, edges, claims, known = self._vertices, self._edges, self._claims, self._vertices.count
        numbers = vertices.add(ids)
        are_new = numbers >= known
        first_named = vertices.records[known : vertices.count]
        first_named["degree"], first_named["first"] = degrees[are_new], ABSENT
        first_named["is_exact"] = degrees[are_new] == 0
        first_named["strength"] = np.where(degrees[are_new], STALE, 0.0)
        existed = np.count_nonzero(np.where(are_new, ids < self._stored, vertices.records["degree"][numbers]))
        given = np.array(weights, np.float64)
        claims.reserve(len(keys))
        counts, added = (edges.count, claims.count), edges.add(keys)
        claims.count, gained, terms, exactness = changes.apply(
            *(edges.records, claims.records, vertices.records, *counts, added, numbers[lows], numbers[highs]),
            *(stored, given, *(np.array(each, np.int64) for each in (times, partitions, kinds))),
        )
        now = vertices.records["degree"][numbers]
        self._add_up(int(np.count_nonzero(now) - existed), gained, terms)
        return Touched(labels, np.column_stack((ids.astype(np.int32), now)), exactness)

    def _identify(self, labels: list[str]) -> tuple[Int64s, Int64s]:
        """The id of each, and its degree in the store."""
        ids, degrees = np.array([found or (ABSENT, 0) for found in locate_all(self.base, labels)], np.int64).T
        ids = ids.copy()
        if len(absent := np.flatnonzero(ids == ABSENT)):
            if self._stored + len(self._new) + len(absent) >= 2**31:
                raise StoreError("the graph has no room for more vertices")
            ids[absent] = self._stored + self._new.add([labels[at] for at in absent.tolist()])
        return ids, degrees

    def _stored_weights(self, ids: Int64s, degrees: Int64s, ends: Int64s) -> Floats:
        """Each is looked up in the shorter of its two rows, so a hub's is seldom read."""
        owners, others = np.where(degrees[ends[0]] <= degrees[ends[1]], ends, ends[::-1])
        distinct, row_of = np.unique(owners, return_inverse=True)
        found = np.empty(len(owners))
        for part in batches(degrees[distinct]):
            rows = self.base.neighbourhoods(ids[distinct[part]].astype(np.int32))
            within = np.flatnonzero((part.start <= row_of) & (row_of < part.stop))
            found[within] = changes.weights_of(
                rows.offsets, rows.neighbours, rows.weights, row_of[within] - part.start, ids[others[within]]
            )
        return found

    def _add_up(self, vertices: int, edges: int, terms: Floats) -> None:
        before = self.totals
        edges += before.edges
        volume = 2.0 * edges
        if before.weighted:
            rest, self._volume = [*self._volume, *(2 * terms).tolist()], []
            while part := math.fsum(rest):
                self._volume.append(part)
                rest.append(-part)
            volume = max(sum(self._volume[:1]), 0.0) if edges else 0.0
        self.totals = Totals(before.vertices + vertices, edges, before.weighted, volume)

    def _rows(self, ids: Int32s) -> tuple[Neighbourhoods, Int64s]:
        """Its degrees and strengths are still the store's. If the origins are not empty, they index those."""
        table = self._vertices
        rows, others, weights = changes.changed(table.places, table.records, self._edges.records, ids)
        if not len(rows):
            return self.base.neighbourhoods(ids), _NO_ORIGINS
        is_stored = ids < self._stored
        stored = self.base.neighbourhoods(ids[is_stored])
        keys = self.sort_keys(others)
        order = np.lexsort((keys, rows))
        offsets, neighbours, weights, origins = changes.merge(
            *(stored.offsets, stored.neighbours, stored.weights, is_stored),
            *(rows, others[order], keys[order], weights[order]),
        )
        return Neighbourhoods(offsets, neighbours, stored.degrees, weights, stored.strengths), origins


def batches(degrees: Int32s | Int64s) -> Iterator[slice]:
    """Stretches of rows that are short enough to hold at once."""
    ends = degrees.cumsum()
    cuts = (
        np.flatnonzero(np.diff(ends // _BATCH_ENTRIES)) + 1
        if len(ends) and ends[-1] > _BATCH_ENTRIES
        else ends[:0]
    )
    return (slice(*pair) for pair in itertools.pairwise([0, *cuts.tolist(), len(ends)]) if len(ends))
