"""`update`: publish the edges of graph files as events."""

import json
from collections.abc import Iterator
from contextlib import closing, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from graphstore.readers.settings import ReadSettings
from lemon.printable import printable
from worker.cli import kafka_flags, loading
from worker.kafka.settings import KafkaSettings

if TYPE_CHECKING:
    from graphstore.builder.updating import Update
    from graphstore.stores import Snapshot


@click.command("update")
@click.argument("sources", metavar="FILE...", nargs=-1, required=True)
@kafka_flags.cluster_options
@kafka_flags.edge_topic_option(required=True)
@click.option("--store", metavar="STORE", help="Read the files as this store's sources were read.")
@click.option("--delete", is_flag=True, help="Delete these edges, rather than set them.")
@click.option("--add", is_flag=True, help="Add to their weights, rather than set them.")
@loading.reading_options
def command(
    sources: tuple[str, ...],
    kafka: KafkaSettings,
    edge_topic: str,
    store: str | None,
    delete: bool,
    add: bool,
    settings: ReadSettings,
) -> None:
    """Publish edges to a live graph.

    It reads whatever `load` does, with the same options, and publishes nothing unless all of it can be read.
    It prints the offsets to pass as a request's `after`. Without --add, running it twice does no harm.

    \b
    Examples:
      lemon-worker update new-logins.csv --edge-topic lemon.edges --store graph.db
      lemon-worker update closed.csv --edge-topic lemon.edges --store graph.db --delete
    """
    if add and delete:
        raise click.UsageError("give --add or --delete, and not both")
    if add and settings.unweighted:
        raise click.UsageError(
            "--add needs amounts, or --count-rows; a negative one has to be sent as an event"
        )
    if delete:
        settings = replace(settings, weights="none")
    from graphstore.builder.updating import read_update
    from graphstore.stores import store_at
    from worker.live.update import events_of, publish

    with closing(store_at(store).open()) if store else nullcontext() as snapshot:
        if add and snapshot and not snapshot.totals.weighted:
            raise click.UsageError("--add needs a weighted store; load it with --weights or --count-rows")
        with loading.progress_bars() as tell:
            update = read_update(sources, settings, snapshot, tell)
        if add and update.has_deletions:
            raise click.UsageError("with --add, no row may be marked as deleted")
        warnings = [f"warning: {each}" for each in _warnings(update, snapshot, delete, add)]
    for line in (*loading.summary(sources, update.report), *warnings):
        click.echo(printable(line), err=True)
    offsets = publish(kafka, edge_topic, events_of(update, deletes=delete, adds=add))
    edges, deletions = len(update.ends), len(update.deleted)
    done = f"{edges + deletions:,} deletions" if delete else f"{edges:,} edges"
    done += f" and {deletions:,} deletions" if deletions and not delete else ""
    click.echo(f"Published {done} to {edge_topic}", err=True)
    click.echo(json.dumps(offsets))


def _warnings(update: "Update", store: "Snapshot | None", deletes: bool, adds: bool) -> Iterator[str]:
    from graphstore.builder.updating import are_stored

    if store is None:
        yield from (f"{each}; the store may have it otherwise, so pass --store" for each in update.warnings)
        return
    yield from update.warnings
    if store.mapping is None:
        yield "the store is too old to remember how it was read, so give `update` the flags that `load` had"
    elif store.mapping.settings.get("count_rows") and not (adds or deletes):
        yield "each weight is set to the number of rows in these files alone; --add adds them to the store's"
    if deletes and (strangers := sum(not found for found in are_stored(store, update.labels))):
        yield f"the store lacks {strangers:,} of the labels; only events can have given those an edge"
