"""`submit`: publish requests and print their results."""

import json
import sys
from contextlib import closing

import click

from graphstore import InputError
from lemon.request.options import Options
from worker.cli import flags, kafka_flags, output, requests
from worker.cli.seeds import seed_options
from worker.kafka.settings import KafkaSettings
from worker.messages.request import checked_after, with_defaults
from worker.registry import Registry


def _offsets(_context: click.Context, _parameter: click.Parameter, text: str | None) -> dict[int, int] | None:
    try:
        return None if text is None else checked_after(json.loads(text))
    except (ValueError, RecursionError):
        raise click.BadParameter(
            """it takes offsets as `update` prints them, such as '{"0": 41}'"""
        ) from None


@click.command("submit")
@seed_options
@kafka_flags.cluster_options
@kafka_flags.input_topic_option
@kafka_flags.output_topic_option
@kafka_flags.registry_option
@click.option(
    "--after",
    metavar="OFFSETS",
    callback=_offsets,
    help="Wait for these edge events, as `update` prints them.",
)
@click.option("--no-wait", is_flag=True, help="Only publish.")
@click.option(
    "--timeout",
    type=flags.SECONDS,
    default=30,
    show_default=True,
    envvar="LEMON_TIMEOUT",
    metavar="S",
    help="Give up after this many seconds without progress.",
)
@output.format_options
@flags.method_options()
def command(
    seeds: tuple[str, ...],
    requests_file: str | None,
    encoding: str | None,
    kafka: KafkaSettings,
    input_topic: str,
    output_topic: str,
    registry: Registry | None,
    after: dict[int, int] | None,
    no_wait: bool,
    timeout: float,
    form: output.Format | None,
    options: Options,
) -> None:
    """Publish requests to Kafka and print their results.

    Results come in the order of the requests. The exit status is 1 if one is an error or does not come.

    \b
    Examples:
      lemon-worker submit Enjolras Combeferre --brokers localhost:9092
      lemon-worker submit --requests requests.jsonl --no-wait
      lemon-worker submit --requests requests.jsonl --format csv > members.csv
    """
    from worker.client.transport import Transport, publish

    batch = [requests.request_of(seeds)] if requests_file is None else _read_all(requests_file, encoding)
    if options.given() or after:
        batch = [with_defaults(request, options, after) for request in batch]
    if no_wait:
        publish(kafka, input_topic, batch, timeout)
        click.echo(f"published {len(batch)} to {input_topic}", err=True)
        return
    form = form or ("table" if seeds and sys.stdout.isatty() else "json")
    printer = output.Printer(form, batch, options, is_batch=not seeds)
    with closing(
        Transport(kafka, input_topic, output_topic, registry.read if registry else None)
    ) as transport:
        for request, reply in zip(batch, transport.ask_all(batch, timeout), strict=True):
            printer.add(request, reply.result, reply.data)
    printer.finish()
    if printer.errors and (seeds or form == "json"):
        count = f"{printer.errors} results are errors; the first: " if printer.errors > 1 else ""
        raise click.ClickException(count + printer.first_error)
    if printer.errors:  # each has had its line
        sys.exit(1)


def _read_all(requests_file: str, encoding: str | None) -> list[bytes]:
    """Nothing is published from a file that cannot be read to its end."""
    batch = []
    for _, request in requests.numbered_requests(requests_file, encoding):
        if isinstance(request, InputError):
            raise request
        batch.append(request)
    return batch
