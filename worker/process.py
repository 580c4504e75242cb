"""What `serve` and `web` have in common: opening the store, and ending with a logged cause."""

import gc
import logging
from collections.abc import Callable
from dataclasses import dataclass

from confluent_kafka import KafkaException

from graphstore import Graph, StoreError
from graphstore.errors import StoreUnavailable
from graphstore.stores import store_at
from lemon import Profile, modes
from lemon.request.options import Options
from worker.errors import ServiceError, SettingError
from worker.handler import Handler
from worker.kafka.connection import Connection
from worker.kafka.settings import KafkaSettings
from worker.messages.envelopes import Decoding
from worker.observability import metrics
from worker.observability.health import Health
from worker.shutdown import Shutdown
from worker.store import ServedStore

log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class Config:
    """The flags that both have."""

    store: str
    kafka: KafkaSettings
    edge_topic: str | None
    overlay_mb: int
    after_timeout: float
    http_host: str
    http_port: int
    cache_mb: int
    mmap: bool
    warm_up: bool
    stuck_seconds: float
    max_cost: int | None
    decoding: Decoding
    options: Options
    profile: Profile | None


def exit_status_of(run: Callable[[], int], shutdown: Shutdown) -> int:
    """Raises `SettingError`; other failures are logged."""
    try:
        return run()
    except SettingError:
        raise
    except Exception as error:
        begin_to_fail(error, shutdown)
        return 1


def begin_to_fail(error: Exception, shutdown: Shutdown) -> None:
    is_expected = isinstance(error, StoreError | ServiceError | KafkaException)
    log.critical("stopping: %s", error, exc_info=not is_expected)
    shutdown.begin(exit_status=1)


def wait_for_store(
    config: Config, connection: Connection, health: Health, shutdown: Shutdown
) -> ServedStore | None:
    """It waits for a database that is away. None if asked to stop first."""

    def handler_for(graph: Graph) -> Handler:
        return Handler(graph, config.options, config.profile, config.max_cost, config.decoding)

    place = store_at(config.store, metrics.ROUND_TRIP.observe, config.mmap)
    opening = place, config.cache_mb * 2**20, handler_for
    while not shutdown.requested:
        try:
            if config.edge_topic:
                from worker.live.store import LiveStore

                store: ServedStore = LiveStore(
                    *opening, connection, config.edge_topic, config.overlay_mb * 2**20
                )
            else:
                store = ServedStore(*opening)
        except StoreUnavailable as outage:
            health.wait_out(outage)
        else:
            health.report_outage(None)
            if config.warm_up:
                _warm_up(is_live=config.edge_topic is not None)
            gc.freeze()  # or each full collection would walk all of numba's objects, in mid-request
            return store
    return None


def _warm_up(is_live: bool) -> None:
    modes.warm_up()
    if is_live:
        from graphstore.live.graph import warm_up  # a worker on a snapshot is spared these kernels

        warm_up()
