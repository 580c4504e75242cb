"""What `/healthz` and `/readyz` say. The loop writes it and the HTTP threads read it."""

import logging
import math
from collections.abc import Callable
from time import monotonic, sleep

from worker.errors import Outage
from worker.observability import metrics
from worker.shutdown import Shutdown

log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5


class Health:
    def __init__(
        self, stuck_seconds: float, shutdown: Shutdown, why_no_kafka: Callable[[], str | None]
    ) -> None:
        self.delivery_stalled = False
        self.catching_up = False
        self.waits_for: str | None = "starting"  # or an ACL, or a topic
        self._outage: str | None = None
        self._away: str | None = None
        self._stuck_seconds = stuck_seconds
        self._shutdown = shutdown
        self._why_no_kafka = why_no_kafka
        self._last_beat = math.inf  # starting up may take long, and is not being stuck

    def beat(self) -> None:
        """The loop is turning, if only to wait for Kafka."""
        self._last_beat = monotonic()

    def report_outage(self, outage: Exception | None) -> None:
        """One of `OUTAGES`, or None when all works. Its start and its end are logged."""
        before = self._away
        if outage is None:
            self._outage = self._away = None
        else:
            self._outage = str(outage)
            self._away = "schema_registry" if isinstance(outage, Outage) else "store"
        if self._away != before:
            for service, gauge in metrics.OUTAGE.items():
                gauge.set(service == self._away)
            if outage:
                log.error("%s; requests wait until it works", outage)
            elif before:
                log.info("the %s works again", before.replace("_", " "))

    def wait_out(self, outage: Exception) -> None:
        """Report it, and pause before the next try."""
        self.report_outage(outage)
        sleep(_RETRY_SECONDS)

    def why_unhealthy(self) -> str | None:
        """Only what a restart would mend, which a broker's absence is not."""
        silence = monotonic() - self._last_beat
        return f"the loop has been stuck for {silence:.0f} s" if silence > self._stuck_seconds else None

    def why_not_ready(self) -> str | None:
        """Holding no partition is no reason: a spare replica is ready to take one."""
        return "stopping" if self._shutdown.requested else self.why_not_answering()

    def why_not_answering(self) -> str | None:
        if outage := self._outage:
            return outage
        if self._last_beat == math.inf:
            return "starting"
        if reason := self._why_no_kafka() or self.waits_for:
            return reason
        if self.delivery_stalled:
            return "results are not being delivered"
        return "catching up with the edge topic" if self.catching_up else self.why_unhealthy()
