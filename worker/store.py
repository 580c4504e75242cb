"""The store that a worker serves, and the switch to a new graph when that is replaced."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from time import monotonic

from graphstore import Graph, StoreError
from graphstore.errors import StoreUnavailable
from graphstore.stores import Store
from worker.errors import ServiceError
from worker.handler import Handler
from worker.observability import metrics
from worker.observability.health import Health
from worker.shutdown import Shutdown

log = logging.getLogger(__name__)


class ServedStore:
    """Keeps `handler` on a store's newest usable graph. Any method may raise `StoreUnavailable`."""

    patience_seconds = 0.25  # the longest wait between two calls of `refresh`

    def __init__(self, store: Store, cache_bytes: int, handler_for: Callable[[Graph], Handler]) -> None:
        self._store = store
        self._cache_bytes = cache_bytes
        self._served = self._opened = self._seen = store.stamp()
        self._next_look = 0.0
        self.handler = handler_for(Graph(store.open(), cache_bytes=cache_bytes))
        self.handler.check(self.handler.graph)
        self._announce()

    def catch_up(self, shutdown: Shutdown, health: Health) -> bool:
        """True once the graph is fit to serve, as a snapshot always is. False if asked to stop first."""
        return not shutdown.requested

    def refresh(self, has_requests: bool) -> None:
        """Switch if the store has changed. Raises `StoreError` if that leaves no graph to serve."""
        if monotonic() < self._next_look:
            return
        # Taken before opening, so that a change in between is seen next time.
        if (stamp := self._store.stamp()) != self._seen:
            try:
                graph = self._open_checked()
            except StoreUnavailable:
                raise
            except (StoreError, ServiceError) as error:
                if stamp[:2] == self._served[:2]:
                    raise StoreError(f"the store was changed in place, not replaced: {error}") from None
                self._refuse(error)
            else:
                self._opened = stamp
                self._on_new_graph(graph)
        self._seen, self._next_look = stamp, monotonic() + self._store.stamp_seconds

    def report(self) -> None:
        """Move the cache's counts into the metrics."""
        cache = self.handler.graph.cache
        metrics.CACHE_HITS.inc(max(cache.rows_used - cache.rows_fetched, 0))
        metrics.ROWS_FETCHED.inc(cache.rows_fetched)
        metrics.CACHE_BYTES.set(cache.size_bytes)
        cache.rows_used = cache.rows_fetched = 0

    def _on_new_graph(self, graph: Graph) -> None:
        self._switch_to(graph)

    def _switch_to(self, graph: Graph) -> None:
        self.report()
        self.handler.graph.close()
        self.handler.graph, self._served = graph, self._opened
        metrics.RELOADS["ok"].inc()
        self._announce()

    def _refuse(self, error: Exception) -> None:
        metrics.RELOADS["error"].inc()
        metrics.GRAPH_STALE.set(1)
        log.error("cannot switch to the new store, so the old graph goes on serving: %s", error)

    def _open_checked(self) -> Graph:
        with ExitStack() as on_failure:
            graph = on_failure.enter_context(Graph(self._store.open(), cache_bytes=self._cache_bytes))
            self.handler.check(graph)
            on_failure.pop_all()
        return graph

    def _announce(self) -> None:
        graph = self.handler.graph
        versions = {"graph_version": graph.graph_version, "method_version": self.handler.method_version}
        metrics.VERSIONS.info(versions)
        metrics.GRAPH_STALE.set(0)
        totals = graph.totals
        log.info(
            "serving %s: %d vertices, %d edges",
            self._store.name,
            totals.vertices,
            totals.edges,
            extra=versions,
        )
