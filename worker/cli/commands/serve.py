"""`serve`: the worker."""

import sys
from typing import Any

import click

from worker.cli import flags, kafka_flags, process_flags
from worker.messages.formats import RESULT_FORMATS, WRITERS
from worker.registry import Registry
from worker.shutdown import Shutdown


@click.command("serve", context_settings={"auto_envvar_prefix": "LEMON", "show_default": True})
@kafka_flags.input_topic_option
@kafka_flags.output_topic_option
@kafka_flags.dead_letter_topic_option
@kafka_flags.group_option
@click.option("--create-topics", is_flag=True, help="Make the topics that are missing.")
@click.option(
    "--partitions",
    type=click.IntRange(1, 10_000),
    default=12,
    metavar="N",
    help="Partitions of a topic so made.",
)
@click.option(
    "--result-format", type=click.Choice(RESULT_FORMATS), default="json", help="How results are written."
)
@click.option(
    "--reply-prefix",
    multiple=True,
    metavar="PREFIX",
    callback=lambda context, flag, given: tuple(
        kafka_flags.topic_name(context, flag, each) for each in given
    ),
    help="Also allow reply topics whose names start like this. Repeatable.",
)
@click.option(
    "--max-age",
    type=flags.Seconds(10**9),
    metavar="S",
    help="A request that has waited longer gets the error `expired`.",
)
@process_flags.options(port=9100, listening_for="the metrics and probes")
def command(shutdown: Shutdown, registry: Registry | None, result_format: str, **values: Any) -> None:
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
    if result_format != "avro":
        values["writer"] = WRITERS[result_format]()
    elif registry:
        values["writer"] = registry.writer(values["output_topic"])
    else:
        raise click.UsageError("--result-format avro needs --schema-registry URL")

    from worker.serve import service

    sys.exit(service.serve(service.Config(**values), shutdown))
