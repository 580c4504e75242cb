"""Publishing for a person at a terminal, who wants a failure reported rather than retried for ever."""

from time import monotonic

from confluent_kafka import KafkaError, KafkaException, Message

from worker.errors import ServiceError
from worker.kafka.connection import Connection
from worker.kafka.headers import Headers
from worker.kafka.rights import Right, reports_of
from worker.kafka.topics import explained


class Publisher:
    """Each method raises `ServiceError` once any message has been refused."""

    def __init__(self, connection: Connection, topic: str, timeout_seconds: float) -> None:
        self._right = Right("Write", "topic", topic)
        connection.require(self._right)
        self._producer = connection.producer()
        self._topic = topic
        self._timeout_seconds = timeout_seconds
        self._failure: str | None = None

    def send(self, key: bytes | None, value: bytes, headers: Headers) -> None:
        try:
            try:
                self._producer.produce(self._topic, value, key, headers=headers, on_delivery=self._on_report)
            except BufferError:
                self.flush()
                self._producer.produce(self._topic, value, key, headers=headers, on_delivery=self._on_report)
        except (KafkaException, BufferError) as error:
            self._failure = str(error.args[0])
        self.check()

    def check(self) -> None:
        reports_of(self._producer.poll, 0)
        if self._failure:
            raise ServiceError(f"cannot publish to {self._topic}: {self._failure}")

    def flush(self) -> None:
        """Wait until the broker has everything."""
        deadline = monotonic() + self._timeout_seconds
        while reports_of(self._producer.flush, 0.1) and not self._failure:
            if monotonic() > deadline:
                self._failure = f"no acknowledgement within {self._timeout_seconds:g} s"
        self.check()

    def _on_report(self, error: KafkaError | None, _: Message) -> None:
        if error:
            self._failure = explained(error, self._right)
