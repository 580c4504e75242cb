"""Publishing that never gives up: `wait_until_delivered` returns only once the broker has every record."""

import logging
from collections import deque
from collections.abc import Callable
from functools import partial
from time import monotonic, sleep

from confluent_kafka import KafkaError, KafkaException, Message, Producer

from worker.errors import ServiceError
from worker.kafka.acls import Acl, reports_of
from worker.kafka.topics import explained
from worker.observability import metrics
from worker.observability.health import Health
from worker.serve.records import Record

log = logging.getLogger(__name__)

Report = Callable[[KafkaError | None, Message], None]

_TOO_LARGE = (KafkaError.MSG_SIZE_TOO_LARGE, KafkaError.RECORD_LIST_TOO_LARGE)
_PATIENCE_SECONDS = 5
_RETRY_SECONDS = 0.5
_MOST_BYTES_HELD = 8 * 2**20  # the producer's own limit counts neither headers nor what failed


class Outbox:
    def __init__(self, producer: Producer, health: Health) -> None:
        self._producer = producer
        self._health = health
        self._failed: deque[tuple[Record, KafkaError]] = deque()
        self._stall_reason: str | None = None
        self._bytes_held = 0

    def send(self, record: Record) -> None:
        """Queue a record. Blocks only while too much is under way."""
        if error := self._produce(record, partial(self._on_report, record)):
            self._on_report(record, error)
        self._bytes_held += record.size_bytes()
        if self._bytes_held > _MOST_BYTES_HELD:
            self.wait_until_delivered()

    def wait_until_delivered(self) -> None:
        """Blocks for as long as it takes. Raises `ServiceError` if the producer is beyond repair."""
        self._flush()  # it succeeds even if deliveries failed: only the reports tell
        while self._failed:
            record, error = self._failed[0]
            acl = Acl("Write", "topic", record.topic)
            if error.code() not in _TOO_LARGE:
                self._set_stall(f"cannot publish to {record.topic}: {explained(error, acl)}")
            while refusal := self._deliver_or_shorten(record):
                metrics.DELIVERY_FAILURES.inc()
                self._set_stall(f"cannot publish to {record.topic}: {explained(refusal, acl)}")
                sleep(_RETRY_SECONDS)
            self._failed.popleft()
        self._bytes_held = 0
        self._set_stall(None)

    def _on_report(self, record: Record, error: KafkaError | None, _: Message | None = None) -> None:
        if error:
            metrics.DELIVERY_FAILURES.inc()
            self._failed.append((record, error))

    def _deliver_or_shorten(self, record: Record) -> KafkaError | None:
        # The broker refuses a whole batch for its size, so only a record sent alone is known to be too large.
        sent = record
        while (error := self._deliver_alone(sent)) and error.code() in _TOO_LARGE and sent.shorter:
            sent = sent.shorter()
        if sent is not record and not error:
            metrics.OVERSIZED.inc()
            log.warning("%d bytes are too many for %s: sent in short", len(record.value), record.topic)
        return error

    def _deliver_alone(self, record: Record) -> KafkaError | None:
        reports: list[KafkaError | None] = []
        refusal = self._produce(record, lambda error, _: reports.append(error))
        self._flush()
        return refusal or reports[0]

    def _produce(self, record: Record, on_report: Report) -> KafkaError | None:
        """The error, if the producer refuses at once; otherwise `on_report` will be called."""
        while True:
            try:
                self._producer.produce(
                    record.topic, record.value, record.key, headers=record.headers, on_delivery=on_report
                )
            except BufferError:
                if not len(self._producer):  # it would not fit even in an empty queue
                    return KafkaError(KafkaError.MSG_SIZE_TOO_LARGE)
                self._flush()
            except KafkaException as refusal:
                error: KafkaError = refusal.args[0]
                if error.code() == KafkaError._FATAL:
                    reports_of(self._producer.poll, 0)  # it raises the cause, which this error lacks
                    raise ServiceError(f"the producer has failed for good: {error.str()}") from None
                return error
            else:
                return None

    def _flush(self) -> None:
        started = monotonic()
        self._health.beat()
        while reports_of(self._producer.flush, 0.2):
            self._health.beat()
            if monotonic() - started > _PATIENCE_SECONDS and not self._stall_reason:
                self._set_stall("the broker is not acknowledging results")

    def _set_stall(self, reason: str | None) -> None:
        if reason == self._stall_reason:
            return
        self._stall_reason = reason
        self._health.delivery_stalled = bool(reason)
        metrics.DELIVERY_STALLED.set(bool(reason))
        if reason:
            log.error("%s; trying until it works, and committing nothing meanwhile", reason)
        else:
            log.info("results are being delivered again")
