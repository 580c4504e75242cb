"""`serve`: the worker."""

import sys
from typing import Any

import click

from graphstore.defaults import CACHE_BYTES
from worker.cli import flags, kafka_flags
from worker.messages.envelopes import Decoding
from worker.messages.formats import RESULT_FORMATS, WRITERS
from worker.observability import logs
from worker.registry import Registry
from worker.shutdown import Shutdown


@click.command("serve", context_settings={"auto_envvar_prefix": "LEMON", "show_default": True})
@click.argument("store", envvar="LEMON_STORE")
@kafka_flags.cluster_options
@kafka_flags.input_topic_option
@kafka_flags.output_topic_option
@kafka_flags.dead_letter_topic_option
@kafka_flags.group_option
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
@click.option("--create-topics", is_flag=True, help="Make the topics that are missing.")
@click.option(
    "--partitions",
    type=click.IntRange(1, 10_000),
    default=12,
    metavar="N",
    help="Partitions of a topic so made.",
)
@kafka_flags.registry_option
@click.option(
    "--result-format", type=click.Choice(RESULT_FORMATS), default="json", help="How results are written."
)
@flags.unknown_fields_option()
@click.option(
    "--reply-prefix",
    multiple=True,
    metavar="PREFIX",
    callback=lambda context, flag, given: tuple(
        kafka_flags.topic_name(context, flag, each) for each in given
    ),
    help="Also allow reply topics whose names start like this. Repeatable.",
)
@click.option("--http-host", default="127.0.0.1", metavar="HOST", help="Address of the metrics and probes.")
@click.option(
    "--http-port",
    type=click.IntRange(0, 65535),
    default=9100,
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
@click.option(
    "--max-cost",
    type=click.IntRange(1, 10**9),
    metavar="N",
    help="Cap on a request's counted work; a unit is about a millisecond.",
)
@click.option(
    "--max-age",
    type=flags.Seconds(10**9),
    metavar="S",
    help="A request that has waited longer gets the error `expired`.",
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
def command(
    grace_seconds: float,
    log_level: str,
    log_format: str,
    registry: Registry | None,
    result_format: str,
    ignore_unknown_fields: bool,
    **values: Any,
) -> None:
    """Answer requests from Kafka until stopped.

    Each flag is also a variable: --input-topic is LEMON_INPUT_TOPIC, and STORE is LEMON_STORE.
    The method's flags are defaults, which a request's own values override.

    \b
    Example:
      lemon-worker serve graph.db --brokers localhost:9092 --create-topics
    """
    if values["input_topic"] in (values["output_topic"], values["dead_letter_topic"]):
        raise click.UsageError(
            "the input topic must differ from the others, or the worker would answer itself"
        )
    if values["edge_topic"] in (values["input_topic"], values["output_topic"], values["dead_letter_topic"]):
        raise click.UsageError("the edge topic must differ from the others")
    values["decoding"] = Decoding(ignore_unknown_fields, registry.read if registry else None)
    if result_format != "avro":
        values["writer"] = WRITERS[result_format]()
    elif registry:
        values["writer"] = registry.writer(values["output_topic"])
    else:
        raise click.UsageError("--result-format avro needs --schema-registry URL")
    logs.configure(log_level, log_format)
    shutdown = Shutdown(grace_seconds)  # before the slow imports, so that an early SIGTERM exits 0 too

    from worker.serve import service

    sys.exit(service.serve(service.Config(**values), shutdown))
