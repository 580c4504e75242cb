"""The Kafka loop, and why it loses nothing.

Kafka commits only offsets that we store. We store them in one place, `_checkpoint`, and only after the
broker has acknowledged all that was published so far. So whenever and however this process ends, each
request either has its result on the output topic or will be read again. One that waits for edge events
holds its partition's offset back.
"""

from collections import deque
from collections.abc import Callable
from time import monotonic

from confluent_kafka import Message

from worker.serve.inbox import Inbox
from worker.serve.monitor import Monitor
from worker.serve.outbox import Outbox
from worker.serve.responder import Responder

_CHECKPOINT_SECONDS = 0.25


class Loop:
    def __init__(self, inbox: Inbox, responder: Responder, outbox: Outbox, monitor: Monitor) -> None:
        self._inbox = inbox
        self._responder = responder
        self._outbox = outbox
        self._monitor = monitor

    def run(self, stopping: Callable[[], bool]) -> None:
        """Serve until asked to stop. If answering raises, that request and all after it stay uncommitted."""
        self._inbox.subscribe(before_revoke=self._checkpoint)
        waiting: deque[Message] = deque()
        due = 0.0
        while not stopping():
            if not waiting:  # partitions change hands only in here, so never under a waiting message
                waiting.extend(self._responder.due() or self._inbox.fetch(self._responder.patience_seconds))
            for message, records in self._responder.answer_some(waiting):
                for record in records:
                    self._outbox.send(record)
                self._inbox.offsets.answered(message)
            if monotonic() >= due:
                self._checkpoint()
                self._monitor.report(self._inbox)
                due = monotonic() + _CHECKPOINT_SECONDS

    def close(self) -> None:
        """Deliver what has been answered, commit it and leave the group."""
        self._checkpoint()
        self._inbox.close()

    def _checkpoint(self) -> None:
        self._outbox.wait_until_delivered()
        self._inbox.offsets.store()
