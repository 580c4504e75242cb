"""`compact`: fold the edge events into the store."""

import json

import click

from lemon.printable import printable
from worker.cli import flags, kafka_flags, loading
from worker.kafka.settings import KafkaSettings
from worker.messages.envelopes import Decoding
from worker.observability import logs
from worker.registry import Registry


@click.command("compact")
@click.argument("store", envvar="LEMON_STORE")
@kafka_flags.cluster_options
@kafka_flags.edge_topic_option(required=True)
@kafka_flags.registry_option
@flags.unknown_fields_option(envvar="LEMON_IGNORE_UNKNOWN_FIELDS")
@click.option(
    "--from-oldest",
    is_flag=True,
    help="Take STORE to hold all that came before the topic's oldest event, and apply the rest.",
)
@click.option(
    "--skip-bad-events", is_flag=True, help="Go on past events that another flag or login might have read."
)
def command(
    store: str,
    kafka: KafkaSettings,
    edge_topic: str,
    registry: Registry | None,
    ignore_unknown_fields: bool,
    from_oldest: bool,
    skip_bad_events: bool,
) -> None:
    """Fold the edge topic's events into a new snapshot.

    It replaces STORE only once it is complete, and running workers then switch to it. Give it the workers'
    --schema-registry and --ignore-unknown-fields, or it stops at the first event that needs them.

    \b
    Example:
      lemon-worker compact graph.db --edge-topic lemon.edges
    """
    from graphstore.stores import store_at
    from worker.live.compact import compact

    logs.configure("warning", "text")
    decoding = Decoding(ignore_unknown_fields, registry.read if registry else None)
    with loading.tidy_on_sigterm():
        target = store_at(store)
        done = compact(
            target, kafka, edge_topic, decoding, from_oldest=from_oldest, is_strict=not skip_bad_events
        )
    click.echo(
        f"Applied {done.counts['applied']:,} events and skipped {done.counts['rejected']:,} bad ones, "
        f"up to the offsets {json.dumps(done.position.last)}"
    )
    if inexact := done.counts["inexact"]:
        click.echo(f"{inexact:,} of those applied may have left the graph wrong; the log says why")
    described = loading.described(done.totals, done.graph_version)
    click.echo(printable(f"{'Wrote' if done.is_written else 'Left as it is'} {target.name}: {described}"))
