"""What the loop does besides answering: it keeps health, gauges and the log up to date."""

import logging

from worker.kafka.connection import Connection
from worker.observability import metrics
from worker.observability.health import Health
from worker.serve.inbox import Inbox
from worker.shutdown import Shutdown
from worker.store import ServedStore

log = logging.getLogger(__name__)


class Monitor:
    def __init__(self, connection: Connection, inbox: Inbox, store: ServedStore, health: Health) -> None:
        self._connection = connection
        self._inbox = inbox
        self._store = store
        self._health = health
        self._outage_logged = False
        self._partitions: list[int] = []
        metrics.BROKER_UP.set_function(lambda: connection.up)
        metrics.CONSUMER_LAG.set_function(inbox.lag)
        metrics.ASSIGNED_PARTITIONS.set_function(lambda: len(inbox.offsets.stored()))

    def wait_for_broker(self, shutdown: Shutdown) -> None:
        """Raises `ServiceError` if the broker is there but refuses us."""
        consumer, topic = self._inbox.consumer, self._inbox.topic
        while not shutdown.requested and not self._connection.first_contact(consumer, topic):
            self._report_broker()

    def look_around(self) -> None:
        if not self._connection.up:
            self._connection.probe(self._inbox.consumer, self._inbox.topic)
        self._report_broker()
        self._report_partitions()
        self._store.report()

    def _report_broker(self) -> None:
        up = self._connection.up
        self._health.beat()
        if not up and not self._outage_logged:
            log.warning("%s; waiting for it", self._connection.outage)
        elif up and self._outage_logged:
            log.info("Kafka can be reached again")
        self._outage_logged = not up

    def _report_partitions(self) -> None:
        if (partitions := sorted(self._inbox.offsets.stored())) != self._partitions:
            self._partitions = partitions
            log.info("holding %d partitions", len(partitions), extra={"partitions": partitions})
