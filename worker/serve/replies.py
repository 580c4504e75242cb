"""Copies of results for the topics that requests name in `kafka_replyTopic`.

A client chooses these topics, so nothing waits for them. They have a producer of their own, and a copy that
cannot be delivered is counted and dropped: the result is on the output topic all the same.
"""

import logging
from collections import Counter
from dataclasses import astuple
from functools import partial
from time import monotonic
from typing import Self

from confluent_kafka import KafkaError, KafkaException, Message, Producer

from lemon.errors import shown
from worker.kafka import headers
from worker.kafka.acls import Acl
from worker.kafka.connection import Connection
from worker.kafka.settings import TOPIC_NAME
from worker.kafka.topics import Topics
from worker.observability import metrics
from worker.serve.records import Record

log = logging.getLogger(__name__)

_MOST_BYTES_HELD = 16 * 2**20
_MOST_BYTES_A_TOPIC = 4 * 2**20  # so that one that is stuck leaves room for the others
_MOST_TOPICS = 500  # a producer never forgets a topic, so it is then replaced
_CLOSING_SECONDS = 3


class Replies:
    def __init__(self, connection: Connection, topics: Topics, prefixes: tuple[str, ...]) -> None:
        self._connection = connection
        self._own_topics = astuple(topics)
        self._prefixes = (f"{topics.output}.", *prefixes)
        self._producers: list[Producer] = []  # the last is in use, and the others are finishing
        self._names: set[str] = set()
        self._held: Counter[str] = Counter()

    def copy(self, result: Record) -> None:
        """Send the result to its reply topic, if it has one. Never blocks."""
        if (named := headers.last(result.headers, headers.REPLY_TOPIC)) is None:
            return
        topic = named.decode(errors="replace")
        if topic == result.topic:
            return
        if (
            not (TOPIC_NAME.fullmatch(topic) and topic.startswith(self._prefixes))
            or topic in self._own_topics
        ):
            metrics.REPLIES["refused"].inc()
            allowed = " or ".join(self._prefixes)
            log.warning(
                "no reply goes to %s: a reply topic starts with %s, and is none of the worker's own",
                *(shown(topic), allowed),
            )
            return
        number = headers.last(result.headers, headers.REPLY_PARTITION) or b""
        self._send(topic, int.from_bytes(number, signed=True) if len(number) == 4 else -1, result)

    def poll(self) -> None:
        """Hear what became of earlier copies."""
        for producer in self._producers:
            producer.poll(0)
        if len(self._producers) > 1:
            self._producers[:-1] = [producer for producer in self._producers[:-1] if len(producer)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        deadline = monotonic() + _CLOSING_SECONDS
        for producer in self._producers:
            producer.flush(max(deadline - monotonic(), 0))
            producer.purge()

    def _send(self, topic: str, partition: int, record: Record) -> None:
        size = record.size_bytes()
        if self._held[topic] > _MOST_BYTES_A_TOPIC or self._held.total() > _MOST_BYTES_HELD:
            self._give_up(topic, "too many earlier replies are still under way")
            return
        if not self._producers or (topic not in self._names and len(self._names) >= _MOST_TOPICS):
            if len(self._producers) > 2:
                self._producers[-3].purge()
            self._producers.append(self._connection.reply_producer())
            self._names.clear()
        self._names.add(topic)
        self._held[topic] += size
        report = partial(self._on_report, topic, partition, record)
        try:
            self._producers[-1].produce(
                topic, record.value, record.key, max(partition, -1), report, headers=record.headers
            )
        except KafkaException as refusal:
            report(refusal.args[0])
        except BufferError:
            report(KafkaError(KafkaError._QUEUE_FULL))

    def _on_report(
        self, topic: str, partition: int, record: Record, error: KafkaError | None, _: Message | None = None
    ) -> None:
        self._held[topic] -= record.size_bytes()
        if not self._held[topic]:
            del self._held[topic]
        if not error:
            metrics.REPLIES["ok"].inc()
        elif error.code() == KafkaError.MSG_SIZE_TOO_LARGE and record.shorter:
            self._send(topic, partition, record.shorter())
        else:
            acl = Acl("Write", "topic", topic)
            self._give_up(topic, acl.denial if acl.is_denied_by(error) else error.str())

    def _give_up(self, topic: str, reason: str) -> None:
        metrics.REPLIES["failed"].inc()
        log.warning("a reply to %s is dropped, and its result is only on the output topic: %s", topic, reason)
