"""What `/healthz` and `/readyz` say. The loop writes it and the HTTP threads read it."""

import math
from collections.abc import Callable
from time import monotonic

from worker.shutdown import Shutdown


class Health:
    def __init__(
        self, stuck_seconds: float, shutdown: Shutdown, why_no_kafka: Callable[[], str | None]
    ) -> None:
        self.delivery_stalled = False
        self._stuck_seconds = stuck_seconds
        self._shutdown = shutdown
        self._why_no_kafka = why_no_kafka
        self._last_beat = math.inf  # starting up may take long, and is not being stuck

    def beat(self) -> None:
        """The loop is turning, if only to wait for Kafka."""
        self._last_beat = monotonic()

    def why_unhealthy(self) -> str | None:
        """Only what a restart would mend, which a broker's absence is not."""
        silence = monotonic() - self._last_beat
        return f"the loop has been stuck for {silence:.0f} s" if silence > self._stuck_seconds else None

    def why_not_ready(self) -> str | None:
        """Holding no partition is no reason: a spare replica is ready to take one."""
        if self._shutdown.requested:
            return "stopping"
        if self._last_beat == math.inf:
            return "starting"
        if reason := self._why_no_kafka():
            return reason
        if self.delivery_stalled:
            return "results are not being delivered"
        return self.why_unhealthy()
