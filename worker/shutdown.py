"""Stopping: a drain, cut short when its grace period ends."""

import logging
import os
import signal
import threading
import time

log = logging.getLogger(__name__)

_NO_SIGNAL = b"\0"  # a signal writes its number to the pipe


class Shutdown:
    """SIGTERM or SIGINT sets `requested`, and the process is gone `grace_seconds` later at most.

    The deadline has a thread of its own because closing a consumer blocks for most of a minute once the
    broker is gone. Leaving at any moment is safe: no offset is ever stored ahead of its result.
    """

    def __init__(self, grace_seconds: float) -> None:
        self.requested = False
        self._grace_seconds = grace_seconds
        self._exit_status = 0
        # A Python handler waits for the main thread to return from librdkafka; the pipe hears at once.
        self._alarm, self._trigger = os.pipe()
        os.set_blocking(self._trigger, False)
        signal.set_wakeup_fd(self._trigger, warn_on_full_buffer=False)
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._on_signal)
        threading.Thread(target=self._enforce_deadline, name="deadline", daemon=True).start()

    def begin(self, exit_status: int) -> None:
        """Start the grace period without a signal."""
        self.requested, self._exit_status = True, exit_status
        os.write(self._trigger, _NO_SIGNAL)

    def _on_signal(self, *_: object) -> None:
        self.requested = True

    def _enforce_deadline(self) -> None:
        if os.read(self._alarm, 1) != _NO_SIGNAL:
            log.info("asked to stop: draining for at most %g s", self._grace_seconds)
        time.sleep(self._grace_seconds)
        log.warning(
            "the drain did not finish in %g s; requests since the last commit will be answered again",
            self._grace_seconds,
        )
        os._exit(self._exit_status)
