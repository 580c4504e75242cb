"""Sending dead letters back to the input topic."""

from collections import Counter
from collections.abc import Collection
from time import monotonic

from confluent_kafka import Consumer, KafkaException, Message, TopicPartition

from worker.errors import ServiceError
from worker.kafka import headers
from worker.kafka.connection import Connection
from worker.kafka.publisher import Publisher
from worker.kafka.rights import Right
from worker.kafka.settings import KafkaSettings
from worker.kafka.topics import bounds

_TIMEOUT_SECONDS = 30


def replay(
    settings: KafkaSettings, source: str, target: str, group: str, codes: Collection[str]
) -> Counter[str]:
    """Republish the dead letters with one of these codes that `group` has not replayed before.

    It stops where the topic ended at the start, so a request that fails again does not go round for ever.
    Each code has a group of its own, which keeps its place. Returns how many of each code were sent.
    """
    connection = Connection(settings)
    sent: Counter[str] = Counter()
    try:
        consumers = {code: connection.consumer(f"{group}.replay.{code}", commits=False) for code in codes}
        first = next(iter(consumers.values()))
        connection.insist(first, source, _TIMEOUT_SECONDS)
        # Letters that were sent before a commit was denied would be sent again by every later run.
        groups = (Right("Read", "group", f"{group}.replay.{code}") for code in codes)
        connection.require(Right("Read", "topic", source), *groups)
        ranges = bounds(first, source, _TIMEOUT_SECONDS)
        publisher = Publisher(connection, target, _TIMEOUT_SECONDS)
        for code, consumer in consumers.items():
            for partition, (start, end) in ranges.items():
                (place,) = consumer.committed([TopicPartition(source, partition)], _TIMEOUT_SECONDS)
                place.offset = max(place.offset, start)
                if place.offset < end:
                    sent[code] += _replay_partition(consumer, place, end, code, publisher)
    except KafkaException as error:
        raise ServiceError(f"cannot replay {source}: {error.args[0].str()}") from None
    return sent


def _replay_partition(
    consumer: Consumer, place: TopicPartition, end: int, code: str, publisher: Publisher
) -> int:
    consumer.assign([place])
    sent, deadline = 0, monotonic() + _TIMEOUT_SECONDS
    while consumer.position([place])[0].offset < end:
        if (letter := consumer.poll(0.1)) is not None and not letter.error():
            sent += (letter.offset() or 0) < end and _republish(letter, code, publisher)
            deadline = monotonic() + _TIMEOUT_SECONDS
        elif monotonic() > deadline:
            raise ServiceError(f"partition {place.partition} of {place.topic} cannot be read")
    publisher.flush()
    consumer.commit(offsets=[TopicPartition(place.topic, place.partition, end)], asynchronous=False)
    consumer.unassign()
    return sent


def _republish(letter: Message, code: str, publisher: Publisher) -> bool:
    facts = headers.dead_letter_facts(letter)
    if facts.get("code") != code or "omitted" in facts:
        return False
    # A request without an id or a key was known by its place, and its new result must be too.
    key = letter.key() or ":".join(facts.get(name, "") for name in ("topic", "partition", "offset")).encode()
    publisher.send(key, letter.value() or b"", headers.passed_on(letter))
    return True
