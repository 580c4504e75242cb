"""The store that a worker serves, and the switch to a new one when its file is replaced."""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import graphstore
from graphstore import StoreError
from worker.errors import ServiceError
from worker.handler import Handler
from worker.observability import metrics

log = logging.getLogger(__name__)

Stamp = tuple[int, ...]  # device and inode first; empty for a file that is not there


class ServedStore:
    """Keeps `handler` on the newest usable graph at a path."""

    def __init__(
        self, path: Path, cache_bytes: int, handler_for: Callable[[graphstore.Graph], Handler]
    ) -> None:
        self._path = os.fspath(path)
        self._cache_bytes = cache_bytes
        self._served = self._seen = self._stamp()
        self.handler = handler_for(graphstore.open(path, cache_bytes=cache_bytes))
        self.handler.check(self.handler.graph)
        self._announce()

    def refresh(self) -> None:
        """Switch if the file has changed. Raises `StoreError` if that leaves no graph to serve."""
        stamp = self._stamp()
        if stamp == self._seen:
            return
        self._seen = stamp  # taken before opening, so that a change in between is seen next time
        try:
            graph = self._open_checked()
        except (StoreError, ServiceError) as error:
            if stamp[:2] == self._served[:2]:
                raise StoreError(f"the store was changed in place, not replaced: {error}") from None
            metrics.RELOADS["error"].inc()
            metrics.GRAPH_STALE.set(1)
            log.error("cannot switch to the new store, so the old graph goes on serving: %s", error)
            return
        self.report()
        self.handler.graph.close()
        self.handler.graph, self._served = graph, stamp
        metrics.RELOADS["ok"].inc()
        self._announce()

    def report(self) -> None:
        """Move the cache's counts into the metrics."""
        cache = self.handler.graph.cache
        metrics.CACHE_HITS.inc(max(cache.rows_used - cache.rows_fetched, 0))
        metrics.ROWS_FETCHED.inc(cache.rows_fetched)
        metrics.CACHE_BYTES.set(cache.size_bytes)
        cache.rows_used = cache.rows_fetched = 0

    def _open_checked(self) -> graphstore.Graph:
        with ExitStack() as on_failure:
            graph = on_failure.enter_context(graphstore.open(self._path, cache_bytes=self._cache_bytes))
            self.handler.check(graph)
            on_failure.pop_all()
        return graph

    def _stamp(self) -> Stamp:
        try:
            status = os.stat(self._path)  # noqa: PTH116 (it runs before every request)
        except OSError:
            return ()
        return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_mode

    def _announce(self) -> None:
        graph = self.handler.graph
        versions = {"graph_version": graph.graph_version, "method_version": self.handler.method_version}
        metrics.VERSIONS.info(versions)
        metrics.GRAPH_STALE.set(0)
        totals = graph.totals
        log.info(
            "serving %s: %d vertices, %d edges", self._path, totals.vertices, totals.edges, extra=versions
        )
