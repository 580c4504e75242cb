"""The other end of the topics: publish requests and wait for their results."""

import itertools
import os
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from time import monotonic
from typing import NamedTuple

import msgspec

from worker.client.io_thread import IoThread
from worker.client.pending import PendingRequests, tokens
from worker.errors import ServiceError, TimedOut
from worker.kafka import headers
from worker.kafka.connection import connect
from worker.kafka.publisher import Publisher
from worker.kafka.settings import KafkaSettings
from worker.messages.envelopes import ReadAvro
from worker.messages.result import Result, as_json, decode

# Requests of one batch that may await their result at once. The embedded broker retains that many.
_WINDOW = 1_000
_CLOSE_SECONDS = 1


class Reply(NamedTuple):
    """A result, and its JSON."""

    result: Result
    data: bytes


class Transport:
    """Any thread may ask. Raises `TimedOut`, or `ServiceError` if Kafka refuses or this is closed."""

    def __init__(
        self, settings: KafkaSettings, input_topic: str, output_topic: str, avro: ReadAvro | None = None
    ) -> None:
        self._avro = avro
        self._output_topic = output_topic
        self._process = os.getpid()
        self._pending = PendingRequests()
        self._io = IoThread(settings, input_topic, output_topic, self._pending)
        self._thread = threading.Thread(target=self._io.run, name="lemon-client", daemon=True)
        self._thread.start()

    def ask(self, request: bytes, timeout_seconds: float) -> Reply:
        """The timeout is for the whole call."""
        token, future = self._add(request)
        try:
            return self._reply(future.result(timeout_seconds))
        except TimeoutError:
            raise self._timed_out(token, f"within {timeout_seconds:g} s") from None
        finally:
            self._give_up(token)

    def ask_all(self, requests: Sequence[bytes], patience_seconds: float) -> Iterator[Reply]:
        """The replies, in the order of the requests. It times out after that long without progress."""
        unasked = iter(requests)
        window: deque[tuple[bytes, Future[bytes]]] = deque()
        try:
            for given in range(len(requests)):
                window.extend(map(self._add, itertools.islice(unasked, _WINDOW - len(window))))
                token, future = window[0]
                if (data := self._wait(future, patience_seconds)) is None:
                    left = len(requests) - given - sum(each.done() for _, each in window)
                    when = f"within {patience_seconds:g} s, with {left} of {len(requests)} unanswered"
                    raise self._timed_out(token, when)
                window.popleft()
                yield self._reply(data)
        finally:
            for token, _ in window:
                self._give_up(token)

    def close(self) -> None:
        """If its thread is in the middle of a question to a silent broker, it ends by itself after that."""
        if os.getpid() == self._process:
            self._pending.close()
            if threading.current_thread() is not self._thread:  # the garbage collector runs on any
                self._thread.join(_CLOSE_SECONDS)

    def _add(self, request: bytes) -> tuple[bytes, Future[bytes]]:
        if os.getpid() != self._process:  # before any lock, which a thread of the parent may have held
            raise ServiceError("this client was made before a fork: make one in each process")
        return self._pending.add(request)

    def _wait(self, future: Future[bytes], patience_seconds: float) -> bytes | None:
        started = monotonic()
        while (left := max(started, self._io.progressed_at) + patience_seconds - monotonic()) > 0:
            with suppress(TimeoutError):
                return future.result(left)
        return None

    def _reply(self, data: bytes) -> Reply:
        """Every result is decoded here, on its caller's thread."""
        try:
            data = as_json(data, self._avro)
            return Reply(decode(data), data)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
            raise ServiceError(f"a message on the output topic is not a result: {error}") from None

    def _give_up(self, token: bytes) -> None:
        if self._pending.remove(token):
            self._io.skip_backlog()

    def _timed_out(self, token: bytes, when: str) -> TimedOut:
        if outage := self._io.outage():
            return TimedOut(outage)
        cause = "is a worker serving these topics?"
        if self._pending.is_unsent(token):
            cause = "Kafka did not answer in time for the request to be published"
        return TimedOut(f"no result on {self._output_topic} {when}; {cause}")


def publish(settings: KafkaSettings, topic: str, requests: Sequence[bytes], timeout_seconds: float) -> None:
    """Return once the broker has the requests. This needs no ACL for the output topic."""
    publisher = Publisher(connect(settings, topic, timeout_seconds), topic, timeout_seconds)
    for request, token in zip(requests, tokens(), strict=False):
        publisher.send(token, request, [(headers.SUBMISSION, token)])
    publisher.flush()
