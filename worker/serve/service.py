"""The worker process, from its start to its end."""

import logging
from dataclasses import dataclass

from confluent_kafka import KafkaException

from worker import process
from worker.errors import ServiceError
from worker.kafka.acls import Denied
from worker.kafka.connection import Connection
from worker.kafka.topics import Topics
from worker.messages.formats import Writer
from worker.observability import metrics, tracing
from worker.observability.endpoints import serve_endpoints
from worker.observability.health import Health
from worker.observability.logs import READY
from worker.serve.deferred import DeferredRequests
from worker.serve.gate import Gate
from worker.serve.inbox import Inbox, Stale
from worker.serve.loop import Loop
from worker.serve.monitor import Monitor
from worker.serve.outbox import Outbox
from worker.serve.replies import Replies
from worker.serve.responder import Responder
from worker.shutdown import Shutdown

log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class Config(process.Config):
    """The flags of `serve`."""

    input_topic: str
    output_topic: str
    dead_letter_topic: str
    group: str
    create_topics: bool
    partitions: int
    max_age: float | None
    writer: Writer
    reply_prefix: tuple[str, ...]


def serve(config: Config, shutdown: Shutdown) -> int:
    """Run until stopped, and return the exit status. Raises `SettingError`; other failures are logged."""
    return process.exit_status_of(lambda: _start(config, shutdown), shutdown)


def _start(config: Config, shutdown: Shutdown) -> int:
    connection = Connection(config.kafka)
    connection.check_settings()
    health = Health(config.stuck_seconds, shutdown, connection.why_down)
    health.catching_up = config.edge_topic is not None
    port = serve_endpoints(config.http_host, config.http_port, health)
    log.info("listening for /metrics, /healthz and /readyz", extra={"host": config.http_host, "port": port})

    store = process.wait_for_store(config, connection, health, shutdown)
    if store is None:
        return 0
    tracer = tracing.from_environment(config.group)

    topics = Topics(config.input_topic, config.output_topic, config.dead_letter_topic, config.edge_topic)
    monitor = Monitor(connection, topics.input, store, health)
    while not shutdown.requested and not monitor.check_broker():
        pass

    partitions = config.partitions if config.create_topics else None
    gate = Gate(connection, topics, config.group, partitions, health)
    with Replies(connection, topics, config.reply_prefix) as replies:
        # A denial or a new input topic spoils the consumer and the producer, so each pass has new ones.
        while gate.wait(shutdown) and store.catch_up(shutdown, health):
            inbox, outbox = (
                Inbox(connection, topics.input, config.group),
                Outbox(connection.producer(), health),
            )
            deferred = DeferredRequests(inbox.offsets, config.after_timeout)
            responder = Responder(
                store, topics, health, config.writer, replies, tracer, deferred, config.max_age
            )
            loop = Loop(inbox, responder, outbox, monitor)
            monitor.watch(inbox)
            metrics.STARTED.set(1)
            log.info("ready: reading %s as the group %s", topics.input, config.group, extra={"event": READY})
            try:
                loop.run(lambda: shutdown.requested)
            except Denied as denial:
                gate.report(denial)
            except Stale as reason:
                log.warning("%s", reason)
            except Exception as error:
                process.begin_to_fail(error, shutdown)
                _drain(loop)
                return 1
            else:
                return _drain(loop)
            loop.close()
    return 0


def _drain(loop: Loop) -> int:
    """Returns the exit status."""
    try:
        loop.close()
    except (ServiceError, KafkaException) as error:
        log.error("cannot drain; requests since the last commit will be answered again: %s", error)
        return 1
    log.info("drained and stopped")
    return 0
