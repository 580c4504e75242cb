"""Partitions take turns in a backlog.

A fetch is kept small, and the consumer starts each with the same partition whenever its queue has been full.
Left alone, that one would fill every fetch, and the others would wait for as long as it has a backlog.
"""

from time import monotonic

from confluent_kafka import Consumer, TopicPartition

from worker.kafka.topic_watcher import TopicWatcher
from worker.serve.offsets import OffsetTracker

_TURN_SECONDS = 2
_EXCUSED_SECONDS = 60  # for one that brings nothing in its turn: it has no leader, or an open transaction


class PartitionScheduler:
    def __init__(self, consumer: Consumer, topic: str, offsets: OffsetTracker, watcher: TopicWatcher) -> None:
        self._consumer = consumer
        self._topic = topic
        self._offsets = offsets
        self._watcher = watcher
        self._turn_ends = 0.0
        self._were_behind: dict[int, int] = {}  # with the offset of each, as this turn began
        self._were_read: set[tuple[int, int]] = set()  # the same for every partition
        self._paused: set[int] = set()
        self._excused_until: dict[int, float] = {}

    def schedule(self) -> None:
        """Call before each fetch, with no message in hand."""
        now = monotonic()
        if now < self._turn_ends and not self._paused:
            return
        behind = {
            partition: offset
            for partition, offset in self._offsets.read_so_far().items()
            if self._watcher.waiting(partition, offset)
            and partition not in self._paused
            and self._excused_until.get(partition, 0) < now
        }
        if not behind:
            self.resume_all()
        if now < self._turn_ends:
            return
        passed_over = {partition for partition, _ in behind.items() & self._were_behind.items()}
        served = {partition for partition in behind.keys() - passed_over if behind[partition] >= 0}
        if self._paused:  # one that took this turn and emptied is no reason to excuse those that waited
            read = self._offsets.read_so_far().items()
            served |= {
                partition for partition, offset in read - self._were_read if offset >= 0
            } - self._paused
        if passed_over and served:
            self._pause(served)
        elif self._paused:
            self._excused_until |= dict.fromkeys(passed_over, now + _EXCUSED_SECONDS)
            behind = self._offsets.read_so_far()
            self.resume_all()
        self._turn_ends, self._were_behind = now + _TURN_SECONDS, behind
        self._were_read = set(self._offsets.read_so_far().items())

    def resume_all(self) -> None:
        if self._paused:
            self._consumer.resume([TopicPartition(self._topic, partition) for partition in self._paused])
            self._paused.clear()

    def _pause(self, partitions: set[int]) -> None:
        self._paused |= partitions
        self._consumer.pause([TopicPartition(self._topic, partition) for partition in partitions])
        for partition in partitions:  # what was fetched ahead is dropped, so be sure of where it goes on
            self._offsets.seek(partition)
