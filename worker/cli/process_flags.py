"""The flags that `serve` and `web` share: the store, the method, the live graph, the port and the log."""

import functools
from collections.abc import Callable
from typing import Any

import click

from graphstore.defaults import CACHE_BYTES
from worker.cli import flags, kafka_flags
from worker.cli.flags import Command
from worker.messages.envelopes import Decoding
from worker.observability import logs
from worker.shutdown import Shutdown


def options(port: int, listening_for: str) -> Callable[[Command], Command]:
    """The command gets the fields of `worker.process.Config`, a `registry` and a `shutdown`."""
    return functools.partial(_decorate, port, listening_for)


def _decorate(port: int, listening_for: str, command: Command) -> Command:
    @click.argument("store", envvar="LEMON_STORE")
    @kafka_flags.cluster_options
    @kafka_flags.edge_topic_option()
    @click.option(
        "--overlay-mb",
        type=click.IntRange(1),
        default=256,
        metavar="MIB",
        help="Cap on the memory for edge events that the store lacks.",
    )
    @click.option(
        "--after-timeout",
        type=flags.SECONDS,
        default=5,
        metavar="S",
        help="Longest wait for the edge events in a request's `after`.",
    )
    @kafka_flags.registry_option
    @flags.unknown_fields_option()
    @click.option("--http-host", default="127.0.0.1", metavar="HOST", help=f"Address of {listening_for}.")
    @click.option(
        "--http-port",
        type=click.IntRange(0, 65535),
        default=port,
        metavar="PORT",
        help="Their port; 0 picks one.",
    )
    @click.option(
        "--cache-mb",
        type=click.IntRange(0),
        default=CACHE_BYTES // 2**20,
        metavar="MIB",
        help="Size of the neighbourhood cache.",
    )
    @click.option("--mmap", is_flag=True, help="Map the store's file, which nothing may then cut short.")
    @click.option("--warm-up/--no-warm-up", default=True, help="Load every kernel before being ready.")
    @click.option(
        "--max-cost",
        type=click.IntRange(1, 10**9),
        metavar="N",
        help="Cap on a request's counted work; a unit is about a millisecond.",
    )
    @click.option(
        "--grace-seconds", type=flags.SECONDS, default=20, metavar="S", help="Longest drain after SIGTERM."
    )
    @click.option(
        "--stuck-seconds",
        type=flags.SECONDS,
        default=120,
        metavar="S",
        help="/healthz fails if the loop halts this long.",
    )
    @click.option(
        "--log-level",
        type=click.Choice(["debug", "info", "warning", "error"], case_sensitive=False),
        default="info",
        help="Least severity that is logged.",
    )
    @click.option(
        "--log-format",
        type=click.Choice(["auto", "json", "text"]),
        default="auto",
        help="auto is text on a terminal and JSON elsewhere.",
    )
    @flags.profile_option
    @flags.method_options()
    @functools.wraps(command)
    def with_process(
        grace_seconds: float, log_level: str, log_format: str, ignore_unknown_fields: bool, **values: Any
    ) -> Any:
        registry = values["registry"]
        decoding = Decoding(ignore_unknown_fields, registry.read if registry else None)
        logs.configure(log_level, log_format)
        shutdown = Shutdown(grace_seconds)  # before the slow imports, so that an early SIGTERM exits 0 too
        return command(shutdown=shutdown, decoding=decoding, **values)

    return with_process
