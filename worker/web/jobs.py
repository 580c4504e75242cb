"""From the server's thread to the one that has the graph, so that no search holds up a probe or a 503."""

import asyncio
import queue
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from http import HTTPStatus
from time import perf_counter
from typing import Any, TypeVar

from graphstore.position import Position
from worker.errors import OUTAGES
from worker.handler import Handler, NotYet
from worker.messages.result import INTERNAL
from worker.observability import metrics
from worker.observability.health import Health
from worker.store import ServedStore
from worker.web.access import Refusal

_MOST_WAITING = 256
_LONGEST_WAIT_SECONDS = 1

Value = TypeVar("Value")


class Jobs:
    def __init__(self, health: Health) -> None:
        self._health = health
        self._position: Position | None = None
        self._waiting: queue.SimpleQueue[tuple[Callable[[Handler], Any], Future[Any]]] = queue.SimpleQueue()

    async def run(self, job: Callable[[Handler], Value]) -> Value:
        """On the server's thread. Raises `Refusal` unless the job can begin soon, and the job's `NotYet`."""
        if reason := self._health.why_not_answering():
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, "not_ready", reason)
        if self._waiting.qsize() < _MOST_WAITING:
            future: Future[Value] = Future()
            self._waiting.put((job, future))
            # One that has begun cannot be cancelled.
            timer = asyncio.get_running_loop().call_later(_LONGEST_WAIT_SECONDS, future.cancel)
            try:
                return await asyncio.wrap_future(future)
            except asyncio.CancelledError:
                if not future.cancelled():
                    raise
            finally:
                timer.cancel()
        metrics.BUSY_REFUSALS.inc()
        raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, "busy", "too many requests are waiting; try again soon")

    def has_applied(self, unmet: NotYet) -> bool:
        """Any thread may ask."""
        return self._position is None or not self._position.first_unmet({unmet.partition: unmet.offset})

    def work(self, store: ServedStore) -> None:
        """On the graph's thread: keep the store current, and do a job if one comes. Raises as a job does."""
        self._health.beat()
        job, future = self._next(store.patience_seconds)
        try:
            store.refresh(has_requests=job is not None)
            self._position, started = store.handler.position, perf_counter()
            if job:
                future.set_result(job(store.handler))
                metrics.BUSY.inc(perf_counter() - started)
            self._health.report_outage(None)
        except NotYet as unmet:
            future.set_exception(unmet)
        except OUTAGES as outage:
            future.set_exception(Refusal(HTTPStatus.SERVICE_UNAVAILABLE, "not_ready", str(outage)))
            self._health.wait_out(outage)
        except Exception:
            future.set_exception(Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, INTERNAL, "the server has failed"))
            raise

    def _next(self, seconds: float) -> tuple[Callable[[Handler], Any] | None, Future[Any]]:
        with suppress(queue.Empty):
            job, future = self._waiting.get(timeout=seconds)
            if future.set_running_or_notify_cancel():
                return job, future
        return None, Future()
