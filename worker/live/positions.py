"""Where the edge topic stood at some time, for a store that holds its events up to then."""

import logging
from datetime import datetime

from confluent_kafka import IsolationLevel, KafkaException, TopicPartition
from confluent_kafka.admin import AdminClient, OffsetSpec  # type: ignore[attr-defined]

from graphstore.position import Position
from worker.errors import ServiceError
from worker.kafka.acls import Acl
from worker.kafka.connection import Connection, connect
from worker.kafka.settings import KafkaSettings
from worker.kafka.topic_watcher import TopicWatcher
from worker.kafka.topics import explained

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 30


def described(connection: Connection, topic: str) -> TopicWatcher:
    """For a command, which does not wait for a topic that is missing."""
    watcher = TopicWatcher(connection.observer(), topic)
    try:
        watcher.describe()
    except KafkaException as error:
        raise _cannot_read(topic, error) from None
    return watcher


def position_at(settings: KafkaSettings, topic: str, moment: datetime | None) -> Position:
    """By the events' timestamps, or else its present end. An open transaction's events come after it."""
    connection = connect(settings, topic, _TIMEOUT_SECONDS)
    watcher, admin = described(connection, topic), connection.observer()
    partitions = range(watcher.partition_count)
    nexts = _offsets(admin, topic, partitions, OffsetSpec.latest())  # type: ignore[no-untyped-call]
    if moment is not None:
        later = OffsetSpec.for_timestamp(round(1000 * moment.timestamp()) + 1)
        nexts |= {each: at for each, at in _offsets(admin, topic, partitions, later).items() if at >= 0}
        starts = _offsets(admin, topic, partitions, OffsetSpec.earliest())  # type: ignore[no-untyped-call]
        if any(start and start == nexts[each] for each, start in starts.items()):
            log.warning(
                "%s keeps no event as old as --as-of, so retention may have deleted later ones too", topic
            )
    return Position(topic, watcher.identity, nexts, {str(each): at - 1 for each, at in nexts.items() if at})


def _offsets(admin: AdminClient, topic: str, partitions: range, which: OffsetSpec) -> dict[int, int]:
    asked = admin.list_offsets(
        {TopicPartition(topic, partition): which for partition in partitions},
        isolation_level=IsolationLevel.READ_COMMITTED,
        request_timeout=_TIMEOUT_SECONDS,
    )
    try:
        return dict(sorted((at.partition, answer.result().offset) for at, answer in asked.items()))
    except KafkaException as error:
        raise _cannot_read(topic, error) from None


def _cannot_read(topic: str, error: KafkaException) -> ServiceError:
    return ServiceError(f"cannot read {topic}: {explained(error.args[0], Acl('Read', 'topic', topic))}")
