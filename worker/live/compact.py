"""Folding the edge topic's events into a new snapshot."""

import math
from contextlib import closing
from time import monotonic
from typing import NamedTuple

from confluent_kafka import KafkaException

from graphstore.adapter import Totals
from graphstore.live.folding import folded
from graphstore.live.graph import LiveGraph
from graphstore.position import Position
from graphstore.stores import Store
from worker.errors import ServiceError
from worker.kafka.acls import Acl
from worker.kafka.connection import connect
from worker.kafka.settings import KafkaSettings
from worker.kafka.topic_watcher import TopicWatcher
from worker.kafka.topics import explained
from worker.live.follower import Follower
from worker.live.reader import EdgeReader
from worker.messages.envelopes import Decoding

_TIMEOUT_SECONDS = 30


class Compacted(NamedTuple):
    applied: int
    rejected: int
    position: Position
    totals: Totals
    graph_version: str
    is_written: bool


def compact(
    store: Store, settings: KafkaSettings, topic: str, decoding: Decoding, from_oldest: bool
) -> Compacted:
    """All that the topic holds now. The store is replaced only if nothing else has replaced it meanwhile."""
    stamp = store.stamp()
    with closing(store.open()) as base:
        connection = connect(settings, topic, _TIMEOUT_SECONDS)
        connection.require(acl := Acl("Read", "topic", topic))
        watcher, graph = TopicWatcher(connection.observer(), topic), LiveGraph(base)
        try:
            watcher.describe()
        except KafkaException as error:  # or a missing topic would be waited for
            raise ServiceError(f"cannot read {topic}: {explained(error.args[0], acl)}") from None
        with closing(EdgeReader(connection, watcher, base.position, from_oldest)) as reader:
            follower, progressed_at = Follower(graph, reader, decoding, math.inf), monotonic()
            watcher.start(is_thorough=True)
            while not reader.is_caught_up:
                if follower.step(0.05):
                    progressed_at = monotonic()
                elif monotonic() - progressed_at > _TIMEOUT_SECONDS:
                    raise ServiceError(f"cannot read {topic}: nothing has come for {_TIMEOUT_SECONDS} s")
            reader.settle_doubts()
            watcher.stop()
        position, totals, version = reader.position, base.totals, base.graph_version
        if is_written := position != base.position:
            totals, version = store.write(folded(graph.overlay), position, totals.weighted, stamp)
    return Compacted(
        follower.counts["applied"], follower.counts["rejected"], position, totals, version, is_written
    )
