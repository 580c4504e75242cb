"""The requests that await a result: all that callers share with the thread that talks to Kafka."""

import itertools
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import Future

from worker.errors import ServiceError, SettingError


def tokens() -> Iterator[bytes]:
    """Names for requests, which no other client uses. Results are told by these, since ids may repeat."""
    run = uuid.uuid4().hex
    return (f"{run}-{number}".encode() for number in itertools.count())


class PendingRequests:
    """Any thread may use it. A call is settled once, and nothing is kept of it after that."""

    def __init__(self) -> None:
        self.closed = False
        self._changed = threading.Condition()
        self._tokens = tokens()
        self._awaited: dict[bytes, Future[bytes]] = {}
        self._unsent: dict[bytes, bytes] = {}

    def add(self, request: bytes) -> tuple[bytes, Future[bytes]]:
        """The request's token, and where its result will be."""
        with self._changed:
            if self.closed:
                raise ServiceError("the client is closed")
            token, future = next(self._tokens), Future[bytes]()
            self._awaited[token], self._unsent[token] = future, request
            self._changed.notify()
        return token, future

    def wait_for_any(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._awaited or self.closed, seconds)

    def unsent(self) -> list[tuple[bytes, bytes]]:
        """Tokens and requests, oldest first."""
        with self._changed:
            return list(self._unsent.items())

    def mark_sent(self, token: bytes) -> None:
        with self._changed:
            self._unsent.pop(token, None)

    def is_unsent(self, token: bytes) -> bool:
        with self._changed:
            return token in self._unsent

    def count_in_flight(self) -> int:
        """Those that were sent, and are still awaited."""
        with self._changed:
            return len(self._awaited) - len(self._unsent)

    def remove(self, token: bytes) -> Future[bytes] | None:
        """None if it is settled, given up, or not ours."""
        with self._changed:
            self._unsent.pop(token, None)
            return self._awaited.pop(token, None)

    def fail(self, token: bytes, error: Exception) -> None:
        if future := self.remove(token):
            future.set_exception(error)

    def fail_all(self, error: ServiceError) -> None:
        """Each gets an exception of its own, since a traceback belongs to one thread."""
        kind = SettingError if isinstance(error, SettingError) else ServiceError
        with self._changed:
            for token in list(self._awaited):
                self.fail(token, kind(str(error)))

    def close(self) -> None:
        with self._changed:
            self.closed = True
            self.fail_all(ServiceError("the client was closed before the result came"))
            self._changed.notify()
