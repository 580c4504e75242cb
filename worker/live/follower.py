"""One snapshot, and the edge events that came after it."""

import logging
import math
from collections import Counter

from confluent_kafka import Message

from graphstore.live.graph import LiveGraph
from graphstore.live.overlay import Event
from lemon.errors import RequestError
from worker.kafka.headers import origin
from worker.live.reader import EdgeReader
from worker.messages import event
from worker.messages.envelopes import Decoding

log = logging.getLogger(__name__)


class Follower:
    """`counts` has the events that were `applied` and `rejected`. At `most_bytes` it takes no more."""

    def __init__(self, graph: LiveGraph, reader: EdgeReader, decoding: Decoding, most_bytes: float) -> None:
        self.graph = graph
        self.reader = reader
        self.counts: Counter[str] = Counter()
        self.pending: list[Message] = []  # read, but held up by an outage
        self.is_full = False
        self._decoding = decoding
        self._most_bytes = most_bytes
        self._says_weights_are_ignored = not graph.totals.weighted

    def step(self, wait_seconds: float = 0) -> bool:
        """Apply some events. False if there were none. Raises `Gap`, `StoreError` or `Outage`."""
        if self.is_full:
            return False
        self.pending = self.pending or self.reader.read(wait_seconds)
        if not self.pending:
            return False
        events, faults = self._decoded(self.pending)
        if events:
            self.graph.apply(events)
        self.reader.advance(self.pending)
        self.pending = []
        self.counts["applied"] += len(events)
        self.counts["rejected"] += len(faults)
        for place, fault in faults:
            log.warning("skipped the edge event at %s: %s", place, fault)
        if self._says_weights_are_ignored and any(
            each[2] != 1 and not math.isnan(each[2]) for each in events
        ):
            self._says_weights_are_ignored = False
            log.warning("edge events have weights, which are ignored, since the store is unweighted")
        if self.graph.overlay.size_bytes >= self._most_bytes:
            self.is_full = True
            log.error(
                "the overlay has reached --overlay-mb, so no more edge events are applied; run `lemon-worker "
                "compact`, and the worker goes on from the new snapshot"
            )
        return True

    def close(self) -> None:
        self.reader.close()
        self.graph.close()

    def _decoded(self, messages: list[Message]) -> tuple[list[Event], list[tuple[str, str]]]:
        events, faults, decoding = [], [], self._decoding
        for message in messages:
            if message.error() is None:
                try:
                    edge = event.decode(message.value(), message.key(), decoding)
                except RequestError as fault:
                    faults.append((origin(message), str(fault)))
                else:
                    events.append((*edge, message.timestamp()[1], message.partition() or 0))
        return events, faults
