"""Folding the edge topic's events into a new snapshot."""

from collections import Counter
from contextlib import closing
from time import monotonic
from typing import NamedTuple

from graphstore.adapter import Totals
from graphstore.live.folding import folded
from graphstore.live.graph import LiveGraph
from graphstore.position import Position
from graphstore.stores import Store
from worker.errors import ServiceError
from worker.kafka.acls import Acl
from worker.kafka.connection import connect
from worker.kafka.settings import KafkaSettings
from worker.live.follower import Follower, Unread
from worker.live.positions import described
from worker.live.reader import EdgeReader
from worker.messages.envelopes import Decoding

_TIMEOUT_SECONDS = 30


class Compacted(NamedTuple):
    counts: Counter[str]  # as a `Follower` has them
    position: Position
    totals: Totals
    graph_version: str
    is_written: bool


def compact(
    store: Store,
    settings: KafkaSettings,
    topic: str,
    decoding: Decoding,
    *,
    from_oldest: bool,
    is_strict: bool,
) -> Compacted:
    """All that the topic holds now. The store is replaced only if nothing else has replaced it meanwhile."""
    stamp = store.stamp()
    with closing(store.open()) as base:
        connection = connect(settings, topic, _TIMEOUT_SECONDS)
        connection.require(Acl("Read", "topic", topic))
        watcher, graph = described(connection, topic), LiveGraph(base)
        with closing(EdgeReader(connection, watcher, base.position, from_oldest)) as reader:
            watcher.start(is_thorough=True)
            try:
                _read_to_the_end(follower := Follower(graph, reader, decoding, is_strict=is_strict), topic)
            finally:
                watcher.stop()
        position, totals, version = reader.position, base.totals, base.graph_version
        _check_nothing_is_added_twice(base.position, position, follower.first_adds)
        if is_written := position != base.position or follower.counts["applied"] > 0:
            totals, version = store.write(
                folded(graph.overlay), position, totals.weighted, stamp, base.mapping
            )
    return Compacted(follower.counts, position, totals, version, is_written)


def _read_to_the_end(follower: Follower, topic: str) -> None:
    progressed_at = monotonic()
    while not follower.reader.is_caught_up:
        try:
            has_progressed = follower.step(0.05)
        except Unread as error:
            raise ServiceError(
                f"{error}. The store is left as it is. Give `compact` the workers' flags and login, or pass "
                "--skip-bad-events to leave such events out for good"
            ) from None
        if has_progressed:
            progressed_at = monotonic()
        elif monotonic() - progressed_at > _TIMEOUT_SECONDS:
            raise ServiceError(f"cannot read {topic}: nothing has come for {_TIMEOUT_SECONDS} s")
    follower.reader.settle_doubts()


def _check_nothing_is_added_twice(
    held: Position | None, reached: Position, first_adds: dict[int, int]
) -> None:
    if held is None or (held.topic, held.topic_id) != (reached.topic, reached.topic_id):
        return
    if any(offset < held.next.get(partition, 0) for partition, offset in first_adds.items()):
        raise ServiceError(
            "--from-oldest would apply `add` events that the store holds already, so it is left as it is; "
            "load it again from its source with --edge-topic"
        )
