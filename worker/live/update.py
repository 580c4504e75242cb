"""Publishing edges as events."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from graphstore.builder.sources import Origin
from graphstore.readers.reading import Ledger
from graphstore.readers.settings import ReadSettings
from worker.kafka.connection import connect
from worker.kafka.publisher import Publisher
from worker.kafka.settings import KafkaSettings
from worker.messages import event

Edge = tuple[str, str, float | None]

_TIMEOUT_SECONDS = 30


def edges_in(store: Path, *, deleted: bool) -> Iterator[Edge]:
    for batches in Origin(store, ReadSettings(), Ledger(has_several=False)).files():
        for edges in batches:
            same = [event.DELETED if deleted else None] * len(edges.tails)
            weights = same if deleted or edges.weights is None else edges.weights.tolist()
            yield from zip(edges.tails.to_pylist(), edges.heads.to_pylist(), weights, strict=True)


def publish(settings: KafkaSettings, topic: str, edges: Iterable[Edge]) -> dict[str, int]:
    """Returns, once the broker has them all, the last offset in each partition, in the form of `after`."""
    publisher = Publisher(connect(settings, topic, _TIMEOUT_SECONDS), topic, _TIMEOUT_SECONDS)
    for edge in edges:
        publisher.send(*event.encode(*edge), [])
    publisher.flush()
    return {str(partition): offset for partition, offset in sorted(publisher.last_offsets.items())}
