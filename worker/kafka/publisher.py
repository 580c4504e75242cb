"""Publishing for someone who waits, and wants a failure reported rather than retried for ever."""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from confluent_kafka import KafkaError, KafkaException, Message

from worker.errors import ServiceError
from worker.kafka.acls import Acl, reports_of
from worker.kafka.connection import Connection
from worker.kafka.headers import Headers
from worker.kafka.topics import explained


class Publisher:
    """Each method raises `ServiceError` once any message given to `send` has been refused."""

    def __init__(self, connection: Connection, topic: str, timeout_seconds: float = 30) -> None:
        self._acl = Acl("Write", "topic", topic)
        connection.require(self._acl)
        self._producer = connection.producer()
        self.last_offsets: dict[int, int] = {}  # by partition, of what has been delivered
        self._topic = topic
        self._timeout_seconds = timeout_seconds
        self._failure: ServiceError | None = None

    def send(self, key: bytes | None, value: bytes, headers: Headers) -> None:
        """Blocks while the producer's queue is full."""
        if not self.offer(key, value, headers, self._remember):
            self.flush()
            if not self.offer(key, value, headers, self._remember):
                self._remember(self._error("the message is larger than the producer's queue"))
        self.check()

    def offer(
        self, key: bytes | None, value: bytes, headers: Headers, on_failure: Callable[[ServiceError], None]
    ) -> bool:
        """Whether the queue had room. A refusal goes to `on_failure`, now or in a later `check`."""

        def on_report(error: KafkaError | None, message: Message) -> None:
            if error:
                on_failure(self._error(explained(error, self._acl)))
            else:
                self.last_offsets[message.partition() or 0] = message.offset() or 0

        try:
            self._producer.produce(self._topic, value, key, headers=headers, on_delivery=on_report)
        except BufferError:
            return False
        except KafkaException as error:
            reports_of(self._producer.poll, 0)  # a producer that has failed for good says why
            on_failure(self._error(explained(error.args[0], self._acl)))
        return True

    def check(self) -> None:
        reports_of(self._producer.poll, 0)
        if self._failure:
            raise self._failure

    def flush(self) -> None:
        """Wait until the broker has everything."""
        deadline = monotonic() + self._timeout_seconds
        while reports_of(self._producer.flush, 0.1) and not self._failure:
            if monotonic() > deadline:
                self._remember(self._error(f"no acknowledgement within {self._timeout_seconds:g} s"))
        self.check()

    def discard(self) -> None:
        """Drop what the broker does not have yet. Its reports would otherwise keep the producer alive."""
        with suppress(KafkaException, ServiceError):
            self._producer.purge()
            reports_of(self._producer.flush, 0.1)

    def _remember(self, failure: ServiceError) -> None:
        self._failure = failure

    def _error(self, reason: str) -> ServiceError:
        return ServiceError(f"cannot publish to {self._topic}: {reason}")
