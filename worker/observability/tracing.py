"""OpenTelemetry: a span for each request, under the trace that it came with. It is the extra `otel`."""

import logging
import os
import time
from collections.abc import Iterable
from importlib import metadata
from typing import TYPE_CHECKING, Any

from msgspec import UNSET

from worker.handler import Answer
from worker.messages.result import Failure

if TYPE_CHECKING:
    from confluent_kafka import Message

log = logging.getLogger(__name__)


def from_environment(group: str) -> "Tracer | None":
    """None unless the standard variables name an exporter or an endpoint.

    A platform may set them for every pod, so a worker that cannot follow them says so and goes on.
    """
    has_endpoint = _setting("EXPORTER_OTLP_ENDPOINT") or _setting("EXPORTER_OTLP_TRACES_ENDPOINT")
    named = _setting("TRACES_EXPORTER") or ("otlp" if has_endpoint else "none")
    exporters = [name for name in map(str.strip, named.split(",")) if name != "none"]
    if not exporters or _setting("SDK_DISABLED") == "true":
        return None
    try:
        return Tracer(exporters, group)
    except ImportError:
        log.warning(
            "OTEL_* variables are set, but tracing needs: "
            "pip install opentelemetry-exporter-otlp opentelemetry-sdk"
        )
    except Exception as error:  # the SDK raises what it likes for a bad variable
        log.warning("tracing is off, since the OTEL_* variables cannot be followed: %s", error)
    return None


def _setting(name: str) -> str:
    return os.environ.get(f"OTEL_{name}", "").strip().lower()


def _exporter(name: str) -> Any:
    if name == "otlp":
        protocol = _setting("EXPORTER_OTLP_TRACES_PROTOCOL") or _setting("EXPORTER_OTLP_PROTOCOL")
        name = "otlp_proto_grpc" if protocol == "grpc" else "otlp_proto_http"
    for installed in metadata.entry_points(group="opentelemetry_traces_exporter", name=name):
        return installed.load()()
    raise ImportError if name.startswith("otlp_proto") else ValueError(f"no exporter {name!r} is installed")


class Tracer:
    """Spans are sent from a thread, and dropped if the collector is away for long."""

    def __init__(self, exporters: Iterable[str], group: str) -> None:
        from opentelemetry import propagate, trace
        from opentelemetry.sdk.resources import Resource
        from opentelemetry.sdk.trace import TracerProvider
        from opentelemetry.sdk.trace.export import BatchSpanProcessor

        resource = Resource.create()
        if str(resource.attributes.get("service.name")).startswith("unknown_service"):
            resource = resource.merge(Resource({"service.name": "lemon-worker"}))
        provider = TracerProvider(resource=resource)  # it sends what is left when the process exits
        for name in exporters:
            provider.add_span_processor(BatchSpanProcessor(_exporter(name)))
        self._tracer = provider.get_tracer("lemon-worker")
        self._trace, self._extract, self._group = trace, propagate.extract, group

    def record(
        self, answer: Answer, message: "Message", headers: Iterable[tuple[str, str | bytes | None]]
    ) -> None:
        """A span for the time that the answer took. Seeds, members and error messages stay out of it."""
        # A binary CloudEvent may carry the trace as ce_traceparent, which a plain header overrides.
        texts = {name.lower(): value.decode("latin-1") for name, value in headers if isinstance(value, bytes)}
        carrier = {name.removeprefix("ce_"): text for name, text in texts.items()} | texts
        started, result = time.time_ns() - int(1e9 * (time.perf_counter() - answer.started)), answer.result
        attributes = {
            "messaging.system": "kafka",
            "messaging.operation.name": "process",
            "messaging.operation.type": "process",
            "messaging.destination.name": message.topic() or "",
            "messaging.destination.partition.id": str(message.partition()),
            "messaging.kafka.offset": message.offset() or 0,
            "messaging.consumer.group.name": self._group,
            "messaging.message.id": str(result.id),
            "lemon.graph_version": result.graph_version,
        }
        span = self._tracer.start_span(
            f"process {message.topic()}",
            self._extract(carrier),
            self._trace.SpanKind.CONSUMER,
            attributes,  # type: ignore[arg-type]
            start_time=started,
        )
        if isinstance(result, Failure):
            span.set_attribute("error.type", result.error.code)
            span.set_status(self._trace.StatusCode.ERROR)
        else:
            first = result.communities[0]
            span.set_attributes({"lemon.size": len(first.members), "lemon.stop_reason": first.stop_reason})
            if first.confidence is not UNSET:
                span.set_attribute("lemon.confidence", first.confidence)
        span.end(started + int(1e9 * answer.seconds))
