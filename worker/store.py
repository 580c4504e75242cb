"""The store that a worker serves, and the switch to a new one when its file is replaced."""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import graphstore
from graphstore import Graph, StoreError, schema
from worker.errors import ServiceError
from worker.handler import Handler
from worker.observability import metrics
from worker.observability.health import Health
from worker.shutdown import Shutdown

log = logging.getLogger(__name__)


class ServedStore:
    """Keeps `handler` on the newest usable graph at a path."""

    patience_seconds = 0.25  # the longest wait between two calls of `refresh`

    def __init__(self, path: Path, cache_bytes: int, handler_for: Callable[[Graph], Handler]) -> None:
        self._path = os.fspath(path)
        self._cache_bytes = cache_bytes
        self._served = self._opened = self._seen = schema.stamp(path)
        self.handler = handler_for(graphstore.open(path, cache_bytes=cache_bytes))
        self.handler.check(self.handler.graph)
        self._announce()

    def catch_up(self, shutdown: Shutdown, health: Health) -> None:
        """Return once the graph is fit to serve. A snapshot is from the start."""

    def refresh(self, has_requests: bool) -> None:
        """Switch if the file has changed. Raises `StoreError` if that leaves no graph to serve."""
        stamp = schema.stamp(self._path)
        if stamp == self._seen:
            return
        self._seen = stamp  # taken before opening, so that a change in between is seen next time
        try:
            graph = self._open_checked()
        except (StoreError, ServiceError) as error:
            if stamp[:2] == self._served[:2]:
                raise StoreError(f"the store was changed in place, not replaced: {error}") from None
            self._refuse(error)
        else:
            self._opened = stamp
            self._on_new_graph(graph)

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
            graph = on_failure.enter_context(graphstore.open(self._path, cache_bytes=self._cache_bytes))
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
            "serving %s: %d vertices, %d edges", self._path, totals.vertices, totals.edges, extra=versions
        )
