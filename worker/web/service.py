"""The process of `web`. The main thread has the graph, as in `serve`, and another has the connections."""

import asyncio
import logging
import threading
from concurrent.futures import Future
from time import monotonic

from aiohttp import web
from aiohttp.http import HttpProcessingError

from worker import process
from worker.kafka.connection import Connection
from worker.observability import metrics
from worker.observability.endpoints import cannot_listen
from worker.observability.health import Health
from worker.observability.logs import READY
from worker.shutdown import Shutdown
from worker.web.access import Access
from worker.web.jobs import Jobs
from worker.web.routes import Routes

log = logging.getLogger(__name__)

_IDLE_SECONDS = 75  # for a connection that brings no request; longer than a load balancer's usual 60
_REPORT_SECONDS = 0.25


def serve(config: process.Config, access: Access, shutdown: Shutdown) -> int:
    """Run until stopped, and return the exit status. Raises `SettingError`; other failures are logged."""
    return process.exit_status_of(lambda: _start(config, access, shutdown), shutdown)


def _start(config: process.Config, access: Access, shutdown: Shutdown) -> int:
    connection = Connection(config.kafka)
    health = Health(config.stuck_seconds, shutdown, lambda: None)  # a graph that has caught up can answer
    jobs = Jobs(health)
    routes = Routes(jobs, access, health, shutdown, config.after_timeout)
    listening: Future[int] = Future()
    server = threading.Thread(
        target=lambda: asyncio.run(_listen(routes, config, shutdown, listening)), name="http", daemon=True
    )
    server.start()
    port = listening.result()
    log.info("listening for HTTP", extra={"host": config.http_host, "port": port})

    if (store := process.wait_for_store(config, connection, health, shutdown)) is None:
        return 0
    while config.edge_topic and not (shutdown.requested or connection.contact(config.edge_topic)):
        health.beat()
        if health.waits_for != connection.why_down():
            health.waits_for = connection.why_down()
            log.warning("%s; waiting for it", connection.outage)
    health.catching_up, health.waits_for = config.edge_topic is not None, None
    if not store.catch_up(shutdown, health):
        return 0
    health.beat()
    metrics.STARTED.set(1)
    host = f"[{config.http_host}]" if ":" in config.http_host else config.http_host
    log.info("ready: the page is at http://%s:%d/", host, port, extra={"event": READY})
    due = 0.0
    try:
        while server.is_alive():
            jobs.work(store)
            if monotonic() >= due:
                store.report()
                due = monotonic() + _REPORT_SECONDS
    except Exception as error:
        process.begin_to_fail(error, shutdown)
        server.join()  # so that those who wait are told
        return 1
    log.info("drained and stopped")
    return 0


async def _listen(routes: Routes, config: process.Config, shutdown: Shutdown, listening: Future[int]) -> None:
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    runner = web.AppRunner(
        routes.application(), access_log=None, keepalive_timeout=_IDLE_SECONDS, auto_decompress=False
    )
    await runner.setup()
    site = web.TCPSite(runner, config.http_host, config.http_port, backlog=1024)
    try:
        await site.start()
    except OSError as error:
        listening.set_exception(cannot_listen(config.http_host, config.http_port, error))
        return
    listening.set_result(runner.addresses[0][1])
    while not shutdown.requested:
        await asyncio.sleep(0.1)
    await site.stop()
    while routes.under_way:  # `cleanup` would read no more of their bodies
        await asyncio.sleep(0.02)
    await runner.cleanup()


def _is_our_fault(record: logging.LogRecord) -> bool:
    """The report of a malformed request would quote its headers, and so perhaps the token."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError | ConnectionError))
