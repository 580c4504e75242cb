"""Publishing edges as events."""

import itertools
from collections.abc import Iterable, Iterator

from graphstore.builder.updating import Update
from worker.kafka.connection import connect
from worker.kafka.publisher import Publisher
from worker.kafka.settings import KafkaSettings
from worker.messages import event
from worker.messages.rows import DELETED

_TIMEOUT_SECONDS = 30


def events_of(update: Update, *, deletes: bool, adds: bool) -> Iterator[tuple[bytes, bytes]]:
    """The key and the value of each."""
    same = itertools.repeat(DELETED if deletes else 1.0 if adds else None)
    weights: Iterator[float | None] = (
        same if deletes or update.weights is None else map(float, update.weights)
    )
    if adds and update.report.repeated_edges + update.report.reversed_edges:
        weights = (weight and float(f"{weight:.15g}") for weight in weights)  # so 0.1 and 0.2 make 0.3
    for pair in update.pairs(update.deleted):
        yield event.encode(*pair, DELETED)
    for pair, weight in zip(update.pairs(update.ends), weights, strict=False):
        yield event.encode(*pair, weight, adds=adds)


def publish(settings: KafkaSettings, topic: str, events: Iterable[tuple[bytes, bytes]]) -> dict[str, int]:
    """Returns, once the broker has them all, the last offset in each partition, in the form of `after`."""
    publisher = Publisher(connect(settings, topic, _TIMEOUT_SECONDS), topic, _TIMEOUT_SECONDS)
    for key, value in events:
        publisher.send(key, value, [])
    publisher.flush()
    return {str(partition): offset for partition, offset in sorted(publisher.last_offsets.items())}
