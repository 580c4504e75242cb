"""A graph ready for requests: an adapter behind a cache."""

import functools
import threading
from typing import Self

import numpy as np

from graphstore.adapter import Adapter, Flags, Int32s
from graphstore.cache import NeighbourhoodCache
from graphstore.defaults import CACHE_BYTES
from graphstore.prefixes import id_ranges, in_ranges


class Graph:
    """Safe to share between threads, whose requests take turns at `lock`."""

    def __init__(self, adapter: Adapter, *, cache_bytes: int = CACHE_BYTES) -> None:
        self.adapter = adapter
        self.totals = adapter.totals
        self.cache = NeighbourhoodCache(adapter, cache_bytes)
        self.lock = threading.RLock()
        self.sort_keys = getattr(adapter, "sort_keys", None)
        self.ids_in_order = getattr(adapter, "ids_in_order", 0)
        self._id_ranges = functools.lru_cache(maxsize=16)(functools.partial(id_ranges, adapter))

    @property
    def graph_version(self) -> str:
        return self.adapter.graph_version

    def have_prefix(self, ids: Int32s, prefixes: tuple[str, ...]) -> Flags:
        """Whether each vertex's label starts with one of these. The caller holds the lock."""
        flags = in_ranges(self._id_ranges(prefixes), np.ascontiguousarray(ids))
        if self.sort_keys and len(late := np.flatnonzero(ids >= self.ids_in_order)):
            flags[late] = [str(label).startswith(prefixes) for label in self.cache.labels(ids[late].tolist())]
        return flags

    def close(self) -> None:
        with self.lock:
            self.adapter.close()
            self.cache.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> tuple[Adapter, int]:
        """The adapter decides how it is pickled. A copy starts with an empty cache."""
        return self.adapter, self.cache.limit_bytes

    def __setstate__(self, state: tuple[Adapter, int]) -> None:
        Graph.__init__(self, state[0], cache_bytes=state[1])
