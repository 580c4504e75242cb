"""What is published for a request: its result and, if it is at fault, a dead letter."""

import itertools
from collections.abc import Callable
from functools import partial

from confluent_kafka import Message
from msgspec import Struct

from worker.handler import Answer
from worker.kafka.headers import DEAD_LETTER_PREFIX, DURATION, Headers, all_of, origin, passed_on
from worker.messages.formats import Writer
from worker.messages.result import Failure, Problem, Success, too_large, without_subgraphs

_SHORT_HEADERS_BYTES = 512
_HEADER_OVERHEAD_BYTES = 150


class Record(Struct, frozen=True, gc=False):
    """`shorter` makes what stands in for a record that its topic finds too large."""

    topic: str
    key: bytes | None
    value: bytes
    headers: Headers
    shorter: Callable[[], "Record"] | None = None

    def size_bytes(self) -> int:
        """About what it takes to hold, with the Python objects of its headers."""
        size = len(self.value) + len(self.key or b"")
        for name, value in self.headers:
            size += len(name) + len(value or b"") + _HEADER_OVERHEAD_BYTES
        return size


def result_record(topic: str, answer: Answer, headers: Headers, writer: Writer) -> Record:
    """Keyed by the request's id, with the request's headers."""
    key = str(answer.result.id).encode()  # empty is not null, which a compacted topic would refuse
    data = writer.write(answer.result, answer.data)
    # Kept until the record is delivered, so it holds none of the answer's members.
    shorter: Callable[[], Record]
    shorter = partial(_shortened, topic, key, too_large(answer.result, len(data)), headers, writer)
    headers = [*headers, (DURATION, b"%.3f" % (1000 * answer.seconds))]
    if isinstance(answer.result, Success) and answer.result.communities[0].subgraph:
        shorter = partial(
            Record, topic, key, writer.write(without_subgraphs(answer.result)), headers, shorter
        )
    return Record(topic, key, data, headers, shorter)


def dead_letter(topic: str, message: Message, reason: Problem) -> Record:
    """The request byte for byte. If that is too large, only the headers that say where to find it."""
    facts = {
        "code": reason.code,
        "message": reason.message,
        "topic": message.topic(),
        "partition": message.partition(),
        "offset": message.offset(),
    }
    own: Headers = [(DEAD_LETTER_PREFIX + name, str(value).encode()) for name, value in facts.items()]
    short = Record(topic, origin(message).encode(), b"", [*own, (DEAD_LETTER_PREFIX + "omitted", b"true")])
    return Record(
        topic, message.key(), message.value() or b"", [*passed_on(all_of(message)), *own], lambda: short
    )


def _shortened(topic: str, key: bytes, failure: Failure, headers: Headers, writer: Writer) -> Record:
    return Record(topic, key, writer.write(failure), _shortest(headers))


def _shortest(headers: Headers) -> Headers:
    """As many as fit in a small record, which leaves room for a trace's."""
    by_size = sorted(headers, key=_size)
    totals = itertools.accumulate(map(_size, by_size))
    return [header for header, total in zip(by_size, totals, strict=True) if total <= _SHORT_HEADERS_BYTES]


def _size(header: tuple[str, str | bytes | None]) -> int:
    return len(header[0].encode()) + len(header[1] or b"") + 2  # and a byte for each length
