"""The thread of a client that talks to Kafka. Whatever may block happens here, and not in a call."""

import logging
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from time import monotonic

from confluent_kafka import KafkaException

from worker.client.pending import PendingRequests
from worker.client.result_reader import ResultReader
from worker.errors import ServiceError
from worker.kafka import headers
from worker.kafka.connection import Connection
from worker.kafka.publisher import Publisher
from worker.kafka.settings import KafkaSettings

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.002  # the longest that a new request waits for its turn: a poll cannot be interrupted
_RETRY_SECONDS = 0.05
_IDLE_SECONDS = 1  # after this long with nothing in flight, the output topic is no longer read
_PARTITIONS_SECONDS = 0.5  # how often new partitions are looked for, while a result is awaited
_PROBES_SECONDS = (0.25, 0.5, 1, 2)  # short at first, so that a short timeout can name the cause

# A client reads everybody's results, and could not keep up with the small fetches that suit a worker.
_FETCHES = {"max.partition.fetch.bytes": str(2**18)}


class IoThread:
    """`run` carries the pending requests and their results until `pending` is closed.

    `progressed_at` is when it last connected or brought a result.
    """

    def __init__(
        self, settings: KafkaSettings, input_topic: str, output_topic: str, pending: PendingRequests
    ) -> None:
        self.progressed_at = monotonic()
        self._settings = replace(settings, given={**_FETCHES, **settings.given})
        self._input_topic = input_topic
        self._output_topic = output_topic
        self._pending = pending
        self._connection = Connection(self._settings)
        self._busy_at = self._listed_at = 0.0

    def outage(self) -> str | None:
        return None if self._connection.is_up else self._connection.outage

    def skip_backlog(self) -> None:
        """For a call that gave up. It may have been behind a backlog, and the next should not be."""
        self._busy_at = float("-inf")

    def run(self) -> None:
        """A failure goes to the calls that are waiting, and the next call connects anew."""
        while not self._pending.closed:
            self._pending.wait_for_any(_IDLE_SECONDS)
            if self._pending.unsent():
                with suppress(KafkaException), ExitStack() as clients:  # a failed client may not close
                    try:
                        self._serve(clients)
                    except ServiceError as error:
                        self._pending.fail_all(error)
                    except Exception as error:
                        log.debug("the client failed", exc_info=True)
                        self._pending.fail_all(ServiceError(f"the client failed: {error!r}"))

    def _serve(self, clients: ExitStack) -> None:
        self._connection = connection = Connection(self._settings)
        clients.callback(connection.close)
        # librdkafka demands a group's name, but a consumer that never subscribes or commits joins none.
        consumer = connection.consumer("lemon-client", commits=False)
        clients.callback(consumer.close)
        if not self._reach():
            return
        publisher = Publisher(connection, self._input_topic)
        clients.callback(publisher.discard)
        results = ResultReader(connection, consumer, self._output_topic)
        self.progressed_at = monotonic()
        while not self._pending.closed:
            self._turn(publisher, results)

    def _reach(self) -> bool:
        """Whether a broker answered before the client was closed."""
        probes = iter(_PROBES_SECONDS)
        while not self._pending.closed:
            if self._connection.contact(self._input_topic, next(probes, _PROBES_SECONDS[-1])):
                self.progressed_at = monotonic()
                return True
        return False

    def _turn(self, publisher: Publisher, results: ResultReader) -> None:
        self._connection.contact(self._input_topic)
        if not self._pending.count_in_flight():
            self._pending.wait_for_any(_IDLE_SECONDS / 4)
            if monotonic() - self._busy_at > _IDLE_SECONDS:
                results.stop()
            self._listed_at = monotonic()
        elif monotonic() - self._listed_at > _PARTITIONS_SECONDS:
            results.add_new_partitions()
            self._listed_at = monotonic()
        wait_seconds = _POLL_SECONDS if self._pending.count_in_flight() else 0
        if self._pending.unsent():
            # The reader starts first, so that a result that comes at once is not missed.
            wait_seconds = _POLL_SECONDS if results.start() and self._send(publisher) else _RETRY_SECONDS
        publisher.check()
        for token, data in results.read(wait_seconds):
            if future := self._pending.remove(token):
                self.progressed_at = self._busy_at = monotonic()
                future.set_result(data)

    def _send(self, publisher: Publisher) -> bool:
        """Whether the producer had room for all. The key is the id of a request that has none."""
        for token, request in self._pending.unsent():
            on_failure = partial(self._pending.fail, token)
            if not publisher.offer(token, request, [(headers.SUBMISSION, token)], on_failure):
                return False
            self._pending.mark_sent(token)
        return True
