"""What the loop does besides answering: it keeps health, gauges and the log up to date."""

import logging

from confluent_kafka import Consumer, KafkaException, Message

from worker.kafka.connection import Connection
from worker.observability import metrics
from worker.observability.health import Health
from worker.shutdown import Shutdown
from worker.store import ServedStore

log = logging.getLogger(__name__)


class Monitor:
    def __init__(
        self, connection: Connection, consumer: Consumer, topic: str, store: ServedStore, health: Health
    ) -> None:
        self._connection = connection
        self._consumer = consumer
        self._topic = topic
        self._store = store
        self._health = health
        self._outage_logged = False
        self._partitions: list[int] = []
        metrics.BROKER_UP.set_function(lambda: connection.up)

    def wait_for_broker(self, shutdown: Shutdown) -> None:
        """Raises `ServiceError` if the broker is there but refuses us."""
        while not shutdown.requested and not self._connection.first_contact(self._consumer, self._topic):
            self._report_broker()

    def look_around(self) -> None:
        if not self._connection.up:
            self._connection.probe(self._consumer, self._topic)
        self._report_broker()
        self._report_partitions()
        self._store.refresh()
        self._store.report()

    def without_errors(self, polled: list[Message]) -> list[Message]:
        """The consumer hands over its errors among its messages."""
        for error in filter(None, map(Message.error, polled)):
            self._connection.on_consumer_error(error)
        return [message for message in polled if not message.error()]

    def _report_broker(self) -> None:
        up = self._connection.up
        self._health.beat()
        if not up and not self._outage_logged:
            log.warning("%s; waiting for it", self._connection.outage)
        elif up and self._outage_logged:
            log.info("Kafka can be reached again")
        self._outage_logged = not up

    def _report_partitions(self) -> None:
        """From what the consumer already knows: nothing here asks the broker."""
        try:
            held = self._consumer.position(self._consumer.assignment())
            ends = [self._consumer.get_watermark_offsets(partition, cached=True)[1] for partition in held]
        except KafkaException:  # a partition has just gone
            return
        # A position is negative until a message has come, and one would have if any were waiting.
        lags = (max(end - at.offset, 0) for at, end in zip(held, ends, strict=True) if at.offset >= 0)
        metrics.CONSUMER_LAG.set(sum(lags))
        metrics.ASSIGNED_PARTITIONS.set(len(held))
        if (partitions := sorted(at.partition for at in held)) != self._partitions:
            self._partitions = partitions
            log.info("holding %d partitions", len(partitions), extra={"partitions": partitions})
