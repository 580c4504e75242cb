"""What the brokers say of a topic: which one bears its name now, and where its partitions start and end.

A consumer knows neither well. It goes by the name, and learns where a partition ends only when it fetches,
which one that is behind does not.
"""

import itertools
import threading
from concurrent.futures import Future
from time import monotonic
from typing import Any, NamedTuple

from confluent_kafka import IsolationLevel, KafkaError, KafkaException, TopicCollection, TopicPartition
from confluent_kafka.admin import AdminClient, ConfigResource, OffsetSpec  # type: ignore[attr-defined]

_NO_ID = "A" * 22  # zeros, in base 64
_EVERY_SECONDS = 0.5
_TURNS_APART = 4  # for what seldom changes
_TIMEOUT_SECONDS = 10
_OFFSETS_TIMEOUT_SECONDS = 2
_EARLIEST, _LATEST = OffsetSpec.earliest(), OffsetSpec.latest()  # type: ignore[no-untyped-call]


class Watermarks(NamedTuple):
    """All partitions, as they were at or after the `monotonic` time `at`."""

    at: float
    identity: str
    starts: dict[int, int]
    ends: dict[int, int]


class TopicWatcher:
    """`identity` is the topic's id, which a topic made again does not keep. Old brokers leave it empty."""

    def __init__(self, admin: AdminClient, topic: str) -> None:
        self.identity = ""
        self.watermarks: Watermarks | None = None
        self.failure: KafkaError | None = None
        self._admin = admin
        self._is_thorough = False
        self.partition_count = 0
        self.topic = topic
        self._known = {_NO_ID}
        self._starts: dict[int, int] = {}
        self._ends: dict[int, int] = {}
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_asking, name="topic-watcher", daemon=True)

    def start(self, is_thorough: bool = False) -> None:
        """Keep up to date from a thread, so that the loop never waits for this.

        One that `is_thorough` asks everything at once and each time, and keeps a `watermarks`.
        """
        self._is_thorough = is_thorough
        if not self._thread.is_alive():
            self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def describe(self) -> list[int]:
        """Update `identity`, and list the partitions that have a leader. Raises `KafkaException`."""
        cluster = self._admin.list_topics(self.topic, timeout=_TIMEOUT_SECONDS)
        if error := cluster.topics[self.topic].error:
            raise KafkaException(error)
        if cluster.controller_id in cluster.brokers:  # or no answer would come, as on the embedded broker
            self._identify()
        self.partition_count = len(cluster.topics[self.topic].partitions)
        return [each.id for each in cluster.topics[self.topic].partitions.values() if each.leader >= 0]

    def waiting(self, partition: int, offset: int) -> int:
        """How many offsets the partition has from this one on."""
        return max(self._ends.get(partition, 0) - max(offset, self._starts.get(partition, 0)), 0)

    def settings(self) -> Future[Any]:
        """The topic's configuration, if this user may see it."""
        (asked,) = self._admin.describe_configs([ConfigResource("topic", self.topic)]).values()
        return asked

    def _identify(self) -> None:
        asked = self._admin.describe_topics(TopicCollection([self.topic]), request_timeout=_TIMEOUT_SECONDS)
        # A broker that is behind may still tell of an earlier topic.
        if (identity := str(asked[self.topic].result().topic_id)) not in self._known:
            self.identity, self._starts, self._ends = identity, {}, {}
            self._known.add(identity)

    def _keep_asking(self) -> None:
        led: list[int] = []
        for turn in itertools.count():
            if self._stopping.wait(0 if self._is_thorough and not turn else _EVERY_SECONDS):
                return
            self._admin.poll(0)  # or its errors would pile up
            try:
                asked_at, starts = monotonic(), {}
                if self._is_thorough or turn % _TURNS_APART == 0:
                    led.clear()  # a question about a partition without a leader waits out its time
                    led += self.describe()
                    self._starts |= (starts := self._offsets(led, _EARLIEST))
                self._ends |= (ends := self._offsets(led, _LATEST))
                if starts and len(starts) == self.partition_count and len(ends) == len(starts):
                    self.watermarks, self.failure = Watermarks(asked_at, self.identity, starts, ends), None
            except KafkaException as error:  # a consumer reports the same trouble
                self.failure = error.args[0]

    def _offsets(self, partitions: list[int], which: OffsetSpec) -> dict[int, int]:
        if not partitions:
            return {}
        asked = self._admin.list_offsets(
            {TopicPartition(self.topic, partition): which for partition in partitions},
            isolation_level=IsolationLevel.READ_UNCOMMITTED,
            request_timeout=_OFFSETS_TIMEOUT_SECONDS,
        )
        return {
            at.partition: answer.result().offset for at, answer in asked.items() if not answer.exception()
        }
