"""Flags that say where Kafka is. Each has its variable, so one environment suits every command."""

import functools
import os
from collections.abc import Callable
from typing import Any

import click

from lemon.printable import printable
from worker.cli.flags import Command
from worker.errors import SettingError
from worker.kafka.settings import DEFAULT_TOPICS, TOPIC_NAME, KafkaSettings
from worker.registry import Registry


def _named(flag: str, default: str, description: str, **more: Any) -> Callable[[Command], Command]:
    variable = f"LEMON_{flag.upper().replace('-', '_')}"
    return click.option(
        f"--{flag}", default=default, envvar=variable, show_default=True, help=description, **more
    )


def topic_name(_context: click.Context, _parameter: click.Parameter, name: str | None) -> str | None:
    if name is not None and not TOPIC_NAME.fullmatch(name):
        raise click.BadParameter("a topic's name is up to 249 letters, digits, dots, dashes and underscores")
    return name


def _topic(role: str, description: str) -> Callable[[Command], Command]:
    return _named(f"{role}-topic", DEFAULT_TOPICS[role], description, metavar="TOPIC", callback=topic_name)


input_topic_option = _topic("input", "Where requests arrive.")
output_topic_option = _topic("output", "Where results go.")
dead_letter_topic_option = _topic("dead-letter", "Where bad requests are kept.")
edge_topic_option = functools.partial(
    click.option,
    "--edge-topic",
    envvar="LEMON_EDGE_TOPIC",
    metavar="TOPIC",
    callback=topic_name,
    help="Where edge events are, which keep the graph current.",
)
group_option = _named("group", "lemon-worker", "The workers' consumer group.", metavar="NAME")


def cluster_options(command: Command) -> Command:
    """`--brokers` and `-X`. The command gets them as `kafka: KafkaSettings`."""

    @_named("brokers", "localhost:9092", "Bootstrap brokers, parted by commas.", metavar="HOST:PORT")
    @click.option(
        "-X",
        "pairs",
        multiple=True,
        metavar="KEY=VALUE",
        allow_from_autoenv=False,
        help="A librdkafka setting for both clients, or for one as consumer.KEY or producer.KEY. Repeatable. "
        "sasl.password is also LEMON_KAFKA_SASL_PASSWORD, or the file at LEMON_KAFKA_SASL_PASSWORD_FILE.",
    )
    @functools.wraps(command)
    def with_kafka(brokers: str, pairs: tuple[str, ...], **values: Any) -> Any:
        try:
            return command(kafka=KafkaSettings.read(brokers, pairs, os.environ), **values)
        except SettingError as error:
            raise click.UsageError(printable(str(error))) from None

    return with_kafka


def _registry(_context: click.Context, _parameter: click.Parameter, url: str | None) -> Registry | None:
    try:
        return Registry(url, os.environ) if url else None
    except SettingError as error:
        raise click.BadParameter(printable(str(error))) from None


# The command gets `registry: Registry | None`.
registry_option = click.option(
    "--schema-registry",
    "registry",
    envvar="LEMON_SCHEMA_REGISTRY",
    metavar="URL",
    callback=_registry,
    help="Where Avro schemas are. A login goes in LEMON_SCHEMA_REGISTRY_USERNAME and _PASSWORD.",
)
