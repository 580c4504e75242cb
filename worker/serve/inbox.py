"""The input topic, read as a member of the group."""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from confluent_kafka import KafkaError, KafkaException, Message, TopicPartition

from worker.errors import ServiceError
from worker.kafka.connection import Connection
from worker.kafka.topic_watcher import TopicWatcher
from worker.serve.offsets import OffsetTracker
from worker.serve.scheduler import PartitionScheduler

_BATCH = 50  # so few that even the costliest requests are done within max.poll.interval.ms
_TIMEOUT_SECONDS = 15
_JOIN_SECONDS = 2  # for the coordinator to answer a new member for the first time


class Stale(ServiceError):
    """This consumer's positions cannot be trusted. A new `Inbox` will find the right ones."""


class Inbox:
    def __init__(self, connection: Connection, topic: str, group: str) -> None:
        self.topic = topic
        self.consumer = connection.consumer(group)
        self.offsets = OffsetTracker(self.consumer, topic)
        self._connection = connection
        self._watcher = TopicWatcher(connection.observer(), topic)
        self._scheduler = PartitionScheduler(self.consumer, topic, self.offsets, self._watcher)
        self._identity = ""  # of the topic that this consumer reads, from its first partition on
        self._failure: KafkaError | None = None
        self._joining_until = 0.0

    def subscribe(self, before_revoke: Callable[[], None]) -> None:
        """`before_revoke` is called within `fetch` and `close`, as partitions are about to go."""

        def on_revoke(_: object, partitions: list[TopicPartition]) -> None:
            before_revoke()
            self._scheduler.resume_all()  # or they would come back paused
            self.offsets.revoke(at.partition for at in partitions)

        self._watcher.start()
        self._joining_until = monotonic() + _JOIN_SECONDS
        self.consumer.subscribe(
            [self.topic], on_assign=self._on_assign, on_revoke=on_revoke, on_lost=on_revoke
        )

    def fetch(self, wait_seconds: float) -> list[Message]:
        """Some requests, once all earlier ones have been answered. Raises `Stale` or `Denied`."""
        try:
            return self._fetch(wait_seconds)
        except KafkaException as error:  # as when a partition goes just before a seek
            raise Stale(f"the consumer failed ({error.args[0].str()}): joining the group again") from None

    def lag(self) -> int:
        """Requests in our partitions whose results have not been delivered. Any thread may ask."""
        return sum(self._watcher.waiting(*place) for place in self.offsets.stored().items())

    def close(self) -> None:
        """Leave the group, which would otherwise wait out the session of this member.

        Closing alone says nothing to the group if the first answer to joining is still on its way, or if a
        classic member holds no partition. Unsubscribing does, once any rebalance is over.
        """
        with suppress(KafkaException):  # a consumer that has failed can still be closed
            self._poll_while(lambda: monotonic() < self._joining_until)
            if self._connection.has_classic_members:
                self.consumer.unsubscribe()
                self._poll_while(self.consumer.memberid)
        self.consumer.close()
        self.offsets.revoke(self.offsets.stored())
        self._watcher.stop()

    def _poll_while(self, condition: Callable[[], object]) -> None:
        """Take part in rebalances. Requests that come meanwhile are left to their partition's next owner."""
        deadline = monotonic() + _TIMEOUT_SECONDS
        while condition() and monotonic() < deadline:
            self.consumer.consume(_BATCH, 0.01)

    def _fetch(self, wait_seconds: float) -> list[Message]:
        self.offsets.all_answered()
        self._scheduler.schedule()
        # Asked to wait for many, the consumer would sit out its time with some in hand.
        polled = self.consumer.consume(_BATCH, 0) or self.consumer.consume(1, wait_seconds)
        if self._failure:
            self._connection.on_consumer_error(self._failure)
            raise Stale(f"cannot check the group's offsets ({self._failure.str()}): joining it again")
        if self._identity and self._identity != self._watcher.identity:
            raise Stale(
                f"the topic {self.topic} was deleted and made again: starting from its beginning; "
                "any requests that still waited in the old one went with it"
            )
        return list(filter(self._is_ours_to_answer, polled))

    def _on_assign(self, _: object, partitions: list[TopicPartition]) -> None:
        self._joining_until = 0.0
        if not partitions:
            return
        try:
            self._watcher.describe()  # before anything is fetched, so no old offset gets a new topic's id
            self._identity = self._identity or self._watcher.identity
            if self._identity == self._watcher.identity:
                self.offsets.assign(self.consumer.committed(partitions, _TIMEOUT_SECONDS), self._identity)
        except KafkaException as error:
            self._failure = error.args[0]

    def _is_ours_to_answer(self, message: Message) -> bool:
        """The consumer hands over its errors, and the ends of partitions, among its messages."""
        if (error := message.error()) is None:
            return self.offsets.read(message, is_request=True)
        if error.code() == KafkaError._PARTITION_EOF:
            self.offsets.read(message, is_request=False)
        else:
            self._connection.on_consumer_error(error)
        return False
