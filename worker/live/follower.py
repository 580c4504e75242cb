"""One snapshot, and the edge events that came after it."""

import logging
import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from confluent_kafka import Message

from graphstore.errors import TookTooLong
from graphstore.live import claims
from graphstore.live.graph import LiveGraph
from graphstore.live.overlay import Event
from lemon.errors import RequestError
from worker.errors import OUTAGES, ServiceError
from worker.kafka.headers import framed, origin
from worker.live.reader import BATCH, EdgeReader
from worker.messages import event
from worker.messages.changes import Decoder
from worker.messages.envelopes import Decoding, NotSetUp
from worker.messages.rows import Change

log = logging.getLogger(__name__)

_DOUBTS = {
    claims.SCATTERED: (
        "its edge has had events on another partition too, so their order is not known. Give the topic one "
        "partition, or give all events of an edge one key, whichever end comes first"
    ),
    claims.TWO_ROWS: (
        "another row names that pair too, in another table or the other way round, and the two are one edge. "
        "Follow one table of pairs instead, with the lower end first"
    ),
}
_COMPACTED = "it adds, and Kafka drops earlier events of a compacted topic. Set its cleanup.policy to delete"


class Unread(ServiceError):
    """A strict follower has met an event that it was not set up to read."""


class _Batch(NamedTuple):
    events: list[Event]
    kinds: list[int]  # these two of each event
    origins: list[Message]
    faults: dict[str, RequestError]  # these two by the place of a message
    doubts: dict[str, str]


class Follower:
    """`counts` has the events that were `applied` and `rejected`, and the applied ones that were `inexact`.

    At `most_bytes` it takes no more. One that `is_strict` stops at an event that is `NotSetUp`.
    """

    def __init__(
        self,
        graph: LiveGraph,
        reader: EdgeReader,
        decoding: Decoding,
        most_bytes: float = math.inf,
        is_strict: bool = False,
    ) -> None:
        self.graph = graph
        self.reader = reader
        self.counts: Counter[str] = Counter()
        self.pending: list[Message] = []  # read, but held up by an outage
        self.first_adds: dict[int, int] = {}  # an offset for each partition that has had one
        self.is_full = False
        self._decoder = Decoder(decoding, getattr(graph.overlay.base, "mapping", None), graph.totals.weighted)
        self._most_bytes = most_bytes
        self._is_strict = is_strict
        self._at_once = BATCH
        self._says_weights_are_ignored = not graph.totals.weighted

    def step(self, wait_seconds: float = 0) -> bool:
        """Apply some events. False if there were none. Raises `ServiceError` or `StoreError`."""
        if self.is_full:
            return False
        self.pending = self.pending or self.reader.read(wait_seconds)
        if not (messages := self.pending[: self._at_once]):
            return False
        batch = self._decoded(messages)
        if batch.events:
            self._apply(batch, len(messages))
        self.reader.advance(messages)
        self.pending, self._at_once = self.pending[len(messages) :], min(self._at_once + 1, BATCH)
        self._report(batch, sum(message.error() is None for message in messages))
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

    def _decoded(self, messages: list[Message]) -> _Batch:
        events, kinds, origins, faults, _ = batch = _Batch([], [], [], {}, {})
        for message in messages:
            if message.error() is not None:
                continue
            try:
                change = event.plain(message.value())
                changes = (change,) if change else self._changes(message, batch.doubts)
            except RequestError as error:
                faults[origin(message)] = error
                continue
            for source, target, weight, kind in changes:
                events.append((source, target, weight, message.timestamp()[1], message.partition() or 0))
                kinds.append(kind)
                origins.append(message)
        for place, fault in faults.items() if self._is_strict else ():
            if isinstance(fault, NotSetUp):
                raise Unread(f"cannot read the edge event at {place}: {fault}")
        return batch

    def _changes(self, message: Message, doubts: dict[str, str]) -> list[Change]:
        try:
            changes, doubt = self._decoder.decode(*framed(message))
        except (RequestError, *OUTAGES):
            raise
        except Exception as error:  # every worker reads every event, so this must not end them all
            log.exception("an edge event made the code fail")
            raise NotSetUp(f"the worker failed on it ({type(error).__name__})") from None
        if changes and changes[0][3] == claims.ADD:
            self.first_adds.setdefault(message.partition() or 0, message.offset() or 0)
            doubt = _COMPACTED if self.reader.is_compacted else doubt
        if doubt:
            doubts[origin(message)] = doubt
        return changes

    def _apply(self, batch: _Batch, count: int) -> None:
        try:
            exactness = self.graph.apply(batch.events, batch.kinds)
        except TookTooLong:
            self._at_once = max(count // 2, 1)
            raise
        for at in np.flatnonzero(exactness != claims.EXACT).tolist():
            batch.doubts.setdefault(origin(batch.origins[at]), _DOUBTS[exactness[at]])

    def _report(self, batch: _Batch, count: int) -> None:
        self.counts.update(
            applied=count - len(batch.faults), rejected=len(batch.faults), inexact=len(batch.doubts)
        )
        for place, fault in batch.faults.items():
            log.warning("skipped the edge event at %s: %s", place, fault)
        for place, doubt in batch.doubts.items():
            log.warning("the edge event at %s may have left the graph wrong: %s", place, doubt)
        if self._says_weights_are_ignored and any(
            each[2] != 1 and not math.isnan(each[2]) for each in batch.events
        ):
            self._says_weights_are_ignored = False
            log.warning("edge events have weights, which are ignored, since the store is unweighted")
