"""Reading the output topic from where it ends, outside any consumer group."""

from collections.abc import Iterator

from confluent_kafka import OFFSET_BEGINNING, OFFSET_END, Consumer, KafkaError, KafkaException, TopicPartition

from worker.errors import ServiceError
from worker.kafka import headers
from worker.kafka.acls import Acl
from worker.kafka.connection import Connection
from worker.kafka.topics import explained

_ASK_SECONDS = 2
_BATCH = 1_000


class ResultReader:
    """Between `start` and `stop` it misses no message. It raises `ServiceError` if waiting cannot help."""

    def __init__(self, connection: Connection, consumer: Consumer, topic: str) -> None:
        self._connection = connection
        self._consumer = consumer
        self._acl = Acl("Read", "topic", topic)
        self._topic = topic
        self._partitions: set[int] = set()
        connection.require(self._acl)

    def start(self) -> bool:
        """Whether it is reading. The ends are taken as numbers now: the consumer would look them up later."""
        if self._partitions:
            return True
        if not (partitions := self._listed()):
            return False
        try:
            ends = self._consumer.offsets_for_times(
                [TopicPartition(self._topic, number, OFFSET_END) for number in partitions], _ASK_SECONDS
            )
        except KafkaException:
            return False
        if any(end.error or end.offset < 0 for end in ends):  # a partition has no leader yet
            return False
        self._consumer.assign([TopicPartition(self._topic, end.partition, end.offset) for end in ends])
        self._partitions = partitions
        return True

    def stop(self) -> None:
        if self._partitions:
            self._consumer.unassign()
            self._partitions = set()

    def add_new_partitions(self) -> None:
        """All that they hold came after `start`, so they are read from their beginning."""
        if new := self._listed() - self._partitions:
            self._consumer.incremental_assign(
                [TopicPartition(self._topic, number, OFFSET_BEGINNING) for number in new]
            )
            self._partitions |= new

    def read(self, wait_seconds: float) -> Iterator[tuple[bytes, bytes]]:
        """The token and the value of each result that has come for any client."""
        first = self._consumer.poll(wait_seconds)
        for message in () if first is None else (first, *self._consumer.consume(_BATCH, 0)):
            if error := message.error():
                self._connection.on_consumer_error(error)
            elif (token := headers.last(headers.all_of(message), headers.SUBMISSION)) is not None:
                yield token, message.value() or b""

    def _listed(self) -> set[int]:
        """The topic's partitions, or none if Kafka cannot tell now."""
        try:
            found = self._consumer.list_topics(self._topic, timeout=_ASK_SECONDS).topics[self._topic]
        except KafkaException:
            return set()
        # A broker that has just started may not know the topic yet, which must not fail calls in flight.
        if found.error and found.error.code() != KafkaError.LEADER_NOT_AVAILABLE and not self._partitions:
            raise ServiceError(f"cannot read {self._topic}: {explained(found.error, self._acl)}")
        return set(found.partitions)
