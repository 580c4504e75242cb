"""Requests whose `after` has not been reached. They wait here, so that the others can go on."""

import bisect
import itertools
from collections import OrderedDict
from time import monotonic
from typing import NamedTuple

from confluent_kafka import Message

from graphstore.position import Position
from worker.kafka.headers import all_of
from worker.serve.offsets import Bookmarks
from worker.serve.records import Record

_MOST_REQUESTS = 10_000
_MOST_BYTES = 16 * 2**20


class _Seat(NamedTuple):
    message: Message
    awaited: tuple[int, int, int]  # a partition of the edge topic, an offset in it, and the seat's number
    deadline: float
    size_bytes: int


class WaitingRoom:
    """No offset is committed past a request in here. When it is full, hopeless waits end early."""

    def __init__(self, bookmarks: Bookmarks, most_seconds: float) -> None:
        self._most_seconds = most_seconds
        self._bookmarks = bookmarks
        self._seats: OrderedDict[int, _Seat] = OrderedDict()
        self._awaited: list[tuple[int, int, int]] = []  # sorted
        self._numbers = itertools.count()
        self._bytes = 0
        self._called: dict[int, float] = {}  # the deadline of each message that is being tried again

    def __len__(self) -> int:
        return len(self._seats)

    def admit(self, message: Message, partition: int, offset: int) -> bool:
        """Have it wait for that event. False if its time is up."""
        now = monotonic()
        if (deadline := self._called.pop(id(message), now + self._most_seconds)) <= now:
            return False
        size = Record("", message.key(), message.value() or b"", all_of(message)).size_bytes()
        seat = _Seat(message, (partition, offset, next(self._numbers)), deadline, size)
        self._seats[seat.awaited[2]] = seat
        bisect.insort(self._awaited, seat.awaited)
        self._bytes += size
        self._bookmarks.hold(message)
        return True

    def due(self, position: Position | None) -> list[Message]:
        """Those to try again. Call it once all that it gave before have been tried."""
        self._called.clear()
        if not self._seats or position is None:
            return []
        called = []
        for partition, offset in position.next.items():
            first, last = (
                bisect.bisect(self._awaited, place) for place in ((partition,), (partition, offset))
            )
            called += [self._leave(self._seats[number]) for _, _, number in self._awaited[first:last]]
        now = monotonic()
        while self._seats and (oldest := next(iter(self._seats.values()))).deadline <= now:
            called.append(self._leave(oldest))
        while len(self._seats) > _MOST_REQUESTS or self._bytes > _MOST_BYTES:
            called.append(self._leave(self._least_hopeful(position))._replace(deadline=now))
        # A request whose partition has gone to another worker is that one's to answer.
        ours = [seat for seat in called if self._bookmarks.holds(seat.message)]
        self._called = {id(seat.message): seat.deadline for seat in ours}
        return [seat.message for seat in ours]

    def _least_hopeful(self, position: Position) -> _Seat:
        """One for a partition that does not exist, or else the one whose event is furthest off."""
        if self._awaited[-1][0] not in position.next:
            return self._seats[self._awaited[-1][2]]
        lasts = (self._awaited[bisect.bisect(self._awaited, (each + 1,)) - 1] for each in position.next)
        return self._seats[max(lasts, key=lambda awaited: awaited[1] - position.next.get(awaited[0], 0))[2]]

    def _leave(self, seat: _Seat) -> _Seat:
        del self._seats[seat.awaited[2]], self._awaited[bisect.bisect_left(self._awaited, seat.awaited)]
        self._bytes -= seat.size_bytes
        return seat
