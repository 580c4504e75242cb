"""The whole edge topic from a snapshot's position on, read outside any group."""

import functools
import logging
from concurrent.futures import Future, wait
from time import monotonic, time
from typing import Any

from confluent_kafka import KafkaError, Message, TopicPartition

from graphstore.position import Position
from worker.errors import ServiceError
from worker.kafka.acls import Acl
from worker.kafka.connection import Connection
from worker.kafka.topic_watcher import TopicWatcher, Watermarks

log = logging.getLogger(__name__)

BATCH = 500

_SETTINGS_SECONDS = 2
_BREAKS = (KafkaError._AUTO_OFFSET_RESET, KafkaError._LOG_TRUNCATION)


class Gap(ServiceError):
    """The store and the topic together no longer tell what the graph is."""

    def __init__(self, what: str, topic: str) -> None:
        super().__init__(
            f"{what}, so the graph cannot be known. Use a snapshot that was compacted later; or load the "
            f"graph from its source with --edge-topic {topic}; or, if the source lacks events that the topic "
            f"has, load it and run `lemon-worker compact STORE --edge-topic {topic} --from-oldest`"
        )


class EdgeReader:
    """`snapshot` is None for a store that holds no event. With `from_oldest`, the store is taken to hold all
    that the topic no longer does. Nothing here blocks, except for as long as `read` is told to wait."""

    def __init__(
        self,
        connection: Connection,
        watcher: TopicWatcher,
        snapshot: Position | None,
        from_oldest: bool = False,
    ) -> None:
        self.position = self._snapshot = snapshot or Position(watcher.topic, "", {}, {})
        self.fresh_at = monotonic()  # the last time at which it is known to have had every event
        self._connection = connection
        self._watcher = watcher
        self._topic = watcher.topic
        self._from_oldest = from_oldest
        self._consumer = connection.edge_consumer()
        self._goal: Watermarks | None = None
        self._behind: dict[int, int] | None = None  # the ends that it has yet to reach for the first time
        self._assigned = 0
        self._has_seen_a_gap = False
        self._doubt: tuple[float, Future[Any]] | None = None

    @property
    def is_caught_up(self) -> bool:
        """Whether it has had all that the topic held at the start, up to any open transaction."""
        return self._behind == {}

    @functools.cached_property
    def is_compacted(self) -> bool:
        """As far as this user may see. The first call waits a moment for the broker."""
        done, _ = wait([self._watcher.settings()], _SETTINGS_SECONDS)
        return any(_is_compacted(_settings_of(asked)) for asked in done)

    def has_reached(self, ends: dict[int, int]) -> bool:
        return all(self.position.next.get(partition, 0) >= end for partition, end in ends.items())

    def lag(self) -> int:
        return sum(self._watcher.waiting(*place) for place in self.position.next.items())

    def has_expired(self) -> bool:
        """Whether the topic has lost events that the snapshot lacks, so that no other reader could start."""
        starts = self._watcher.watermarks.starts if self._watcher.watermarks else {}
        return any(start > self._snapshot.next.get(partition, 0) for partition, start in starts.items())

    def read(self, wait_seconds: float = 0) -> list[Message]:
        """Some events, and the ends of partitions. Pass them to `advance` before the next call."""
        self._follow_watcher()
        polled = self._consumer.consume(BATCH, 0) or (
            wait_seconds and self._consumer.consume(1, wait_seconds)
        )
        return [
            each for each in polled or () if (error := each.error()) is None or self._is_an_end(each, error)
        ]

    def advance(self, messages: list[Message]) -> None:
        """These have been applied."""
        nexts, lasts, behind = dict(self.position.next), {}, self._behind or {}
        for message in messages:
            partition, offset = message.partition() or 0, message.offset() or 0
            if offset != nexts[partition]:
                self._on_jump(message, nexts[partition])
            if message.error():
                nexts[partition] = offset
                behind.pop(partition, None)
            else:
                nexts[partition], lasts[partition] = offset + 1, offset
        for partition in [each for each, end in behind.items() if nexts[each] >= end]:
            del behind[partition]
        lasts = {int(partition): offset for partition, offset in self.position.last.items()} | lasts
        last = {str(partition): lasts[partition] for partition in sorted(lasts)}
        self.position = Position(self._topic, self.position.topic_id, nexts, last)

    def close(self) -> None:
        self._consumer.close()

    def _follow_watcher(self) -> None:
        marks, goal = self._watcher.watermarks, self._goal
        if marks is None or (goal is None and marks.at < self.fresh_at):  # older than the snapshot, maybe
            return
        if goal is None:
            self._begin(marks)
        elif self._watcher.identity != self.position.topic_id:
            raise Gap(f"the topic {self._topic} was deleted and made again", self._topic)
        if len(marks.ends) > self._assigned:
            new = {each: self.position.next.get(each, 0) for each in range(self._assigned, len(marks.ends))}
            self._consumer.incremental_assign([TopicPartition(self._topic, *place) for place in new.items()])
            self.position = Position(
                self._topic, marks.identity, self.position.next | new, self.position.last
            )
            self._assigned = len(marks.ends)
        if goal is not marks and (goal is None or self.has_reached(goal.ends)):
            self.fresh_at, self._goal = goal.at if goal else self.fresh_at, marks
        if self._doubt and self._doubt[1].done():
            self.settle_doubts()

    def _begin(self, marks: Watermarks) -> None:
        topic, snapshot = self._topic, self._snapshot
        if self._from_oldest:
            self.position = snapshot = Position(topic, marks.identity, marks.starts, {})
        if snapshot.topic != topic:
            raise Gap(f"the store holds events of the topic {snapshot.topic!r}, not of {topic}", topic)
        if snapshot.topic_id not in ("", marks.identity) or snapshot.next.keys() - marks.ends.keys():
            raise Gap(f"the topic {topic} was deleted and made again since the store was compacted", topic)
        for partition, end in marks.ends.items():
            start, wanted = marks.starts[partition], snapshot.next.get(partition, 0)
            where = f"partition {partition} of {topic}"
            if wanted < start:
                raise Gap(f"retention has deleted offsets {wanted} to {start - 1} of {where}", topic)
            if wanted > end:
                raise Gap(f"the store holds offset {wanted - 1} of {where}, which ends before that", topic)
        self._behind = {each: end for each, end in marks.ends.items() if end > snapshot.next.get(each, 0)}

    def _is_an_end(self, message: Message, error: KafkaError) -> bool:
        if error.code() in _BREAKS:
            raise Gap(
                f"retention has deleted events of partition {message.partition()} of {self._topic} that were "
                "not read yet, or its log was cut short, or the topic was made again",
                self._topic,
            )
        if (acl := Acl("Read", "topic", self._topic)).is_denied_by(error):
            log.error("%s; the graph stays as it is until one does", acl.denial)
        elif error.code() != KafkaError.GROUP_AUTHORIZATION_FAILED:  # of a group that it never joins
            self._connection.on_consumer_error(error)
        return error.code() == KafkaError._PARTITION_EOF

    def _on_jump(self, message: Message, expected: int) -> None:
        if (message.offset() or 0) < expected:
            raise Gap(
                f"the log of partition {message.partition()} of {self._topic} was cut short", self._topic
            )
        if not (self._has_seen_a_gap or message.error()):
            self._has_seen_a_gap = True
            self._doubt = time() - message.timestamp()[1] / 1000, self._watcher.settings()

    def settle_doubts(self) -> None:
        """Warn if a gap in the offsets may have held a tombstone, which compaction removes once it is old."""
        if self._doubt is None:
            return
        (age_seconds, asked), self._doubt = self._doubt, None
        settings = _settings_of(asked)
        if _is_compacted(settings) and 1000 * age_seconds > int(settings["delete.retention.ms"]):
            log.warning(
                "%s has compacted events that the store lacks and that are past its delete.retention.ms; "
                "if any was a tombstone, its edge is wrongly still there: run `compact` more often than that",
                self._topic,
            )


def _settings_of(asked: Future[Any]) -> dict[str, str]:
    return {} if asked.exception() else {name: entry.value for name, entry in asked.result().items()}


def _is_compacted(settings: dict[str, str]) -> bool:
    return "compact" in (settings.get("cleanup.policy") or "")
