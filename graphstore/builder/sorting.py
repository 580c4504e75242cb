"""An external sort of edges into rows: sorted runs first, then a merge for each range of vertices.

Each edge is sorted twice, once under each end, as the key `owner << 32 | neighbour << 1 | reversed`. The
last bit tells the other direction of an edge from a plain repeat.
"""

import itertools
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from graphstore import rows
from graphstore.adapter import Flags, Floats, Int32s, Int64s, Neighbourhoods
from graphstore.builder.spill import Spill

RUN_ENTRIES = 2**22  # keys in memory at once; about 80 bytes each at the peak
_BATCH_ENTRIES = 2**18
_BATCH_VERTICES = 2**15


class EdgeSorter:
    """Call `add` for all edges, then `sort`, then `rows`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files = ExitStack()
        self._tails, self._heads = self._spill(np.int32), self._spill(np.int32)
        self._given_weights = self._spill(np.float64)
        self._neighbours, self._weights = self._spill(np.int32), self._spill(np.float64)
        self.is_weighted = False
        self.loops = self.repeats = self.reversed = 0

    def add(self, tails: Int32s, heads: Int32s, weights: Floats | None, deleted: Flags | None = None) -> None:
        assert deleted is None, "only an update has deletions, and it settles them first"
        proper = tails != heads
        self.loops += len(proper) - int(np.count_nonzero(proper))
        if weights is not None:
            self.is_weighted = True
            self._weigh_the_rest_one()
            self._given_weights.append(weights[proper] + 0.0)  # -0.0 becomes 0.0
        self._tails.append(tails[proper])
        self._heads.append(heads[proper])

    def renumber(self, numbers: Int32s) -> None:
        """Give each vertex a new number, which several may share."""
        if self.is_weighted:
            self._weigh_the_rest_one()
        old = self._tails, self._heads, self._given_weights
        self._tails, self._heads, self._given_weights = map(self._spill, (np.int32, np.int32, np.float64))
        for start in range(0, len(old[0]), _BATCH_ENTRIES):
            tails, heads, weights = (spill.read(start, start + _BATCH_ENTRIES) for spill in old)
            self.add(numbers[tails], numbers[heads], weights if self.is_weighted else None)
        for spill in old:
            spill.close()

    def sort(self, ids: Int32s, advance: Callable[[float], None]) -> None:
        """Renumber each vertex as `ids` says, and merge the edges into rows."""
        if self.is_weighted:
            self._weigh_the_rest_one()
        bounds = self._ranges(ids)
        keys, weights = self._spill(np.int64), self._spill(np.float64)
        cuts = []
        for run, run_weights in self._runs(ids):
            cuts.append(len(keys) + np.searchsorted(run, bounds << 32))
            keys.append(run)
            weights.append(run_weights)
            advance(len(keys) / len(self._tails) / 4)
        for spill in (self._tails, self._heads, self._given_weights):
            spill.close()
        self._degrees = np.zeros(len(ids), np.int32)
        self._strengths = np.zeros(len(ids) * self.is_weighted)
        for part, (first, last) in enumerate(itertools.pairwise(bounds.tolist()) if cuts else ()):
            spans = [(int(cut[part]), int(cut[part + 1])) for cut in cuts]
            found = [np.concatenate([spill.read(*span) for span in spans]) for spill in (keys, weights)]
            self._merge(first, last, *_sorted(*found))
            advance(0.5 + last / len(ids) / 2)
        keys.close()
        weights.close()
        self.repeats //= 2
        self.reversed //= 2

    def top_hubs(self) -> Int64s:
        """After `sort`: the ids of the vertices with the most edges, if those are at least three."""
        return np.flatnonzero(self._degrees == max(self._degrees.max(), 3))

    def rows(self) -> Iterator[Neighbourhoods]:
        """The rows of all vertices in id order, in batches."""
        start = 0
        for first, last in itertools.pairwise(_cut(self._degrees, _BATCH_ENTRIES, _BATCH_VERTICES)):
            offsets = np.append(0, np.cumsum(self._degrees[first:last], dtype=np.int64))
            span = start, start + int(offsets[-1])
            neighbours, weights = self._neighbours.read(*span), self._weights.read(*span)
            strengths = self._strengths[neighbours] if self.is_weighted else weights
            yield Neighbourhoods(offsets, neighbours, self._degrees[neighbours], weights, strengths)
            start = span[1]

    def close(self) -> None:
        self._files.close()

    def _spill(self, dtype: DTypeLike) -> Spill:
        return self._files.enter_context(closing(Spill(self._folder, dtype)))

    def _weigh_the_rest_one(self) -> None:
        while missing := len(self._tails) - len(self._given_weights):
            self._given_weights.append(np.ones(min(missing, RUN_ENTRIES)))

    def _ranges(self, ids: Int32s) -> Int64s:
        """Bounds of ranges of ids, each with about as many keys as fit in memory."""
        counts = np.zeros(len(ids), np.int64)
        for ends in (self._tails, self._heads):
            for start in range(0, len(ends), RUN_ENTRIES):
                np.add.at(counts, ends.read(start, start + RUN_ENTRIES), 1)
        counts[ids] = counts.copy()
        return np.array(_cut(counts, RUN_ENTRIES, RUN_ENTRIES), np.int64)

    def _runs(self, ids: Int32s) -> Iterator[tuple[Int64s, Floats]]:
        for start in range(0, len(self._tails), RUN_ENTRIES // 2):
            span = start, start + RUN_ENTRIES // 2
            tails, heads = (ids[ends.read(*span)].astype(np.int64) for ends in (self._tails, self._heads))
            keys = np.concatenate((tails << 32 | heads << 1, heads << 32 | tails << 1 | 1))
            yield _sorted(keys, np.tile(self._given_weights.read(*span), 2))

    def _merge(self, first: int, last: int, keys: Int64s, weights: Floats) -> None:
        directed = int(np.count_nonzero(np.diff(keys, prepend=-1)))
        keys >>= 1
        is_first = np.diff(keys, prepend=-1) != 0
        edges = keys[is_first]
        self.repeats += len(keys) - directed
        self.reversed += directed - len(edges)
        offsets = np.searchsorted(edges, np.arange(first, last + 1) << 31)
        self._degrees[first:last] = np.diff(offsets)
        self._neighbours.append(edges & (2**31 - 1))
        if self.is_weighted:
            # Repeats are added from the smallest up, so that the order of the file's rows cannot matter.
            repeated = np.flatnonzero(~(is_first & np.append(is_first[1:], True)))
            weights[repeated] = weights[repeated[np.lexsort((weights[repeated], keys[repeated]))]]
            merged = rows.row_sums(np.append(np.flatnonzero(is_first), len(keys)), weights)
            self._strengths[first:last] = rows.row_sums(offsets, merged)
            self._weights.append(merged)


def _sorted(keys: Int64s, weights: Floats) -> tuple[Int64s, Floats]:
    if not len(weights):
        keys.sort()
        return keys, weights
    order = np.argsort(keys)
    return keys[order], weights[order]


def _cut(sizes: Int32s | Int64s, most_entries: int, most_vertices: int) -> list[int]:
    """Bounds of ranges of vertices within both limits. A vertex that alone is past them gets its own."""
    ends = np.cumsum(sizes, dtype=np.int64)
    bounds = [0]
    while (first := bounds[-1]) < len(sizes):
        fitting = int(np.searchsorted(ends, ends[first] - sizes[first] + most_entries, side="right"))
        bounds.append(min(max(fitting, first + 1), first + most_vertices))
    return bounds
