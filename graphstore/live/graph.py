"""An overlay behind a cache, which events keep true."""

from collections.abc import Sequence

import numpy as np

from graphstore.adapter import Adapter
from graphstore.adapters.memory import MemoryAdapter
from graphstore.defaults import CACHE_BYTES
from graphstore.graph import Graph
from graphstore.live.cache import LiveCache
from graphstore.live.overlay import Event, Overlay


class LiveGraph(Graph):
    def __init__(self, base: Adapter, *, cache_bytes: int = CACHE_BYTES) -> None:
        self.overlay = Overlay(base)
        super().__init__(self.overlay, cache_bytes=cache_bytes)
        self.cache: LiveCache = LiveCache(self.overlay, cache_bytes)

    def apply(self, events: Sequence[Event]) -> None:
        """Between two requests. If this raises, apply the same events again before the next."""
        with self.lock:
            touched = self.overlay.apply(events)
            self.totals = self.overlay.totals
            self.cache.revise(touched.labels, touched.vertices)


def warm_up() -> None:
    """Compile, or load from disk, every kernel that events can need."""
    graph = LiveGraph(MemoryAdapter("ab", np.array([0]), np.array([1]), np.ones(1)))
    graph.cache.with_rows(np.array([[0, 1]], np.int32))
    graph.apply([("a", "b", 0.1, 0, 0), ("a", "c", 1.0, 0, 0)])
    graph.overlay.locate("c")
