"""Sending dead letters back to the input topic."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic

import msgspec
from confluent_kafka import Consumer, KafkaError, KafkaException, Message, TopicPartition

from worker.errors import ServiceError
from worker.kafka import headers
from worker.kafka.acls import Acl
from worker.kafka.connection import Connection, connect
from worker.kafka.publisher import Publisher
from worker.kafka.settings import KafkaSettings
from worker.kafka.topic_watcher import TopicWatcher
from worker.kafka.topics import explained

_TIMEOUT_SECONDS = 30


@dataclass
class Replayed:
    sent: Counter[str] = field(default_factory=Counter)  # by code
    foreign: Counter[str] = field(default_factory=Counter)  # left alone, by the topic that they came from
    deleted: int = 0  # letters of any code that were gone before they were looked at


class _Places(msgspec.Struct, frozen=True):
    """A commit's metadata. Deployments may share a group's name too, so each input topic has a place."""

    topic_id: str
    unlisted: int
    by_input: dict[str, int]

    @classmethod
    def of(cls, committed: TopicPartition, topic_id: str) -> "_Places":
        """A commit without them, as Kafka's own tools make, holds for all. One of another topic does not."""
        with suppress(msgspec.DecodeError):
            found = msgspec.json.decode(committed.metadata or "", type=cls)
            return found if found.topic_id == topic_id else cls(topic_id, -1, {})
        return cls(topic_id, committed.offset, {})


def replay(settings: KafkaSettings, source: str, target: str, group: str, codes: Collection[str]) -> Replayed:
    """Republish the dead letters that came from `target` with one of these codes, unless `group` already has.

    It stops where the topic ended at the start, so a request that fails again does not go round for ever.
    Each code has a group of its own, which keeps its place.
    """
    connection, replayed = connect(settings, source, _TIMEOUT_SECONDS), Replayed()
    try:
        consumers = {code: connection.consumer(f"{group}.replay.{code}", commits=False) for code in codes}
        # Letters that were sent before a commit was denied would be sent again by every later run.
        groups = (Acl("Read", "group", f"{group}.replay.{code}") for code in codes)
        connection.require(Acl("Read", "topic", source), *groups)
        watcher = TopicWatcher(connection.observer(), source)
        ranges = _bounds(next(iter(consumers.values())), source)
        watcher.describe()
        publisher = Publisher(connection, target, _TIMEOUT_SECONDS)
        for partition, (start, end) in ranges.items():
            deleted = 0
            for code, consumer in consumers.items():
                (committed,) = consumer.committed([TopicPartition(source, partition)], _TIMEOUT_SECONDS)
                places = _Places.of(committed, watcher.identity)
                place = places.by_input.get(target, places.unlisted)
                if place == end:
                    continue
                deleted = max(deleted, start - place if place >= 0 else 0)
                # A place past the end is of a log that was cut short, or made again.
                begin = TopicPartition(source, partition, place if start <= place < end else start)
                for letter in _letters(connection, consumer, begin, end):
                    _republish(letter, code, target, publisher, replayed)
                publisher.flush()
                moved = msgspec.structs.replace(places, by_input=places.by_input | {target: end})
                at_end = TopicPartition(source, partition, end, msgspec.json.encode(moved).decode())
                consumer.commit(offsets=[at_end], asynchronous=False)
            replayed.deleted += deleted
    except KafkaException as error:
        raise ServiceError(f"cannot replay {source}: {error.args[0].str()}") from None
    return replayed


def _bounds(consumer: Consumer, topic: str) -> dict[int, tuple[int, int]]:
    """The first offset and the end of each partition. Raises `ServiceError` for a topic that is missing."""
    try:
        found = consumer.list_topics(topic, timeout=_TIMEOUT_SECONDS).topics[topic]
        if found.error:
            raise KafkaException(found.error)
        return {
            number: consumer.get_watermark_offsets(TopicPartition(topic, number), _TIMEOUT_SECONDS)
            for number in found.partitions
        }
    except KafkaException as error:
        reason = explained(error.args[0], Acl("Read", "topic", topic))
        raise ServiceError(f"cannot read {topic}: {reason}") from None


def _letters(
    connection: Connection, consumer: Consumer, begin: TopicPartition, end: int
) -> Iterator[Message]:
    consumer.assign([begin])
    offset, deadline = begin.offset, monotonic() + _TIMEOUT_SECONDS
    while offset < end:
        message = consumer.poll(0.1)
        if message is None:
            if monotonic() > deadline:
                raise ServiceError(f"partition {begin.partition} of {begin.topic} cannot be read")
        elif error := message.error():
            connection.on_consumer_error(error)
            if error.code() == KafkaError._PARTITION_EOF:
                break
        else:
            offset, deadline = (message.offset() or 0) + 1, monotonic() + _TIMEOUT_SECONDS
            if offset <= end:
                yield message
    consumer.unassign()


def _republish(letter: Message, code: str, target: str, publisher: Publisher, replayed: Replayed) -> None:
    facts = headers.dead_letter_facts(letter)
    if facts.get("code") != code or "omitted" in facts:
        return
    if (came_from := facts.get("topic", "")) != target:
        replayed.foreign[came_from] += 1
        return
    # A request without an id or a key was known by its place, and its new result must be too.
    key = letter.key() or ":".join(facts.get(name, "") for name in ("topic", "partition", "offset")).encode()
    publisher.send(key, letter.value() or b"", headers.passed_on(headers.all_of(letter)))
    replayed.sent[code] += 1
