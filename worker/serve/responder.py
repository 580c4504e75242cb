"""From Kafka messages to the records that answer them."""

import logging
from collections import deque
from collections.abc import Iterator
from time import perf_counter, time

from confluent_kafka import Message

from worker.errors import OUTAGES
from worker.handler import Answer, NotYet
from worker.kafka.headers import all_of, framed, inherited, origin
from worker.kafka.topics import Topics
from worker.messages.formats import Writer
from worker.messages.result import DEAD_LETTER_CODES, EXPIRED, Failure, Problem
from worker.observability import metrics
from worker.observability.health import Health
from worker.observability.tracing import Tracer
from worker.serve.deferred import DeferredRequests
from worker.serve.records import Record, dead_letter, result_record
from worker.serve.replies import Replies
from worker.store import ServedStore

log = logging.getLogger(__name__)

# Under a backlog, answering for a stretch and then publishing keeps each job's code in the processor's
# caches, and fills Kafka's batches. This is the longest that a result waits for later ones to start.
_STRETCH_SECONDS = 0.02
_AWAITING_SECONDS = 0.005


class Responder:
    def __init__(
        self,
        store: ServedStore,
        topics: Topics,
        health: Health,
        writer: Writer,
        replies: Replies,
        tracer: Tracer | None,
        deferred: DeferredRequests,
        max_age_seconds: float | None,
    ) -> None:
        self._store = store
        self._topics = topics
        self._health = health
        self._writer = writer
        self._replies = replies
        self._tracer = tracer
        self._deferred = deferred
        self._max_age_seconds = max_age_seconds

    @property
    def patience_seconds(self) -> float:
        """How long the loop may wait for a new request before there is other work."""
        return (
            min(self._store.patience_seconds, _AWAITING_SECONDS)
            if self._deferred
            else self._store.patience_seconds
        )

    def due(self) -> list[Message]:
        """Requests that have waited for edge events, and are now to be answered."""
        return self._deferred.due(self._store.handler.position)

    def answer_some(self, waiting: deque[Message]) -> Iterator[tuple[Message, list[Record]]]:
        """Take messages from the front, and yield each in turn with what is to be published for it.

        One that meets an outage stays at the front. If one cannot be answered for another reason that is
        not its own, the error follows the messages before it.
        """
        started = 0.0
        answered: list[tuple[Message, Answer | None]] = []
        failure = None
        self._replies.poll()
        try:
            self._writer.prepare()
            self._store.refresh(has_requests=bool(waiting))
            started = perf_counter()
            while waiting and (not answered or perf_counter() - started < _STRETCH_SECONDS):
                try:
                    answered.append((waiting[0], self._answer(waiting[0])))
                except NotYet as unmet:
                    if not self._deferred.defer(waiting[0], unmet.partition, unmet.offset):
                        answered.append((waiting[0], self._not_caught_up(waiting[0], unmet)))
                waiting.popleft()
        except Exception as error:
            failure = error
        if answered:
            responses = [(message, self._records(message, answer)) for message, answer in answered]
            metrics.BUSY.inc(perf_counter() - started)
            yield from responses
        if isinstance(failure, OUTAGES):
            self._health.wait_out(failure)
        elif failure:
            raise failure
        else:
            self._health.report_outage(None)

    def _answer(self, message: Message) -> Answer | None:
        """None for a tombstone."""
        (request, key), handler, limit = framed(message), self._store.handler, self._max_age_seconds
        if request is None:
            return None
        if limit is not None and (_age_seconds(message) or 0) > limit:
            problem = Problem(
                EXPIRED, f"the request waited longer than this worker's --max-age of {limit:g} s"
            )
            return handler.decline(request, origin(message), key, problem)
        return handler.answer(request, origin(message), key)

    def _not_caught_up(self, message: Message, unmet: NotYet) -> Answer:
        request, key = framed(message)
        return self._store.handler.decline(request or b"", origin(message), key, unmet.problem)

    def _records(self, message: Message, answer: Answer | None) -> list[Record]:
        if answer is None:
            metrics.TOMBSTONES.inc()
            return []
        metrics.record(answer)
        if (age := _age_seconds(message)) is not None:
            metrics.AGE.observe(age)
        headers = all_of(message)
        records = [result_record(self._topics.output, answer, headers and inherited(headers), self._writer)]
        if headers:
            self._replies.copy(records[0])
        if self._tracer:
            self._tracer.record(answer, message, headers)
        if isinstance(answer.result, Failure) and (reason := answer.result.error).code in DEAD_LETTER_CODES:
            metrics.DEAD_LETTERS.inc()
            log.warning(
                "dead letter: %s", reason.message, extra={"code": reason.code, "origin": origin(message)}
            )
            records.append(dead_letter(self._topics.dead_letter, message, reason))
        return records


def _age_seconds(message: Message) -> float | None:
    """None if it has no timestamp. A producer's clock may be ahead of ours."""
    _, milliseconds = message.timestamp()
    return max(time() - milliseconds / 1000, 0.0) if milliseconds > 0 else None
