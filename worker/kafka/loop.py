"""The Kafka loop, and why it loses nothing.

Kafka commits only offsets that we store. We store them in one place, `_checkpoint`, and only after the
broker has acknowledged all that was published so far. So whenever and however this process ends, each
request either has its result on the output topic or will be read again.
"""

from collections.abc import Callable
from time import monotonic

from confluent_kafka import Consumer, KafkaError, KafkaException, Message

from worker.kafka.monitor import Monitor
from worker.kafka.outbox import Outbox
from worker.kafka.records import Record

CHECKPOINT_SECONDS = 0.25


class Loop:
    def __init__(
        self, consumer: Consumer, respond: Callable[[Message], list[Record]], outbox: Outbox, monitor: Monitor
    ) -> None:
        self._consumer = consumer
        self._respond = respond
        self._outbox = outbox
        self._monitor = monitor
        self._last_answered: dict[int | None, Message] = {}  # by partition, since the last checkpoint

    def run(self, topic: str, stopping: Callable[[], bool]) -> None:
        """Serve until asked to stop. If `respond` raises, its request stays unanswered and uncommitted."""
        self._consumer.subscribe([topic], on_revoke=self._checkpoint, on_lost=self._checkpoint)
        while not stopping():
            due = monotonic() + CHECKPOINT_SECONDS
            while (left := due - monotonic()) > 0:
                if (message := self._consumer.poll(left)) is not None:
                    self._take(message)
            self._checkpoint()
            self._monitor.look_around()

    def close(self) -> None:
        """Deliver what has been answered, commit it and leave the group."""
        self._checkpoint()
        self._consumer.close()

    def _take(self, message: Message) -> None:
        if error := message.error():
            self._monitor.on_consumer_error(error)
            return
        for record in self._respond(message):
            self._outbox.send(record)
        self._last_answered[message.partition()] = message

    def _checkpoint(self, *_: object) -> None:
        self._outbox.wait_until_delivered()
        while self._last_answered:
            try:
                self._consumer.store_offsets(self._last_answered.popitem()[1])
            except KafkaException as error:
                if error.args[0].code() != KafkaError._STATE:  # no longer ours: its new owner will repeat
                    raise
