"""What the loop does besides answering: it keeps health, gauges and the log up to date."""

import logging

from worker.kafka.connection import Connection
from worker.observability import metrics
from worker.observability.health import Health
from worker.serve.inbox import Inbox
from worker.store import ServedStore

log = logging.getLogger(__name__)


class Monitor:
    def __init__(self, connection: Connection, topic: str, store: ServedStore, health: Health) -> None:
        self._connection = connection
        self._topic = topic
        self._store = store
        self._health = health
        self._outage_logged = False
        self._partitions: list[int] = []
        metrics.BROKER_UP.set_function(lambda: connection.is_up)

    def check_broker(self) -> bool:
        """Whether one is up. It blocks and raises as `Connection.contact` does."""
        is_up = self._connection.contact(self._topic)
        self._health.beat()
        if not is_up and not self._outage_logged:
            log.warning("%s; waiting for it", self._connection.outage)
        elif is_up and self._outage_logged:
            log.info("Kafka can be reached again")
        self._outage_logged = not is_up
        return is_up

    def watch(self, inbox: Inbox) -> None:
        """The gauges follow this inbox from now on."""
        metrics.CONSUMER_LAG.set_function(inbox.lag)
        metrics.ASSIGNED_PARTITIONS.set_function(lambda: len(inbox.offsets.stored()))
        self.report(inbox)

    def report(self, inbox: Inbox) -> None:
        self.check_broker()
        if (partitions := sorted(inbox.offsets.stored())) != self._partitions:
            self._partitions = partitions
            log.info("holding %d partitions", len(partitions), extra={"partitions": partitions})
        self._store.report()
