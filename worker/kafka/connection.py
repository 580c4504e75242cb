"""Clients of one cluster, and what they tell of it: reachable, down, or refusing us."""

import logging
from collections.abc import Callable
from time import monotonic
from typing import Any, TypeVar

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer
from confluent_kafka.admin import AdminClient

from worker.errors import ServiceError, SettingError
from worker.kafka.settings import Client, KafkaSettings
from worker.kafka.topics import explained

log = logging.getLogger(__name__)

# Failures come through the error callback as well, once; and a setting is for each client that knows it.
_client_log = logging.getLogger("librdkafka")
_client_log.addFilter(lambda record: not record.getMessage().startswith(("FAIL ", "CONFWARN ")))

_REFUSALS = {
    KafkaError._AUTHENTICATION: "the broker refused our credentials (check sasl.username, sasl.password "
    "and sasl.mechanism)",
    KafkaError._SSL: "the TLS handshake failed (check the certificates and ssl.ca.location)",
}
_OUTAGES = (KafkaError._TRANSPORT, KafkaError._RESOLVE, KafkaError._TIMED_OUT)
_PROBE_SECONDS = 2
_REPEAT_SECONDS = 60

AnyClient = TypeVar("AnyClient")


class Connection:
    """Makes the clients and hears their errors. `up` is False from losing all brokers to the next `probe`."""

    def __init__(self, settings: KafkaSettings) -> None:
        self.up = False
        self._settings = settings
        self._last_failure = "no answer (check the address, and that security.protocol suits the listener)"
        self._refusal: str | None = None
        self._logged_at: dict[int, float] = {}

    def consumer(self, group: str, *, commits: bool = True) -> Consumer:
        """`commits` is whether it commits stored offsets by itself."""
        return self._create(Consumer, "consumer", {"group.id": group, "enable.auto.commit": str(commits)})

    def producer(self) -> Producer:
        return self._create(Producer, "producer", {})

    def admin(self) -> AdminClient:
        return self._create(AdminClient, "admin", {})

    @property
    def outage(self) -> str:
        return f"cannot reach Kafka at {self._settings.brokers}: {self._last_failure}"

    def probe(self, consumer: Consumer, topic: str) -> bool:
        """Whether a broker answers a question about the topic, which need not exist."""
        try:
            consumer.list_topics(topic, timeout=_PROBE_SECONDS)
        except KafkaException:
            return False
        self.up = True
        return True

    def first_contact(self, consumer: Consumer, topic: str) -> bool:
        """As `probe`, but raises `ServiceError` for a refusal, which at the start is a wrong setting."""
        reached = self.probe(consumer, topic)
        consumer.poll(0)  # runs the error callback; nothing is subscribed yet
        if not reached and self._refusal:
            raise ServiceError(self._refusal)
        self.up = reached
        return reached

    def insist(self, consumer: Consumer, topic: str, timeout_seconds: float) -> None:
        """Make first contact, or raise `ServiceError`."""
        deadline = monotonic() + timeout_seconds
        while not self.first_contact(consumer, topic):
            if monotonic() > deadline:
                raise ServiceError(self.outage)

    def on_consumer_error(self, error: KafkaError) -> None:
        """For an error that `poll` returns. Raises `ServiceError` unless the client will recover."""
        if error.fatal() or error.code() == KafkaError._FATAL:
            raise ServiceError(f"the consumer has failed for good: {error.str()}")
        if error.code() != KafkaError._PARTITION_EOF:
            self._warn(error)

    def _warn(self, error: KafkaError) -> None:
        """Log an error that the client will retry, but each kind only once a minute."""
        if monotonic() - self._logged_at.get(error.code(), -_REPEAT_SECONDS) >= _REPEAT_SECONDS:
            self._logged_at[error.code()] = monotonic()
            log.warning("%s", explained(error), extra={"kafka_error": error.name()})

    def _on_error(self, error: KafkaError) -> None:
        if error.code() == KafkaError._ALL_BROKERS_DOWN:
            self.up = False
        elif error.code() in _OUTAGES:
            self._last_failure = error.str()
            if "Send failed" in self._last_failure:  # librdkafka hints only at a hang-up that it reads
                self._last_failure += "; check that security.protocol suits the listener"
        elif error.code() in _REFUSALS:
            self._refusal = self._last_failure = f"{_REFUSALS[error.code()]}: {error.str()}"
            if self.up:
                self._warn(error)
        else:
            self._warn(error)

    def _create(
        self, factory: Callable[[dict[str, Any]], AnyClient], client: Client, more: dict[str, str]
    ) -> AnyClient:
        callbacks = {"error_cb": self._on_error, "logger": _client_log}
        try:
            return factory(self._settings.of(client) | more | callbacks)
        except KafkaException as error:
            raise SettingError(f"Kafka's settings: {error.args[0].str()}") from None
        except (TypeError, ValueError) as error:  # a name that the Python binding keeps for an object
            raise SettingError(f"Kafka's settings: {error}") from None
