"""The store that a worker serves, with the edge topic's events above it."""

import logging
from collections.abc import Callable
from time import monotonic, perf_counter, sleep

from graphstore import Graph, StoreError
from graphstore.errors import StoreUnavailable
from graphstore.live.graph import LiveGraph
from graphstore.stores import Store
from worker.errors import OUTAGES
from worker.handler import Handler
from worker.kafka.connection import Connection
from worker.kafka.topic_watcher import TopicWatcher
from worker.kafka.topics import explained
from worker.live.follower import Follower
from worker.live.reader import EdgeReader, Gap
from worker.messages.rows import rules_of
from worker.observability import metrics
from worker.observability.health import Health
from worker.shutdown import Shutdown
from worker.store import ServedStore

log = logging.getLogger(__name__)

_TURN_SECONDS = 0.02  # also the least rest, since a batch of events has a cost of its own
_LONGEST_TURN_SECONDS = 1


class LiveStore(ServedStore):
    """A new snapshot gets an overlay and a reader of its own. It takes over once it has passed the old one,
    so no event is missed, and no answer is from an earlier graph than the one before."""

    def __init__(
        self,
        store: Store,
        cache_bytes: int,
        handler_for: Callable[[Graph], Handler],
        connection: Connection,
        topic: str,
        overlay_bytes: int,
    ) -> None:
        super().__init__(store, cache_bytes, handler_for)
        self._connection = connection
        self._overlay_bytes = overlay_bytes
        self._watcher = TopicWatcher(connection.observer(), topic)
        self._current = self._follower(self.handler.graph)
        self._successor: Follower | None = None
        self._next_turn = perf_counter()
        self._serve_current()
        metrics.OVERLAY_LIMIT.set(overlay_bytes)
        metrics.OVERLAY_BYTES.set_function(lambda: self._current.graph.overlay.size_bytes)
        metrics.EDGE_LAG.set_function(lambda: self._current.reader.lag())
        metrics.EDGE_FRESHNESS.set_function(lambda: monotonic() - self._current.reader.fresh_at)
        metrics.SNAPSHOT_EXPIRED.set_function(lambda: self._current.reader.has_expired())

    def catch_up(self, shutdown: Shutdown, health: Health) -> bool:
        self._watcher.start(is_thorough=True)
        reported = None
        while not (self._current.reader.is_caught_up or shutdown.requested):
            health.beat()
            try:
                self.refresh(has_requests=False)
                health.report_outage(None)
            except OUTAGES as outage:
                health.wait_out(outage)
            self.report()
            if (failure := self._watcher.failure) and failure.code() != reported:
                reported = failure.code()
                log.warning("waiting for the edge topic %s: %s", self._watcher.topic, explained(failure))
            sleep(self.patience_seconds / 4)
        health.catching_up = False
        return not shutdown.requested

    def refresh(self, has_requests: bool) -> None:
        """Events get as much time as their turn is late, and then rest for as long as they took."""
        started = perf_counter()
        if has_requests and started < self._next_turn and not self._current.pending:
            return
        super().refresh(has_requests)
        deadline = started + min(max(started - self._next_turn, _TURN_SECONDS), _LONGEST_TURN_SECONDS)
        try:
            while (has_more := self._step()) and perf_counter() < deadline:
                pass
            if self._current.pending:  # an outage has held them up, and no request goes before them
                self._current.step()
        finally:
            self._serve_current()
        self.patience_seconds = 0 if has_more else _TURN_SECONDS
        ended = perf_counter()
        metrics.BUSY.inc(ended - started)
        self._next_turn = ended + max(ended - started, _TURN_SECONDS)

    def report(self) -> None:
        super().report()
        metrics.EDGE_EVENTS_INEXACT.inc(self._current.counts.pop("inexact", 0))
        for status, count in self._current.counts.items():
            metrics.EDGE_EVENTS[status].inc(count)
        self._current.counts.clear()

    def _on_new_graph(self, graph: Graph) -> None:
        if self._successor:
            self._successor.close()
        if getattr(graph.adapter, "position", None) is None and any(
            self._current.reader.position.next.values()
        ):
            log.warning(
                "the new store records no offsets, so every event on %s is applied over it, however old; "
                "if it is newer than those, load it with --edge-topic",
                self._watcher.topic,
            )
        self._successor = self._follower(graph)

    def _announce(self) -> None:
        adapter = self.handler.graph.adapter
        self.handler.follow_rows(rules_of(getattr(getattr(adapter, "base", adapter), "mapping", None)))
        super()._announce()

    def _follower(self, graph: Graph) -> Follower:
        reader = EdgeReader(self._connection, self._watcher, getattr(graph.adapter, "position", None))
        live = LiveGraph(graph.adapter, cache_bytes=graph.cache.limit_bytes)
        return Follower(live, reader, self.handler.decoding, self._overlay_bytes)

    def _step(self) -> bool:
        if (successor := self._successor) is None:
            return self._current.step()
        try:
            has_more = successor.step()
            if successor.is_full:
                raise StoreError(
                    "the events that it lacks do not fit --overlay-mb; run `lemon-worker compact`"
                )
        except StoreUnavailable:
            raise
        except (Gap, StoreError) as error:
            self._successor = None
            successor.close()
            self._refuse(error)
            return True
        if not successor.reader.is_caught_up:
            # If the old one is held up, its version may have been cleared away, and only the new one helps.
            return bool(has_more and self._current.pending) or self._current.step() or has_more
        # The old one now stands still, or under a steady flow it might stay a step ahead for ever.
        if successor.reader.has_reached(self._current.reader.position.next):
            self._switch_to(successor.graph)
            self._current.reader.close()
            self._current, self._successor = successor, None
            successor.counts.clear()  # most of them have been counted once
        return has_more

    def _serve_current(self) -> None:
        self.handler.graph, self.handler.position = self._current.graph, self._current.reader.position
