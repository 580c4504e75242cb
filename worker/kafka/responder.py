"""From a Kafka message to the records that answer it."""

import logging
from time import perf_counter

from confluent_kafka import Message

from worker import metrics
from worker.kafka.headers import passed_on
from worker.kafka.records import Record, dead_letter, origin, result_record
from worker.kafka.topics import Topics
from worker.messages.result import DEAD_LETTER_CODES, Failure
from worker.store import ServedStore

log = logging.getLogger(__name__)


def respond(store: ServedStore, topics: Topics, message: Message) -> list[Record]:
    """Raises `StoreError` or `ServiceError` if the worker cannot answer through no fault of the request."""
    started = perf_counter()
    request = message.value()
    if request is None:
        metrics.TOMBSTONES.inc()
        return []
    store.refresh()
    answer = store.handler.answer(request, origin(message), message.key())
    metrics.record(answer)
    records = [result_record(topics.output, answer, passed_on(message))]
    if isinstance(answer.result, Failure) and (reason := answer.result.error).code in DEAD_LETTER_CODES:
        metrics.DEAD_LETTERS.inc()
        log.warning("dead letter: %s", reason.message, extra={"code": reason.code, "origin": origin(message)})
        records.append(dead_letter(topics.dead_letter, message, reason))
    metrics.BUSY.inc(perf_counter() - started)
    return records
