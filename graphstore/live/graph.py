"""An overlay behind a cache, which events keep true."""

from collections.abc import Sequence

import numpy as np

from graphstore.adapter import Adapter, Int64s
from graphstore.adapters.memory import MemoryAdapter
from graphstore.defaults import CACHE_BYTES
from graphstore.errors import StoreError
from graphstore.graph import Graph
from graphstore.live.cache import LiveCache
from graphstore.live.overlay import Event, Overlay


class LiveGraph(Graph):
    def __init__(self, base: Adapter, *, cache_bytes: int = CACHE_BYTES) -> None:
        self.overlay = Overlay(base)
        super().__init__(self.overlay, cache_bytes=cache_bytes)
        self.cache: LiveCache = LiveCache(self.overlay, cache_bytes)

    def apply(self, events: Sequence[Event], kinds: Sequence[int] = ()) -> Int64s:
        """Between two requests. Returns the exactness of each. If this raises, none has been applied."""
        with self.lock:
            touched = self.overlay.apply(events, kinds)
            self.totals = self.overlay.totals
            try:
                self.cache.revise(touched.labels, touched.vertices)
            except StoreError:  # the events are in, and one that adds must not be applied again
                self.cache = LiveCache(self.overlay, self.cache.limit_bytes)
        return touched.exactness


def warm_up() -> None:
    """Compile, or load from disk, every kernel that events can need."""
    graph = LiveGraph(MemoryAdapter("ab", np.array([0]), np.array([1]), np.ones(1)))
    graph.cache.with_rows(np.array([[0, 1]], np.int32))
    graph.apply([("a", "b", 0.1, 0, 0), ("a", "c", 1.0, 0, 0)])
    graph.overlay.locate("c")
