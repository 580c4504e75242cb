"""Folding the edge topic's events into a new snapshot."""

import math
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
from worker.kafka.connection import Connection
from worker.kafka.settings import KafkaSettings
from worker.kafka.topic_watcher import TopicWatcher
from worker.kafka.topics import bounds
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
    stamp, connection = store.stamp(), Connection(settings)
    with closing(store.open()) as base:
        with closing(connection.consumer("lemon-compact", commits=False)) as scout:
            connection.insist(scout, topic, _TIMEOUT_SECONDS)
            connection.require(Acl("Read", "topic", topic))
            bounds(scout, topic, _TIMEOUT_SECONDS)  # for its error, if the topic is missing
        watcher, graph = TopicWatcher(connection.observer(), topic), LiveGraph(base)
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
