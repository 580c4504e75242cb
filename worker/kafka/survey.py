"""What the brokers say of a topic: which one bears its name now, and where its partitions start and end.

A consumer knows neither well. It goes by the name, and learns where a partition ends only when it fetches,
which one that is behind does not.
"""

import itertools
import threading
from contextlib import suppress

from confluent_kafka import IsolationLevel, KafkaException, TopicCollection, TopicPartition
from confluent_kafka.admin import AdminClient, OffsetSpec  # type: ignore[attr-defined]

_NO_ID = "A" * 22  # zeros, in base 64
_EVERY_SECONDS = 0.5
_TURNS_APART = 4  # for what seldom changes
_TIMEOUT_SECONDS = 10
_OFFSETS_TIMEOUT_SECONDS = 2
_EARLIEST, _LATEST = OffsetSpec.earliest(), OffsetSpec.latest()  # type: ignore[no-untyped-call]


class Survey:
    """`identity` is the topic's id, which a topic made again does not keep. Old brokers leave it empty."""

    def __init__(self, admin: AdminClient, topic: str) -> None:
        self.identity = ""
        self._admin = admin
        self._topic = topic
        self._known = {_NO_ID}
        self._starts: dict[int, int] = {}
        self._ends: dict[int, int] = {}
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_asking, name="survey", daemon=True)

    def start(self) -> None:
        """Keep up to date from a thread, so that the loop never waits for this."""
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def describe(self) -> list[int]:
        """Update `identity`, and list the partitions that have a leader. Raises `KafkaException`."""
        cluster = self._admin.list_topics(self._topic, timeout=_TIMEOUT_SECONDS)
        if error := cluster.topics[self._topic].error:
            raise KafkaException(error)
        if cluster.controller_id in cluster.brokers:  # or no answer would come, as on the embedded broker
            self._identify()
        return [each.id for each in cluster.topics[self._topic].partitions.values() if each.leader >= 0]

    def waiting(self, partition: int, offset: int) -> int:
        """How many offsets the partition has from this one on."""
        return max(self._ends.get(partition, 0) - max(offset, self._starts.get(partition, 0)), 0)

    def _identify(self) -> None:
        asked = self._admin.describe_topics(TopicCollection([self._topic]), request_timeout=_TIMEOUT_SECONDS)
        # A broker that is behind may still tell of an earlier topic.
        if (identity := str(asked[self._topic].result().topic_id)) not in self._known:
            self.identity, self._starts, self._ends = identity, {}, {}
            self._known.add(identity)

    def _keep_asking(self) -> None:
        led: list[int] = []
        for turn in itertools.count():
            if self._stopping.wait(_EVERY_SECONDS):
                return
            self._admin.poll(0)  # or its errors would pile up
            with suppress(KafkaException):  # the consumer reports the same trouble
                if turn % _TURNS_APART == 0:
                    led.clear()  # a question about a partition without a leader waits out its time
                    led += self.describe()
                    self._starts |= self._offsets(led, _EARLIEST)
                self._ends |= self._offsets(led, _LATEST)

    def _offsets(self, partitions: list[int], which: OffsetSpec) -> dict[int, int]:
        if not partitions:
            return {}
        asked = self._admin.list_offsets(
            {TopicPartition(self._topic, partition): which for partition in partitions},
            isolation_level=IsolationLevel.READ_UNCOMMITTED,
            request_timeout=_OFFSETS_TIMEOUT_SECONDS,
        )
        return {
            at.partition: answer.result().offset for at, answer in asked.items() if not answer.exception()
        }
