"""What `/healthz` and `/readyz` say. The loop writes it and the HTTP threads read it."""

import logging
import math
from collections.abc import Callable
from time import monotonic

from worker.observability import metrics
from worker.shutdown import Shutdown

log = logging.getLogger(__name__)


class Health:
    def __init__(
        self, stuck_seconds: float, shutdown: Shutdown, why_no_kafka: Callable[[], str | None]
    ) -> None:
        self.delivery_stalled = False
        self._outages: dict[str, str] = {}
        self._stuck_seconds = stuck_seconds
        self._shutdown = shutdown
        self._why_no_kafka = why_no_kafka
        self._last_beat = math.inf  # starting up may take long, and is not being stuck

    def beat(self) -> None:
        """The loop is turning, if only to wait for Kafka."""
        self._last_beat = monotonic()

    def report_outage(self, service: str, reason: str | None) -> None:
        """Of one of `metrics.OUTAGE`'s services; None when it works. Its start and its end are logged."""
        if (service in self._outages) != (reason is not None):
            metrics.OUTAGE[service].set(reason is not None)
            if reason is None:
                self._outages = {name: why for name, why in self._outages.items() if name != service}
                log.info("the %s works again", service.replace("_", " "))
            else:
                self._outages = self._outages | {service: reason}  # a new one, since other threads read it
                log.error("%s; requests wait until it works", reason)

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
        return next(iter(self._outages.values()), None) or self.why_unhealthy()
