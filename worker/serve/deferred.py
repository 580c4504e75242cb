"""Requests whose `after` has not been reached. They wait here, so that the others can go on."""

import bisect
import itertools
from collections import OrderedDict
from time import monotonic
from typing import NamedTuple

from confluent_kafka import Message

from graphstore.position import Position
from worker.kafka.headers import all_of
from worker.serve.offsets import OffsetTracker
from worker.serve.records import Record

_MOST_REQUESTS = 10_000
_MOST_BYTES = 16 * 2**20


class _Entry(NamedTuple):
    message: Message
    awaited: tuple[int, int, int]  # a partition of the edge topic, an offset in it, and its own number
    deadline: float
    size_bytes: int


class DeferredRequests:
    """No offset is committed past a request in here. When it is full, hopeless waits end early."""

    def __init__(self, offsets: OffsetTracker, most_seconds: float) -> None:
        self._most_seconds = most_seconds
        self._offsets = offsets
        self._entries: OrderedDict[int, _Entry] = OrderedDict()
        self._awaited: list[tuple[int, int, int]] = []  # sorted
        self._numbers = itertools.count()
        self._bytes = 0
        self._retried: dict[int, float] = {}  # the deadline of each message that is being tried again

    def __len__(self) -> int:
        return len(self._entries)

    def defer(self, message: Message, partition: int, offset: int) -> bool:
        """Have it wait for that event. False if its time is up."""
        now = monotonic()
        if (deadline := self._retried.pop(id(message), now + self._most_seconds)) <= now:
            return False
        size = Record("", message.key(), message.value() or b"", all_of(message)).size_bytes()
        entry = _Entry(message, (partition, offset, next(self._numbers)), deadline, size)
        self._entries[entry.awaited[2]] = entry
        bisect.insort(self._awaited, entry.awaited)
        self._bytes += size
        self._offsets.hold(message)
        return True

    def due(self, position: Position | None) -> list[Message]:
        """Those to try again. Call it once all that it gave before have been tried."""
        self._retried.clear()
        if not self._entries or position is None:
            return []
        due = []
        for partition, offset in position.next.items():
            first, last = (
                bisect.bisect(self._awaited, place) for place in ((partition,), (partition, offset))
            )
            due += [self._remove(self._entries[number]) for _, _, number in self._awaited[first:last]]
        now = monotonic()
        while self._entries and (oldest := next(iter(self._entries.values()))).deadline <= now:
            due.append(self._remove(oldest))
        while len(self._entries) > _MOST_REQUESTS or self._bytes > _MOST_BYTES:
            due.append(self._remove(self._furthest_off(position))._replace(deadline=now))
        # A request whose partition has gone to another worker is that one's to answer.
        ours = [entry for entry in due if self._offsets.holds(entry.message)]
        self._retried = {id(entry.message): entry.deadline for entry in ours}
        return [entry.message for entry in ours]

    def _furthest_off(self, position: Position) -> _Entry:
        """One for a partition that does not exist, or else the one whose event is furthest off."""
        if self._awaited[-1][0] not in position.next:
            return self._entries[self._awaited[-1][2]]
        lasts = (self._awaited[bisect.bisect(self._awaited, (each + 1,)) - 1] for each in position.next)
        return self._entries[max(lasts, key=lambda awaited: awaited[1] - position.next.get(awaited[0], 0))[2]]

    def _remove(self, entry: _Entry) -> _Entry:
        del self._entries[entry.awaited[2]], self._awaited[bisect.bisect_left(self._awaited, entry.awaited)]
        self._bytes -= entry.size_bytes
        return entry
