"""`load`: build a store from graph files."""

import json
from datetime import UTC, datetime

import click

from graphstore.readers.settings import ReadSettings
from lemon.printable import printable
from worker.cli import kafka_flags, loading
from worker.kafka.settings import KafkaSettings
from worker.observability import logs


def _moment(_context: click.Context, _parameter: click.Parameter, text: str | None) -> datetime | None:
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, OverflowError):
        raise click.BadParameter(
            "a time is written as 2026-01-31T18:00:00Z; without a zone it is local"
        ) from None
    if not 0 < moment.timestamp() <= datetime.now(UTC).timestamp():
        raise click.BadParameter(f"{moment:%Y-%m-%dT%H:%M:%SZ} is not between 1970 and now")
    return moment


@click.command("load")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.argument("store")
@loading.reading_options
@click.option("--allow-empty", is_flag=True, help="Accept a table that has a header and no rows.")
@kafka_flags.edge_topic_option(envvar=None, help="Record that the sources hold this topic's events so far.")
@click.option(
    "--as-of", metavar="TIME", callback=_moment, help="With --edge-topic: when the sources were exported."
)
@kafka_flags.cluster_options
def command(
    sources: tuple[str, ...],
    store: str,
    settings: ReadSettings,
    edge_topic: str | None,
    as_of: datetime | None,
    kafka: KafkaSettings,
) -> None:
    """Build a store from graph files.

    A SOURCE is a file, which may be compressed, a folder of parts, a store, or - for standard input. Several
    make one graph. Each one's format and layout are told from its content; the options overrule that. If
    what was read looks wrong, the load stops and says why; --no-check turns that off. An old STORE is
    replaced only once the new one is complete. A store is a file, or postgresql://HOST/DATABASE#NAME.

    \b
    Examples:
      lemon-worker load edges.txt.gz graph.db
      lemon-worker load calls.csv graph.db --columns caller,callee --weights minutes
      lemon-worker load logins.csv cards.csv graph.db --prefix account=acct: --prefix device=device:
    """
    if store == "-":
        raise click.UsageError("STORE is a file: a store cannot go to standard output")
    if as_of and not edge_topic:
        raise click.UsageError("--as-of needs --edge-topic")
    position = None
    if edge_topic:
        from worker.live.positions import position_at

        logs.configure("warning", "text")
        position = position_at(kafka, edge_topic, as_of)
    from graphstore.builder.loading import build
    from graphstore.builder.sources import name_of
    from graphstore.stores import store_at

    with loading.tidy_on_sigterm(), loading.progress_bars() as tell:
        report = build(sources, store_at(store), settings, tell, position)
    for line in loading.summary(sources, report):
        click.echo(printable(line))
    if position:
        click.echo(f"  holds the events of {edge_topic} up to the offsets {json.dumps(position.last)}")
    click.echo(printable(f"Wrote {name_of(store)}: {loading.described(report, report.graph_version)}"))
