"""The Kafka loop, and why it loses nothing.

Kafka commits only offsets that we store. We store them in one place, `_checkpoint`, and only after the
broker has acknowledged all that was published so far. So whenever and however this process ends, each
request either has its result on the output topic or will be read again.
"""

from collections import deque
from collections.abc import Callable
from time import monotonic

from confluent_kafka import Consumer, KafkaError, KafkaException, Message

from worker.kafka.monitor import Monitor
from worker.kafka.outbox import Outbox
from worker.kafka.responder import Responder

_BATCH = 50  # so few that even the costliest requests are done within max.poll.interval.ms
_CHECKPOINT_SECONDS = 0.25


class Loop:
    def __init__(self, consumer: Consumer, responder: Responder, outbox: Outbox, monitor: Monitor) -> None:
        self._consumer = consumer
        self._responder = responder
        self._outbox = outbox
        self._monitor = monitor
        self._last_answered: dict[int | None, Message] = {}  # by partition, since the last checkpoint

    def run(self, topic: str, stopping: Callable[[], bool]) -> None:
        """Serve until asked to stop. If answering raises, that request and all after it stay uncommitted."""
        self._consumer.subscribe([topic], on_revoke=self._checkpoint, on_lost=self._checkpoint)
        waiting: deque[Message] = deque()
        due = 0.0
        while not stopping():
            if not waiting:  # partitions change hands only in here, so never under a waiting message
                waiting.extend(self._monitor.without_errors(self._fetch()))
            for message, records in self._responder.answer_some(waiting):
                for record in records:
                    self._outbox.send(record)
                self._last_answered[message.partition()] = message
            if monotonic() >= due:
                self._checkpoint()
                self._monitor.look_around()
                due = monotonic() + _CHECKPOINT_SECONDS

    def close(self) -> None:
        """Deliver what has been answered, commit it and leave the group."""
        self._checkpoint()
        self._consumer.close()

    def _fetch(self) -> list[Message]:
        # Asked to wait for many, the consumer would sit out its time with some in hand.
        return self._consumer.consume(_BATCH, 0) or self._consumer.consume(1, _CHECKPOINT_SECONDS)

    def _checkpoint(self, *_: object) -> None:
        self._outbox.wait_until_delivered()
        while self._last_answered:
            try:
                self._consumer.store_offsets(self._last_answered.popitem()[1])
            except KafkaException as error:
                if error.args[0].code() != KafkaError._STATE:  # no longer ours: its new owner will repeat
                    raise
